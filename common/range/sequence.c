#include "common/range/sequence.h"

#include "common/base/memory.h"
#include "common/number/terms.h"

#include <inttypes.h>
#include <stdlib.h>

/* RANGE_MAX_VALUE keeps every sum here within a coefficient, so nothing can fail. */
void sequence_at(sparse_t *number, const sequence_t *sequence, uint64_t n)
{
    uint64_t exp = sequence->kind == SEQUENCE_FERMAT ? UINT64_C(1) << n : n;
    *number = (sparse_t){.base = sequence->base};
    for (int i = 0; i < sequence->a.count; i++)
        terms_add(number, sequence->a.terms[i].coeff, sequence->a.terms[i].exp + 2 * exp);
    for (int i = 0; i < sequence->b.count; i++)
        terms_add(number, sequence->b.terms[i].coeff, sequence->b.terms[i].exp + exp);
    terms_add(number, sequence->c, 0);
    terms_canonical(number);
}

/* Appends factor * base^exponent to `text`, which it frees. */
static char *append_terms(char *text, const sparse_t *factor, uint64_t base, const char *exponent,
                          bool is_compound)
{
    for (int i = 0; i < factor->count; i++) {
        sparse_term_t term = factor->terms[i];
        const char *sign = term.coeff < 0 ? "-" : *text ? "+" : "";
        uint64_t size = sparse_magnitude(term.coeff);
        char *coeff = size == 1 ? mem_strdup("") : mem_printf("%" PRIu64 "*", size);
        char *power = term.exp > 0 ? mem_printf("(%s+%" PRIu64 ")", exponent, term.exp)
                                   : mem_printf(is_compound ? "(%s)" : "%s", exponent);
        char *longer = mem_printf("%s%s%s%" PRIu64 "^%s", text, sign, coeff, base, power);
        free(coeff);
        free(power);
        free(text);
        text = longer;
    }
    return text;
}

char *sequence_template(const sequence_t *sequence, const char *variable)
{
    bool is_fermat = sequence->kind == SEQUENCE_FERMAT;
    char *once = mem_printf(is_fermat ? "2^%s" : "%s", variable);
    char *twice = mem_printf("2*%s", variable);
    char *terms = append_terms(mem_strdup(""), &sequence->a, sequence->base, twice, true);
    terms = append_terms(terms, &sequence->b, sequence->base, once, is_fermat);
    char *text = mem_printf("%s%+d", terms, sequence->c);
    free(terms);
    free(twice);
    free(once);
    return text;
}
