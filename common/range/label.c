#include "common/range/label.h"

#include "common/base/memory.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* A d that no range can have, and that can therefore be found again in the text. */
#define STAND_IN (RANGE_MAX_VALUE + 1)

/* Frees `text`. */
static char *replace(char *text, const char *old, const char *new)
{
    char *result;
    size_t size;
    FILE *stream = mem_stream(&result, &size);
    const char *rest = text;
    for (const char *at; (at = strstr(rest, old)); rest = at + strlen(old))
        fprintf(stream, "%.*s%s", (int)(at - rest), rest, new);
    fputs(rest, stream);
    fclose(stream);
    free(text);
    return result;
}

static void put_terms(FILE *file, const sparse_t *factor, uint64_t base, const char *exponent)
{
    for (int i = 0; i < factor->count; i++) {
        sparse_term_t term = factor->terms[i];
        fputc(term.coeff < 0 ? '-' : '+', file);
        if (sparse_magnitude(term.coeff) != 1)
            fprintf(file, "%" PRIu64 "*", sparse_magnitude(term.coeff));
        if (term.exp > 0)
            fprintf(file, "%" PRIu64 "^(%s+%" PRIu64 ")", base, exponent, term.exp);
        else
            fprintf(file, exponent[1] ? "%" PRIu64 "^(%s)" : "%" PRIu64 "^%s", base, exponent);
    }
}

/* A released form is shown multiplied out. */
static char *multiplied_out(const sequence_t *sequence)
{
    char *terms;
    size_t size;
    FILE *stream = mem_stream(&terms, &size);
    put_terms(stream, &sequence->a, sequence->base, "2*n");
    put_terms(stream, &sequence->b, sequence->base, "n");
    fclose(stream);
    char *text = mem_printf("%s%+d", terms + (*terms == '+'), sequence_unit(sequence));
    free(terms);
    return text;
}

char *range_row_formula(const range_t *range, size_t row, const char *variable)
{
    const sequence_t *sequence = &range->rows[row];
    char *text = range->form->is_released && sequence_is_in_x(sequence)
                     ? multiplied_out(sequence)
                     : expr_substitute_but(&sequence->formula->expr, &sequence->values, "n");
    return replace(text, "n", variable);
}

static char *released_formula(const range_t *range)
{
    const sequence_t *first = range->rows;
    char *m = range_get(range, "m");
    bool m_follows_d = (range->form->parameters & FORM_M) && !m;
    free(m);
    if (m_follows_d || (range->by_f && first->values.m == 1))
        return mem_strdup(range->form->formula);
    sequence_t sequence;
    expr_values_t values = first->values;
    values.d = STAND_IN;
    sequence_read(&sequence, first->formula, &values);
    char *digits = mem_printf("%" PRId64, STAND_IN);
    char *text = replace(multiplied_out(&sequence), digits, range->by_f ? "f" : "d");
    free(digits);
    return text;
}

char *range_formula(const range_t *range)
{
    if (range->row_count == 1)
        return range_row_formula(range, 0, "n");
    if (range_is_released(range))
        return released_formula(range);
    char *kept =
        mem_printf("n%s%s%s", range->varying & FORM_D ? "d" : "",
                   range->varying & FORM_M ? "m" : "", range->varying & FORM_BASE ? "b" : "");
    char *text = expr_substitute_but(&range->rows->formula->expr, &range->rows->values, kept);
    free(kept);
    return replace(text, "d", range->by_f ? "f" : "d");
}

char *range_row_label(const range_t *range, size_t row)
{
    const expr_values_t *values = &range->rows[row].values;
    char *text;
    size_t size;
    FILE *stream = mem_stream(&text, &size);
    if (range->varying & FORM_BASE)
        fprintf(stream, "b = %" PRId64, values->b);
    if (range->varying & FORM_M)
        fprintf(stream, "m = %" PRId64 "%s", values->m, range->varying & FORM_D ? ", " : "");
    if (range->varying & FORM_D)
        fprintf(stream, "%s = %" PRId64, range->by_f ? "f" : "d", values->d);
    fclose(stream);
    return text;
}
