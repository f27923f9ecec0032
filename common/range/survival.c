#include "common/range/survival.h"

#include "common/base/memory.h"
#include "common/number/terms.h"
#include "common/number/word.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The primes k * step + 1 are counted one by one up to this k. */
#define COUNTED_K 512

/* (x - 1)/(base - 1), (x + 1)/(base + 1), F(n) or L(n). With a prime n, each factor is next to a
 * multiple of 2n. */
static bool is_cyclotomic(const sequence_t *row)
{
    const char *text = row->formula->expr.text;
    if (strcmp(text, "F(n)") == 0 || strcmp(text, "L(n)") == 0)
        return true;
    int64_t b, c;
    return sequence_is_in_x(row) && row->a.count == 0 && row->s == 0 && row->t == 0 &&
           terms_to_word(&b, &row->b) && terms_to_word(&c, &row->c) && b == 1 && llabs(c) == 1 &&
           row->q == row->base + (uint64_t)c;
}

static bool are_cyclotomic(const range_t *range)
{
    return is_cyclotomic(range->rows) && is_cyclotomic(&range->rows[range->row_count - 1]);
}

bool survival_needs_prime_n(const range_t *range)
{
    return range->rows->formula->needs_prime_n || are_cyclotomic(range);
}

/* Whether the numbers lie next to a multiple of n! or n#, and so have no factor up to n. */
static bool are_beside_products(const range_t *range)
{
    const formula_t *formula = range->rows->formula;
    return strstr(formula->expr.text, "n#") || strstr(formula->expr.text, "n!");
}

double survival_least_factor(const range_t *range)
{
    double n = (double)(range->n_lo + range->n_hi) / 2;
    if (range->kind == SEQUENCE_FERMAT)
        return exp2(n + 1);
    if (range->kind == SEQUENCE_POWER)
        return 2 * (double)range->rows->degree;
    return fmax(2, are_cyclotomic(range) ? 2 * n : are_beside_products(range) ? n : 2);
}

double survival_smooth(double least_factor, double from, double to)
{
    return fmin(1, log(fmax(from, least_factor)) / log(fmax(to, least_factor)));
}

/* If the numbers are x^degree + 1 for one degree and many x, that degree. Otherwise 0. */
static uint64_t common_degree(const range_t *range)
{
    if (range->kind == SEQUENCE_FERMAT && range->row_count > 1 && range->n_lo == range->n_hi)
        return UINT64_C(1) << range->n_lo;
    bool is_one = range->rows->degree == range->rows[range->row_count - 1].degree;
    return range->kind == SEQUENCE_POWER && is_one ? range->rows->degree : 0;
}

/* Each prime that is 1 mod 2*degree divides `degree` of every p numbers. */
double survival_between(const range_t *range, uint64_t from, uint64_t to)
{
    uint64_t degree = common_degree(range), step = 2 * degree;
    if (degree == 0)
        return survival_smooth(survival_least_factor(range), (double)from, (double)to);
    double share = survival_smooth((double)(COUNTED_K * step), (double)from, (double)to);
    for (uint64_t p = step + 1; p <= MIN(to, COUNTED_K * step); p += step)
        if (p > from && word_is_prime(p))
            share *= 1 - (double)degree / (double)p;
    return share;
}
