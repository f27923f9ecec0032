/* p divides a*x^2 + b*x + c when y = 1/x is a root of c*y^2 + b*y + a. Dividing by c takes one
 * inversion for several sequences, and none if every c is 1.
 *
 * Square roots are taken by Tonelli and Shanks's method, in step for the whole chunk. With
 * p - 1 = 2^s * t and t odd, a prime joins in at level s and goes down to level 2. The primes are
 * sorted by falling s, so those at work are always the first so many. */
#include "client/sieve/roots.h"

#include "common/base/memory.h"
#include "common/number/word.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#define LEVELS 64

typedef struct {
    const lanes_t *lanes;
    roots_t *roots;
    const band_t *band;
    factor_list_t *found;
    size_t count;
    size_t at_level[LEVELS + 1]; /* how many primes have s >= the level */
    column_t half_odd;           /* (t - 1) / 2 */
    column_t generator;          /* of order 2^s, where s >= 2 */
} roots_chunk_t;

static size_t slots_of(const band_plan_family_t *family)
{
    return family->quadratic ? 2 * family->count : family->count;
}

size_t roots_capacity(const band_plan_family_t *family)
{
    return coefficient_chunk_size(MAX(slots_of(family), family->powers.count));
}

void roots_clear(roots_t *roots)
{
    free(roots->y);
    free(roots->coefficients.values);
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

/* y = h +- sqrt(h^2 - a), where h = -b/2. */
static void solve_quadratic(const roots_chunk_t *chunk, uint64_t *y, const uint64_t *a,
                            const uint64_t *b)
{
    const uint64_t *p = chunk->roots->p;
    size_t count = chunk->count, slots = chunk->roots->slots;
    column_t h, square, root;
    bool exists[PRIMES_CHUNK] = {0};
    for (size_t i = 0; i < count; i++)
        h[i] = word_half(word_sub(0, b[i], p[i]), p[i]);
    chunk->lanes->multiply(square, h, h, p, count);
    for (size_t i = 0; i < count; i++)
        square[i] = word_sub(square[i], a[i], p[i]);
    square_roots(chunk, root, exists, square);
    for (size_t i = 0; i < count; i++) {
        y[i * slots] = exists[i] * word_add(h[i], root[i], p[i]);
        y[i * slots + 1] = exists[i] * word_sub(h[i], root[i], p[i]);
    }
}

static void suspect(const roots_chunk_t *chunk, uint64_t p, uint64_t first, uint64_t count)
{
    for (uint64_t index = first; index < first + count; index++)
        if (band_is_alive(chunk->band, index))
            factor_list_add(chunk->found, (factor_t){p, index});
}

/* Where p divides c, what is left is x * (a*x + b). */
static uint64_t solve_without_c(const roots_chunk_t *chunk, const band_plan_sequence_t *sequence,
                                size_t i)
{
    uint64_t p = chunk->roots->p[i];
    uint64_t a = sparse_mod(&sequence->row->a, p), b = sparse_mod(&sequence->row->b, p);
    if (chunk->roots->base[i] == 0 || (a == 0 && b == 0))
        suspect(chunk, p, sequence->first, chunk->band->width);
    return word_mul(p - a, word_inverse(b, p), p);
}

/* Divides a coefficient by c, whose inverse is NULL if c is 1. */
static void reduce_over_c(const roots_chunk_t *chunk, uint64_t *value,
                          const coefficient_t *coefficient, const uint64_t *inverse)
{
    coefficient_reduce(&chunk->roots->coefficients, value, coefficient);
    if (inverse)
        chunk->lanes->multiply(value, value, inverse, chunk->roots->p, chunk->count);
}

static void solve(const roots_chunk_t *chunk, size_t place, const uint64_t *inverse)
{
    const roots_t *roots = chunk->roots;
    const band_plan_sequence_t *sequence = &roots->family->sequences[place];
    uint64_t *y = roots->y + (place << roots->family->quadratic);
    size_t count = chunk->count, slots = roots->slots;
    column_t a, b;
    reduce_over_c(chunk, b, &sequence->b, inverse);
    if (roots->family->quadratic) {
        reduce_over_c(chunk, a, &sequence->a, inverse);
        solve_quadratic(chunk, y, a, b);
    } else {
        for (size_t i = 0; i < count; i++)
            y[i * slots] = word_sub(0, b[i], roots->p[i]);
    }
    for (size_t i = 0; inverse && i < count; i++)
        if (inverse[i] == 0)
            y[i * slots] = solve_without_c(chunk, sequence, i);
}

static void solve_several(const roots_chunk_t *chunk, size_t first, size_t count)
{
    const roots_t *roots = chunk->roots;
    column_t inverses[COEFFICIENT_INVERSES];
    if (!roots->family->monic) {
        for (size_t k = 0; k < count; k++)
            coefficient_reduce(&roots->coefficients, inverses[k],
                               &roots->family->sequences[first + k].c);
        coefficient_invert(&roots->coefficients, inverses, count);
    }
    for (size_t k = 0; k < count; k++)
        solve(chunk, first + k, roots->family->monic ? NULL : inverses[k]);
}

/* Where p divides the base, x is 1 at n = 0, and 0 from then on. */
static void reduce_base(const roots_chunk_t *chunk)
{
    roots_t *roots = chunk->roots;
    const band_plan_family_t *family = roots->family;
    for (size_t i = 0; i < chunk->count; i++) {
        roots->base[i] = word_reduce((int64_t)family->base, roots->p[i]);
        if (roots->base[i] == 0 && chunk->band->range.n_lo == 0)
            for (size_t k = 0; k < family->count; k++)
                suspect(chunk, roots->p[i], family->sequences[k].first, 1);
    }
}

static void make_room(roots_t *roots, const band_plan_family_t *family, size_t count)
{
    assert(count > 0 && count <= roots_capacity(family));
    roots->family = family;
    roots->count = count;
    roots->slots = slots_of(family);
    if (count * roots->slots > roots->room) {
        roots->room = count * roots->slots;
        roots->y = mem_resize(roots->y, roots->room, sizeof *roots->y);
    }
}

void roots_find(roots_t *roots, const band_t *band, const band_plan_family_t *family,
                const lanes_t *lanes, const uint64_t *p, size_t count, factor_list_t *found)
{
    make_room(roots, family, count);
    roots_chunk_t chunk = {lanes, roots, band, found, .count = count};
    sort_by_level(roots->p, chunk.at_level, p, count);
    reduce_base(&chunk);
    coefficient_start(&roots->coefficients, &family->powers, lanes, roots->p, count);
    if (family->quadratic)
        find_generators(&chunk);
    for (size_t first = 0; first < family->count; first += COEFFICIENT_INVERSES)
        solve_several(&chunk, first, MIN(family->count - first, COEFFICIENT_INVERSES));
}
