#include "common/files/fields.h"

#include "common/number/sparse.h"
#include "common/os/text.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

const char *fields_cut_comment(char *line)
{
    for (char *at = line; *at; at++) {
        bool is_comment = (at[0] == '/' && at[1] == '/') || (at == line && *at == ';') ||
                          (*at == '#' && (at == line || isblank((unsigned char)at[-1])));
        if (is_comment) {
            char *end = at;
            while (end > line && isblank((unsigned char)end[-1]))
                end--;
            *end = '\0';
            return at + 1;
        }
    }
    return "";
}

char *fields_end(char *field, const char *separators)
{
    for (int depth = 0; *field && (depth > 0 || !strchr(separators, *field)); field++)
        depth += (*field == '(') - (*field == ')');
    return field;
}

int fields_split(char *text, const char *separators, char **fields, int most)
{
    int count = 0;
    while (count < most && *(text += strspn(text, separators))) {
        fields[count++] = text;
        text = fields_end(text, separators);
        if (*text)
            *text++ = '\0';
    }
    return count;
}

bool fields_integer(int64_t *value, const char *text, err_t *err)
{
    char *end;
    errno = 0;
    *value = strtoll(text, &end, 10);
    if (end == text || *end)
        return err_set(err, ERR_INPUT, "'%.40s' is not a whole number", text);
    return errno == 0 || err_set(err, ERR_INPUT, "%.40s overflows 64 bits", text);
}

/* printf would take most of the time of reading an ABCD file. */
const char *fields_format(char text[FIELDS_INTEGER_SIZE], int64_t value)
{
    char *at = text + FIELDS_INTEGER_SIZE;
    *--at = '\0';
    uint64_t rest = sparse_magnitude(value);
    do {
        *--at = (char)('0' + rest % 10);
        rest /= 10;
    } while (rest > 0);
    if (value < 0)
        *--at = '-';
    return at;
}

static size_t letters_at(const char *text)
{
    size_t count = 0;
    while (isalpha((unsigned char)text[count]) || (unsigned char)text[count] >= 0x80)
        count++;
    return count;
}

/* A damaged header has a variable, and a damaged number starts with a power. A word of one letter
 * may be a slip in an expression, and one before a bracket is a function. */
bool fields_is_prose(const char *line)
{
    bool is_cyclotomic = strncasecmp(line, "Phi", 3) == 0 && !isalpha((unsigned char)line[3]);
    if (is_cyclotomic || os_matches("*$[a-z]*", line) || os_matches("[0-9(]*^[0-9(]*", line))
        return false;
    for (const char *at = line; *at; at++) {
        size_t count = letters_at(at);
        bool has_ascii = count > 0 && (isalpha((unsigned char)*at) || at == line);
        if (count >= 2 && has_ascii && at[count] != '(')
            return true;
        at += count > 0 ? count - 1 : 0;
    }
    return false;
}
