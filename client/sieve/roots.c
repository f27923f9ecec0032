/* Square roots are taken by Tonelli and Shanks's method, in step for the whole chunk. With
 * p - 1 = 2^s * t and t odd, a prime joins in at level s and goes down to level 2. The primes are
 * sorted by falling s, so those at work are always the first so many. */
#include "client/sieve/roots.h"

#include "common/base/memory.h"
#include "common/number/word.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

/* The slots of a chunk, if that leaves MIN_CHUNK primes, so that it stays in the level 2 cache. */
#define CHUNK_SLOTS 8192
#define MIN_CHUNK 16

#define LEVELS 64

typedef uint64_t column_t[PRIMES_CHUNK];

typedef struct {
    const lanes_t *lanes;
    const roots_t *roots;
    size_t count;
    size_t at_level[LEVELS + 1]; /* how many primes have s >= the level */
    column_t half_odd;           /* (t - 1) / 2 */
    column_t generator;          /* of order 2^s, where s >= 2 */
} roots_chunk_t;

void roots_init(roots_t *roots, const band_plan_t *plan)
{
    roots->slots = plan->quadratic ? 2 * plan->count : plan->count;
    size_t fitting = CHUNK_SLOTS / roots->slots;
    roots->capacity = PRIMES_CHUNK;
    while (roots->capacity > MIN_CHUNK && roots->capacity > fitting)
        roots->capacity /= 2;
    roots->y = mem_alloc(roots->capacity * roots->slots, sizeof *roots->y);
}

void roots_clear(roots_t *roots)
{
    free(roots->y);
}

static int level_of(uint64_t p)
{
    return __builtin_ctzll(p - 1);
}

static void sort_by_level(uint64_t *sorted, size_t *at_level, const uint64_t *p, size_t count)
{
    for (size_t i = 0; i < count; i++)
        at_level[level_of(p[i])]++;
    size_t next[LEVELS];
    for (int level = LEVELS - 1; level >= 0; level--) {
        next[level] = at_level[level + 1];
        at_level[level] += at_level[level + 1];
    }
    for (size_t i = 0; i < count; i++)
        sorted[next[level_of(p[i])]++] = p[i];
}

/* For p = 1 mod 4. By reciprocity, an odd prime z is a square mod p when p is one mod z. */
static uint64_t non_residue(uint64_t p)
{
    if (p % 8 == 5)
        return 2;
    if (p % 3 == 2)
        return 3;
    if (p % 5 == 2 || p % 5 == 3)
        return 5;
    mp_limb_t limb = p;
    mpz_t modulus;
    mpz_roinit_n(modulus, &limb, 1);
    uint64_t z = 7;
    while (mpz_ui_kronecker(z, modulus) == 1)
        z += 2;
    return z;
}

static void find_generators(roots_chunk_t *chunk)
{
    const uint64_t *p = chunk->roots->p;
    column_t odd;
    for (size_t i = 0; i < chunk->count; i++) {
        odd[i] = (p[i] - 1) >> level_of(p[i]);
        chunk->half_odd[i] = odd[i] / 2;
    }
    for (size_t i = 0; i < chunk->at_level[2]; i++)
        chunk->generator[i] = non_residue(p[i]);
    chunk->lanes->power(chunk->generator, chunk->generator, odd, p, chunk->at_level[2]);
}

/* A square root of each x for which one exists. */
static void square_roots(const roots_chunk_t *chunk, uint64_t *root, bool *exists,
                         const uint64_t *x)
{
    const lanes_t *lanes = chunk->lanes;
    const uint64_t *p = chunk->roots->p;
    size_t count = chunk->count;

    /* Throughout, root^2 = x * error, and the order of the error divides 2^(level - 1). */
    column_t error, generator, scratch;
    lanes->power(scratch, x, chunk->half_odd, p, count);
    lanes->multiply(root, scratch, x, p, count);
    lanes->multiply(error, scratch, root, p, count);
    memcpy(generator, chunk->generator, chunk->at_level[2] * sizeof *generator);
    for (int level = level_of(p[0]); level >= 2; level--) {
        size_t active = chunk->at_level[level];
        for (size_t i = 0; i < active; i++)
            scratch[i] = UINT64_C(1) << (level - 2);
        lanes->power(scratch, error, scratch, p, active);
        for (size_t i = 0; i < active; i++)
            scratch[i] = 1 + (generator[i] - 1) * (scratch[i] != 1);
        lanes->multiply(root, root, scratch, p, active);
        lanes->multiply(scratch, scratch, scratch, p, active);
        lanes->multiply(error, error, scratch, p, active);
        lanes->multiply(generator, generator, generator, p, active);
    }
    for (size_t i = 0; i < count; i++)
        exists[i] = error[i] <= 1;
}

static void evaluate(const roots_chunk_t *chunk, uint64_t *value,
                     const band_plan_coefficient_t *coefficient)
{
    const roots_t *roots = chunk->roots;
    for (size_t i = 0; i < chunk->count; i++)
        value[i] = word_reduce(coefficient->constant, roots->p[i]);
    for (int k = 0; k < coefficient->rest.count; k++) {
        column_t power, factor;
        for (size_t i = 0; i < chunk->count; i++) {
            power[i] = coefficient->rest.terms[k].exp;
            factor[i] = word_reduce(coefficient->rest.terms[k].coeff, roots->p[i]);
        }
        chunk->lanes->power(power, roots->base, power, roots->p, chunk->count);
        chunk->lanes->multiply(power, power, factor, roots->p, chunk->count);
        for (size_t i = 0; i < chunk->count; i++)
            value[i] = word_add(value[i], power[i], roots->p[i]);
    }
}

/* x * -c. */
static uint64_t over_minus_c(uint64_t x, int c, uint64_t p)
{
    return c < 0 ? x : word_sub(0, x, p);
}

static void solve_linear(const roots_chunk_t *chunk, uint64_t *y,
                         const band_plan_sequence_t *sequence, int c)
{
    const roots_t *roots = chunk->roots;
    column_t b;
    evaluate(chunk, b, &sequence->b);
    for (size_t i = 0; i < chunk->count; i++)
        y[i * roots->slots] = over_minus_c(b[i], c, roots->p[i]);
}

/* y = h +- sqrt(h^2 - a*c), where h = -c*b/2. */
static void solve_quadratic(const roots_chunk_t *chunk, uint64_t *y,
                            const band_plan_sequence_t *sequence, int c)
{
    const roots_t *roots = chunk->roots;
    const uint64_t *p = roots->p;
    column_t a, h, square, root;
    bool exists[PRIMES_CHUNK] = {0};
    evaluate(chunk, a, &sequence->a);
    evaluate(chunk, h, &sequence->b);
    for (size_t i = 0; i < chunk->count; i++)
        h[i] = word_half(over_minus_c(h[i], c, p[i]), p[i]);
    chunk->lanes->multiply(square, h, h, p, chunk->count);
    for (size_t i = 0; i < chunk->count; i++)
        square[i] = word_add(square[i], over_minus_c(a[i], c, p[i]), p[i]);
    square_roots(chunk, root, exists, square);
    for (size_t i = 0; i < chunk->count; i++) {
        y[i * roots->slots] = exists[i] * word_add(h[i], root[i], p[i]);
        y[i * roots->slots + 1] = exists[i] * word_sub(h[i], root[i], p[i]);
    }
}

void roots_find(roots_t *roots, const band_plan_t *plan, const lanes_t *lanes, const uint64_t *p,
                size_t count)
{
    assert(count <= roots->capacity);
    roots_chunk_t chunk = {.lanes = lanes, .roots = roots, .count = count};
    roots->count = count;
    sort_by_level(roots->p, chunk.at_level, p, count);
    for (size_t i = 0; i < count; i++)
        roots->base[i] = word_reduce((int64_t)plan->band->range.rows->base, roots->p[i]);
    if (plan->quadratic)
        find_generators(&chunk);
    for (size_t k = 0; k < plan->count; k++) {
        if (plan->quadratic)
            solve_quadratic(&chunk, roots->y + 2 * k, &plan->sequences[k], plan->c);
        else
            solve_linear(&chunk, roots->y + k, &plan->sequences[k], plan->c);
    }
}
