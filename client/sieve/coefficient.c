#include "client/sieve/coefficient.h"

#include "common/base/memory.h"
#include "common/number/word.h"

#include <stdlib.h>

/* The residues that stay in the level 2 cache, and the primes that fill the lanes. */
#define CACHED_RESIDUES 8192
#define MIN_CHUNK 16

static bool add_if_small(int64_t *sum, sparse_term_t term, uint64_t radix, int sign)
{
    int64_t value = sign * term.coeff;
    for (uint64_t e = 0; e < term.exp; e++)
        if (__builtin_mul_overflow(value, radix, &value))
            return false;
    if (__builtin_add_overflow(value, *sum, &value))
        return false;
    *sum = value;
    return true;
}

static void add_power(coefficient_powers_t *powers, uint64_t exponent)
{
    if (powers->count == powers->capacity) {
        powers->capacity = 2 * powers->capacity + 2;
        powers->exponents = mem_resize(powers->exponents, powers->capacity, sizeof exponent);
    }
    powers->exponents[powers->count++] = exponent;
}

coefficient_t coefficient_make(const sparse_t *sparse, int sign, coefficient_powers_t *powers)
{
    coefficient_t made = {.large = sparse->terms, .large_count = sparse->count, .sign = sign};
    while (made.large_count > 0 &&
           add_if_small(&made.constant, made.large[made.large_count - 1], sparse->base, sign))
        made.large_count--;
    for (int k = 0; k < made.large_count; k++) {
        powers->radix = sparse->base;
        add_power(powers, made.large[k].exp);
    }
    return made;
}

static int compare_exponents(const void *left, const void *right)
{
    uint64_t x = *(const uint64_t *)left, y = *(const uint64_t *)right;
    return (x > y) - (x < y);
}

void coefficient_sort_powers(coefficient_powers_t *powers)
{
    if (powers->count == 0)
        return;
    qsort(powers->exponents, powers->count, sizeof *powers->exponents, compare_exponents);
    size_t kept = 1;
    for (size_t k = 1; k < powers->count; k++)
        if (powers->exponents[k] != powers->exponents[kept - 1])
            powers->exponents[kept++] = powers->exponents[k];
    powers->count = kept;
}

size_t coefficient_chunk_size(size_t columns)
{
    size_t size = PRIMES_CHUNK;
    while (size > MIN_CHUNK && size * columns > CACHED_RESIDUES)
        size /= 2;
    return size;
}

/* By Euclid's method, which is a few divisions for a small x. If m*y = 1 mod x, then x divides
 * m*y - 1, and the quotient is -1/x mod m. */
static uint64_t small_inverse(uint64_t x, uint64_t m)
{
    if (x < 2)
        return x;
    return m - (uint64_t)((word_pair_t)m * small_inverse(m % x, x) / x);
}

static void raise_column(const coefficient_chunk_t *chunk, uint64_t *x, uint64_t exponent)
{
    column_t exponents;
    for (size_t i = 0; i < chunk->count; i++)
        exponents[i] = exponent;
    chunk->lanes->power(x, x, exponents, chunk->p, chunk->count);
}

void coefficient_inverse_power(const coefficient_chunk_t *chunk, uint64_t *power, uint64_t base,
                               uint64_t exponent)
{
    for (size_t i = 0; i < chunk->count; i++)
        power[i] = base == 2 ? word_half(1, chunk->p[i]) : small_inverse(base, chunk->p[i]);
    raise_column(chunk, power, exponent);
}

/* Each power comes from the one before, which is often close to it. */
void coefficient_start(coefficient_chunk_t *chunk, const coefficient_powers_t *powers,
                       const lanes_t *lanes, const uint64_t *p, size_t count)
{
    *chunk = (coefficient_chunk_t){lanes, p, count, powers, chunk->values, chunk->capacity};
    if (powers->count * count > chunk->capacity) {
        chunk->capacity = powers->count * count;
        chunk->values = mem_resize(chunk->values, chunk->capacity, sizeof *chunk->values);
    }
    for (size_t k = 0; k < powers->count; k++) {
        uint64_t *value = chunk->values + k * count;
        uint64_t gap = powers->exponents[k] - (k > 0 ? powers->exponents[k - 1] : 0);
        if (powers->are_inverted) {
            coefficient_inverse_power(chunk, value, powers->radix, gap);
        } else {
            for (size_t i = 0; i < count; i++)
                value[i] = word_reduce((int64_t)powers->radix, p[i]);
            raise_column(chunk, value, gap);
        }
        if (k > 0)
            lanes->multiply(value, value, value - count, p, count);
    }
}

static void add_large(const coefficient_chunk_t *chunk, uint64_t *sum, int64_t factor, uint64_t exp)
{
    const coefficient_powers_t *powers = chunk->powers;
    const uint64_t *place =
        bsearch(&exp, powers->exponents, powers->count, sizeof exp, compare_exponents);
    const uint64_t *term = chunk->values + (size_t)(place - powers->exponents) * chunk->count;
    column_t product;
    if (factor != 1) {
        for (size_t i = 0; i < chunk->count; i++)
            product[i] = word_reduce(factor, chunk->p[i]);
        chunk->lanes->multiply(product, product, term, chunk->p, chunk->count);
        term = product;
    }
    for (size_t i = 0; i < chunk->count; i++)
        sum[i] = word_add(sum[i], term[i], chunk->p[i]);
}

void coefficient_reduce(const coefficient_chunk_t *chunk, uint64_t *value,
                        const coefficient_t *coefficient)
{
    const uint64_t *p = chunk->p;
    int64_t constant = coefficient->constant;
    for (size_t i = 0, count = chunk->count; i < count; i++)
        value[i] = word_reduce(constant, p[i]);
    for (int k = 0; k < coefficient->large_count; k++)
        add_large(chunk, value, coefficient->sign * coefficient->large[k].coeff,
                  coefficient->large[k].exp);
}

/* Montgomery's trick: one power inverts the product of the columns, and three products for each
 * take it apart again. A 0 would spoil the product, and so takes part as a 1. */
void coefficient_invert(const coefficient_chunk_t *chunk, column_t *columns, size_t count)
{
    const lanes_t *lanes = chunk->lanes;
    const uint64_t *p = chunk->p;
    size_t primes = chunk->count;
    column_t before[COEFFICIENT_INVERSES], product, factor;
    for (size_t i = 0; i < primes; i++)
        product[i] = columns[0][i] + (columns[0][i] == 0);
    for (size_t k = 1; k < count; k++) {
        for (size_t i = 0; i < primes; i++) {
            before[k][i] = product[i];
            factor[i] = columns[k][i] + (columns[k][i] == 0);
        }
        lanes->multiply(product, product, factor, p, primes);
    }
    for (size_t i = 0; i < primes; i++)
        factor[i] = p[i] - 2;
    lanes->power(product, product, factor, p, primes);

    for (size_t k = count - 1; k > 0; k--) {
        lanes->multiply(before[k], before[k], product, p, primes);
        for (size_t i = 0; i < primes; i++) {
            factor[i] = columns[k][i] + (columns[k][i] == 0);
            columns[k][i] = columns[k][i] ? before[k][i] : 0;
        }
        lanes->multiply(product, product, factor, p, primes);
    }
    for (size_t i = 0; i < primes; i++)
        columns[0][i] = columns[0][i] ? product[i] : 0;
}
