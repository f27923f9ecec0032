#include "common/files/template.h"

#include "common/base/memory.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* Columns that are no variables of the formula. */
enum {
    COLUMN_SIGN = 's',
    COLUMN_ZERO = '0',
};

int template_mtsieve_sign(const sequence_t *row)
{
    bool is_plain = row->kind == SEQUENCE_CULLEN
                        ? row->k1 == 1 && row->k0 == 0 && row->c1 == 0 && row->q == 1
                        : row->k0 == 1;
    return is_plain && llabs(row->c0) == 1 ? (int)row->c0 : 0;
}

static bool is_for_mtsieve(const range_t *range)
{
    for (const sequence_t *row = range->rows; row < range->rows + range->row_count; row++) {
        if (!template_mtsieve_sign(row) || row->kind != range->kind ||
            row->base != range->rows->base)
            return false;
    }
    return true;
}

static template_t for_mtsieve(const range_t *range)
{
    char *text = range->kind == SEQUENCE_CULLEN
                     ? mem_printf("$a*%" PRIu64 "^$a$b", range->rows->base)
                     : mem_printf("$a%c$b", range->kind == SEQUENCE_FACTORIAL ? '!' : '#');
    return (template_t){text, {'n', COLUMN_SIGN}, 1};
}

/* Whether each d is added, or starts a product that is, so that its sign can stand for the +. */
static bool is_d_always_added(const char *formula)
{
    for (const char *at = formula; (at = strchr(at, 'd')); at++) {
        if (at == formula || at[-1] != '+' || (at[1] && strchr("^!#", at[1])))
            return false;
    }
    return true;
}

static char *with_columns(const char *formula, const template_t *template, bool has_negative_d)
{
    char *text;
    size_t size;
    FILE *stream = mem_stream(&text, &size);
    for (const char *at = formula; *at; at++) {
        at += at[1] == 'd' && template->signed_column >= 0;
        const char *letter = strchr(template->letters, *at);
        int column = letter ? (int)('a' + (letter - template->letters)) : 0;
        if (!letter)
            fputc(*at, stream);
        else if (*at == 'd' && template->d_offset)
            fprintf(stream, "($%c-%" PRId64 ")", column, template->d_offset);
        else if (*at == 'd' && has_negative_d && template->signed_column < 0)
            fprintf(stream, "($%c)", column);
        else
            fprintf(stream, "$%c", column);
    }
    fclose(stream);
    return text;
}

template_t template_of_range(const range_t *range, bool may_sign)
{
    if (may_sign && is_for_mtsieve(range))
        return for_mtsieve(range);
    const expr_t *expr = &range->rows->formula->expr;
    template_t template = {.signed_column = -1};
    snprintf(template.letters, sizeof template.letters, "%s%s%s", expr_uses(expr, 'n') ? "n" : "",
             range->varying & FORM_D ? "d" : "",
             range->varying & FORM_M      ? "m"
             : range->varying & FORM_BASE ? "b"
                                          : "");
    char *formula = expr_substitute_but(expr, &range->rows->values, template.letters);
    bool has_negative_d = (range->varying & FORM_D) && range_d(range, 0) < 0;
    if (has_negative_d && !may_sign)
        template.d_offset = -range_d(range, 0);
    else if (has_negative_d && is_d_always_added(formula))
        template.signed_column = template.letters[0] == 'n';
    if (template.letters[0]) {
        template.text = with_columns(formula, &template, has_negative_d);
    } else { /* a header needs a variable */
        template.text = mem_printf("%s+$a", formula);
        template.letters[0] = COLUMN_ZERO;
    }
    free(formula);
    return template;
}

int template_values(int64_t values[TEMPLATE_MAX_COLUMNS], const template_t *template,
                    const sequence_t *row, uint64_t n)
{
    int count = 0;
    for (const char *letter = template->letters; *letter; letter++) {
        values[count++] = *letter == 'n'           ? (int64_t)n
                          : *letter == 'd'         ? row->values.d + template->d_offset
                          : *letter == 'm'         ? row->values.m
                          : *letter == 'b'         ? row->values.b
                          : *letter == COLUMN_SIGN ? row->c0
                                                   : 0;
    }
    return count;
}
