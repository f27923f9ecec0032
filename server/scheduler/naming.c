#include "server/scheduler/naming.h"

#include "common/base/memory.h"
#include "common/number/primes.h"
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

static void multiply(running_product_t *product, uint64_t factor)
{
    for (size_t i = 0; i < COUNT_OF(NAMING_PRIMES); i++)
        product->remainders[i] = word_mul(product->remainders[i], factor, NAMING_PRIMES[i]);
}

static void multiply_by_primes(running_product_t *product, uint64_t to)
{
    primes_t *primes = primes_open(product->n + 1, to);
    for (uint64_t prime; (prime = primes_next(primes));) {
        multiply(product, prime);
        product->size += log10l((long double)prime);
    }
    primes_close(primes);
}

/* The n! or n# of a candidate of either kind. */
static const running_product_t *product_of(namer_t *namer, const candidate_t *candidate)
{
    bool is_factorial = candidate->sequence->kind == SEQUENCE_FACTORIAL;
    running_product_t *product = is_factorial ? &namer->factorial : &namer->primorial;
    if (product->n == 0 || product->n > candidate->n)
        *product = (running_product_t){.n = 1, .remainders = {1, 1}};
    while (is_factorial && product->n < candidate->n)
        multiply(product, ++product->n);
    if (product->n < candidate->n)
        multiply_by_primes(product, candidate->n);
    product->n = candidate->n;
    return product;
}

static row_trail_t *trail_of(const namer_t *namer, const candidate_t *candidate)
{
    return &namer->trails[candidate->sequence - namer->range->rows];
}

static uint64_t remainder_of(namer_t *namer, const candidate_t *candidate, size_t which)
{
    const sequence_t *row = candidate->sequence;
    uint64_t p = NAMING_PRIMES[which];
    if (candidate->has_terms || !candidate_is_valid(candidate))
        return candidate_mod(candidate, p);
    if (row->kind == SEQUENCE_FACTORIAL || row->kind == SEQUENCE_PRIMORIAL) {
        uint64_t product = product_of(namer, candidate)->remainders[which];
        return word_add(word_mul(word_reduce(row->k0, p), product, p), word_reduce(row->c0, p), p);
    }
    row_trail_t *trail = trail_of(namer, candidate);
    if (!trail->walks[which])
        trail->walks[which] = walk_new(row, p);
    return walk_to(trail->walks[which], candidate->n);
}

static uint64_t digits_of(namer_t *namer, const candidate_t *candidate)
{
    const sequence_t *row = candidate->sequence;
    if (row->kind != SEQUENCE_PRIMORIAL || candidate->n < LEAST_SUMMED_N || row->k0 < 1)
        return candidate_digits(candidate);
    double size = log10((double)row->k0) + (double)product_of(namer, candidate)->size;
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
    uint64_t digits = digits_of(namer, candidate);
    char *text = candidate_text(candidate);
    return (new_number_t){
        .key = naming_key(digits, remainder_of(namer, candidate, 0),
                          remainder_of(namer, candidate, 1)),
        .digits = digits,
        .expression = text,
        .cost = cost_of(trail_of(namer, candidate), candidate, (double)digits),
        .fermat_base = naming_fermat_base(text, candidate->has_terms ? &candidate->terms : NULL),
        .has_new_form = !range_is_released(namer->range),
    };
}
