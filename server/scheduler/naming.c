#include "server/scheduler/naming.h"

#include "common/base/memory.h"
#include "common/number/word.h"
#include "common/primality/fermat.h"
#include "common/primality/fermat_base.h"
#include "common/range/cost.h"
#include "common/range/walk.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* From here on, adding a word to k*n# moves its logarithm by far less than the doubt. */
#define LEAST_SUMMED_N 200
#define SUM_DOUBT 1e-5

/* Choosing a number's engine takes longer than all the rest. So within this ratio of n and of size,
 * a row's costs are scaled from one of them. */
#define NEAR 1.01

/* Primes with no relation to any base. Two numbers of one size share both residues by a chance of
 * 2^-124. */
const uint64_t NAMING_PRIMES[] = {UINT64_C(4611686018427377339), UINT64_C(4611686018427376319)};

/* How far a row has been followed. */
typedef struct row_trail {
    walker_t *walks[2]; /* by each of NAMING_PRIMES */
    uint64_t summed_to;
    long double sum; /* log10 of summed_to# */
    double priced_n, priced_digits, cost;
} row_trail_t;

void naming_init(namer_t *namer, const range_t *range)
{
    *namer = (namer_t){range, mem_alloc(range->row_count, sizeof *namer->trails)};
}

void naming_clear(namer_t *namer)
{
    for (size_t row = 0; namer->trails && row < namer->range->row_count; row++) {
        free(namer->trails[row].walks[0]);
        free(namer->trails[row].walks[1]);
    }
    free(namer->trails);
    *namer = (namer_t){0};
}

number_key_t naming_key(uint64_t digits, uint64_t first, uint64_t second)
{
    number_key_t key;
    for (int i = 0; i < 4; i++)
        key.bytes[i] = (uint8_t)(digits >> (24 - 8 * i));
    for (int i = 0; i < 8; i++) {
        key.bytes[4 + i] = (uint8_t)(first >> (56 - 8 * i));
        key.bytes[12 + i] = (uint8_t)(second >> (56 - 8 * i));
    }
    return key;
}

static uint64_t remainder_of(row_trail_t *trail, const candidate_t *candidate, size_t which)
{
    if (candidate->has_terms || !candidate_is_valid(candidate))
        return candidate_mod(candidate, NAMING_PRIMES[which]);
    if (!trail->walks[which])
        trail->walks[which] = walk_new(candidate->sequence, NAMING_PRIMES[which]);
    return walk_to(trail->walks[which], candidate->n);
}

static double primorial_size(row_trail_t *trail, uint64_t n)
{
    if (trail->summed_to > n) {
        trail->summed_to = 0;
        trail->sum = 0;
    }
    while (trail->summed_to < n)
        if (word_is_prime(++trail->summed_to))
            trail->sum += log10l((long double)trail->summed_to);
    return (double)trail->sum;
}

static uint64_t digits_of(row_trail_t *trail, const candidate_t *candidate)
{
    const sequence_t *row = candidate->sequence;
    if (row->kind != SEQUENCE_PRIMORIAL || candidate->n < LEAST_SUMMED_N || row->k0 < 1)
        return candidate_digits(candidate);
    double size = log10((double)row->k0) + primorial_size(trail, candidate->n);
    return fabs(size - round(size)) > SUM_DOUBT ? (uint64_t)size + 1 : candidate_digits(candidate);
}

static bool is_near(double x, double y)
{
    return x < y * NEAR && y < x * NEAR;
}

static double cost_of(row_trail_t *trail, const candidate_t *candidate, double digits)
{
    if (!is_near((double)candidate->n, trail->priced_n) || !is_near(digits, trail->priced_digits)) {
        trail->priced_n = (double)candidate->n;
        trail->priced_digits = digits;
        trail->cost = cost_candidate_seconds(candidate);
    }
    return trail->cost * pow(digits / trail->priced_digits, 2);
}

/* Only a number that is made of powers of 3 is worth the question. Base 3 is never wrong for
 * another: it would only be slow to refute. */
int64_t naming_fermat_base(const char *expression, const sparse_t *terms)
{
    bool may_be_blind = terms ? terms->base == FERMAT_BASE : !strpbrk(expression, "!#");
    return may_be_blind ? fermat_base_of_text(expression) : FERMAT_BASE;
}

new_number_t naming_candidate(namer_t *namer, const candidate_t *candidate)
{
    row_trail_t *trail = &namer->trails[candidate->sequence - namer->range->rows];
    uint64_t digits = digits_of(trail, candidate);
    char *text = candidate_text(candidate);
    return (new_number_t){
        .key = naming_key(digits, remainder_of(trail, candidate, 0),
                          remainder_of(trail, candidate, 1)),
        .digits = digits,
        .expression = text,
        .cost = cost_of(trail, candidate, (double)digits),
        .fermat_base = naming_fermat_base(text, candidate->has_terms ? &candidate->terms : NULL),
        .has_new_form = !range_is_released(namer->range),
    };
}
