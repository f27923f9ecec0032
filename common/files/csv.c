#include "common/files/csv.h"

#include <stdbool.h>
#include <string.h>

/* Spreadsheets skip blanks before they look for a formula's first sign. */
static bool looks_like_formula(const char *text)
{
    char first = text[strspn(text, " \t\r\n")];
    return first && strchr("=+-@", first);
}

void csv_put_text(FILE *file, const char *text)
{
    bool guarded = looks_like_formula(text);
    /* Semicolons and tabs too, since some countries' spreadsheets split at them. */
    if (!guarded && !strpbrk(text, "\",;\t\r\n")) {
        fputs(text, file);
        return;
    }
    fputs(guarded ? "\"'" : "\"", file);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', file);
        fputc(*text, file);
    }
    fputc('"', file);
}
