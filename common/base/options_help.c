/* --help. deploy/manual.py reads this layout to make the manual pages and the completions. */
#include "common/base/option_use.h"

#include <stdio.h>
#include <string.h>

#define WIDTH 80       /* the narrowest terminal in common use */
#define HELP_COLUMN 26 /* leaves room for nearly every "--name VALUE" */

typedef struct {
    int column, margin;
} cursor_t;

static void new_line(cursor_t *cursor)
{
    printf("\n%*s", cursor->margin, "");
    cursor->column = cursor->margin;
}

/* Prints the words of the text, with `tail` joined to the last one. */
static void print_words(cursor_t *cursor, const char *text, const char *tail)
{
    while (*text) {
        int length = (int)strcspn(text, " \n");
        const char *joined = text[length] ? "" : tail;
        if (cursor->column > cursor->margin) {
            if (cursor->column + 1 + length + (int)strlen(joined) > WIDTH)
                new_line(cursor);
            else
                cursor->column += printf(" ");
        }
        cursor->column += printf("%.*s%s", length, text, joined);
        for (text += length; *text == ' ' || *text == '\n'; text++)
            if (*text == '\n')
                new_line(cursor);
    }
}

void options_print_about(const char *about)
{
    print_words(&(cursor_t){0}, about, "");
    putchar('\n');
}

static void print_option(const option_t *option)
{
    cursor_t cursor = {printf("  --%s", option->name), HELP_COLUMN};
    if (option->type != OPTION_TYPE_FLAG)
        cursor.column += printf(" %s", option->value ? option->value : "VALUE");
    if (cursor.column + 2 > HELP_COLUMN)
        new_line(&cursor);
    else
        cursor.column += printf("%*s", HELP_COLUMN - cursor.column, "");

    print_words(&cursor, option->help, "");
    if (option->choices) {
        print_words(&cursor, "(one of:", "");
        for (const char *const *choice = option->choices; *choice; choice++)
            print_words(&cursor, *choice, choice[1] ? "," : ")");
    }
    if (option->initial) {
        print_words(&cursor, "(default:", "");
        print_words(&cursor, option->initial, ")");
    }
    if (option->required)
        print_words(&cursor, "(required)", "");
    putchar('\n');
}

void options_print_help(const options_t *options)
{
    printf("Usage: %s %s\n", options->command, options->usage ? options->usage : "[OPTION...]");
    if (options->about) {
        putchar('\n');
        options_print_about(options->about);
    }
    for (option_ref_t ref = {0}; options_next(options, &ref);) {
        if (ref.option == ref.group->table && ref.group->title)
            printf("\n%s:\n", ref.group->title);
        if (ref.option->help)
            print_option(ref.option);
    }
    if (options->epilog && *options->epilog) {
        bool ends_line = options->epilog[strlen(options->epilog) - 1] == '\n';
        printf("\n%s%s", options->epilog, ends_line ? "" : "\n");
    }
}
