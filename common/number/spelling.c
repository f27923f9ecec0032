#include "common/number/spelling.h"

#include "common/base/memory.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *written;
    char plain;
    bool raised;
} spelling_t;

/* clang-format off */
static const spelling_t SPELLINGS[] = {
    {"**", '^', false}, {".", '*', false}, {"{", '(', false}, {"}", ')', false},
    {"[", '(', false}, {"]", ')', false}, {"\t", ' ', false}, {"\r", ' ', false},
    {"\n", ' ', false},
    {"×", '*', false}, {"·", '*', false}, {"⋅", '*', false}, {"∙", '*', false}, {"∗", '*', false},
    {"÷", '/', false}, {"∕", '/', false}, {"ˆ", '^', false},
    /* The minus sign, and the dashes and hyphens that word processors put for it. */
    {"\u2212", '-', false}, {"\u2013", '-', false}, {"\u2014", '-', false}, {"\u2010", '-', false},
    {"\u2011", '-', false}, {"\u2012", '-', false},
    /* No-break, en, em, figure, thin, hair, zero-width and narrow spaces; a byte-order mark. */
    {"\u00A0", ' ', false}, {"\u2002", ' ', false}, {"\u2003", ' ', false}, {"\u2007", ' ', false},
    {"\u2009", ' ', false}, {"\u200A", ' ', false}, {"\u200B", ' ', false}, {"\u202F", ' ', false},
    {"\uFEFF", ' ', false},
    {"⁰", '0', true}, {"¹", '1', true}, {"²", '2', true}, {"³", '3', true}, {"⁴", '4', true},
    {"⁵", '5', true}, {"⁶", '6', true}, {"⁷", '7', true}, {"⁸", '8', true}, {"⁹", '9', true},
    {"⁺", '+', true}, {"⁻", '-', true}, {"⁽", '(', true}, {"⁾", ')', true},
    {"ⁿ", 'n', true}, {"ᵈ", 'd', true}, {"ᵐ", 'm', true},
};
/* clang-format on */

/* Reads one character, and gives a `plain` of 0 for an unknown one. */
static spelling_t read_character(const char **at)
{
    char first = **at;
    bool is_usual = isdigit((unsigned char)first) || strchr("+-^() ", first) ||
                    (first == '*' && (*at)[1] != '*');
    for (size_t i = 0; !is_usual && i < COUNT_OF(SPELLINGS); i++) {
        size_t length = strlen(SPELLINGS[i].written);
        if (strncmp(*at, SPELLINGS[i].written, length) == 0) {
            *at += length;
            return SPELLINGS[i];
        }
    }
    if (first < ' ' || first > '~')
        return (spelling_t){0};
    ++*at;
    return (spelling_t){.plain = first};
}

static bool refuse_character(const char *at, err_t *err)
{
    unsigned char first = (unsigned char)*at;
    int length = first >= 0xF0 ? 4 : first >= 0xE0 ? 3 : 2;
    unsigned code = first & (0x7FU >> length);
    int read = 1;
    for (; first >= 0xC2 && read < length && (at[read] & 0xC0) == 0x80; read++)
        code = code << 6 | (at[read] & 0x3F);
    if (read < length)
        return err_set(err, ERR_INPUT, "the byte 0x%02X has no meaning here", first);
    return err_set(err, ERR_INPUT, "the character U+%04X has no meaning here", code);
}

/* Copies a run of superscripts as an exponent, in brackets unless it is all digits. */
static char *put_exponent(char *out, const char **at)
{
    *out++ = '^';
    char *start = out;
    const char *next = *at;
    for (spelling_t character; *next && (character = read_character(&next)).raised; *at = next)
        *out++ = character.plain;
    *out = '\0';
    size_t length = (size_t)(out - start);
    if (strspn(start, "0123456789") == length)
        return out;
    memmove(start + 1, start, length);
    start[0] = '(';
    start[length + 1] = ')';
    return out + 2;
}

char *spelling_plain(const char *source, err_t *err)
{
    /* Only a superscript grows, and by less than its own length. */
    char *plain = mem_alloc(2 * strlen(source) + 1, 1);
    char *out = plain;
    bool apart = false;
    for (const char *at = source; *at;) {
        const char *start = at;
        spelling_t character = read_character(&at);
        if (character.plain == '\0') {
            refuse_character(at, err);
            free(plain);
            return NULL;
        }
        if (character.raised) {
            at = start;
            out = put_exponent(out, &at);
        } else if (character.plain != ' ') {
            if (apart && out > plain && isdigit((unsigned char)out[-1]) &&
                isdigit((unsigned char)character.plain))
                *out++ = ' ';
            *out++ = character.plain;
        }
        apart = character.raised || character.plain == ' ';
    }
    *out = '\0';
    return plain;
}
