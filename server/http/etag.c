#include "server/http/etag.h"

#include <string.h>

static const char *without_weakness(const char *tag)
{
    return strncmp(tag, "W/", 2) == 0 ? tag + 2 : tag;
}

bool etag_is_listed(const char *tag, const char *field)
{
    tag = without_weakness(tag);
    if (field[0] == '*' && !field[1 + strspn(field + 1, " \t")])
        return true;
    /* A tag may hold commas, so the list is read from quote to quote. */
    for (const char *at = field;; at++) {
        at = without_weakness(at + strspn(at, ", \t"));
        if (strncmp(at, tag, strlen(tag)) == 0)
            return true;
        at = *at == '"' ? strchr(at + 1, '"') : NULL;
        if (!at)
            return false;
    }
}
