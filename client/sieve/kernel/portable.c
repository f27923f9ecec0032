/* The lanes in 64-bit integers, by Montgomery's method with R = 2^64. They serve every processor,
 * and every modulus that is too large for floating point. */
#include "client/sieve/lanes.h"
#include "common/number/sparse.h"
#include "common/number/word.h"

#include <string.h>

/* Products that are independent, and so overlap in the processor. */
#define IN_FLIGHT ((size_t)4)
#define UNROLL_FULLY _Pragma("GCC unroll 4")

typedef struct {
    uint64_t p;
    uint64_t inverse; /* of p, mod R */
} modulus_t;

static inline modulus_t modulus(uint64_t p)
{
    uint64_t inverse = (3 * p) ^ 2; /* right to 5 bits, and each of Newton's steps doubles that */
    UNROLL_FULLY
    for (int step = 0; step < 4; step++)
        inverse *= 2 - p * inverse;
    return (modulus_t){p, inverse};
}

static inline uint64_t times_r(uint64_t x, modulus_t m)
{
    return (uint64_t)(((word_pair_t)x << 64) % m.p);
}

/* x * y / R. */
static inline uint64_t product(uint64_t x, uint64_t y, modulus_t m)
{
    word_pair_t whole = (word_pair_t)x * y;
    uint64_t multiple = (uint64_t)whole * m.inverse;
    return word_sub((uint64_t)(whole >> 64), (uint64_t)((word_pair_t)multiple * m.p >> 64), m.p);
}

static void multiply(uint64_t *r, const uint64_t *x, const uint64_t *y, const uint64_t *p,
                     size_t count)
{
    for (size_t i = 0; i < count; i++)
        r[i] = word_mul(x[i], y[i], p[i]);
}

/* From the high end, WINDOW bits at a time, which needs no branch on the exponent. */
#define WINDOW 2
#define DIGITS (1U << WINDOW)

static void power_group(uint64_t *r, const uint64_t *x, const uint64_t *e, const uint64_t *p,
                        size_t count)
{
    modulus_t m[IN_FLIGHT];
    uint64_t powers[IN_FLIGHT][DIGITS], bits[IN_FLIGHT], result[IN_FLIGHT], longest = 1;
    UNROLL_FULLY
    for (size_t v = 0; v < IN_FLIGHT; v++) {
        size_t i = v < count ? v : 0;
        m[v] = modulus(p[i]);
        powers[v][0] = (0 - p[i]) % p[i];
        powers[v][1] = times_r(x[i], m[v]);
        UNROLL_FULLY
        for (size_t digit = 2; digit < DIGITS; digit++)
            powers[v][digit] = product(powers[v][digit - 1], powers[v][1], m[v]);
        bits[v] = e[i];
        longest |= e[i];
    }
    int shift = (63 - __builtin_clzll(longest)) / WINDOW * WINDOW;
    UNROLL_FULLY
    for (size_t v = 0; v < IN_FLIGHT; v++)
        result[v] = powers[v][bits[v] >> shift];
    while ((shift -= WINDOW) >= 0) {
        UNROLL_FULLY
        for (int step = 0; step < WINDOW; step++) {
            UNROLL_FULLY
            for (size_t v = 0; v < IN_FLIGHT; v++)
                result[v] = product(result[v], result[v], m[v]);
        }
        UNROLL_FULLY
        for (size_t v = 0; v < IN_FLIGHT; v++)
            result[v] = product(result[v], powers[v][(bits[v] >> shift) % DIGITS], m[v]);
    }
    for (size_t v = 0; v < IN_FLIGHT && v < count; v++)
        r[v] = product(result[v], 1, m[v]);
}

static void power(uint64_t *r, const uint64_t *x, const uint64_t *e, const uint64_t *p,
                  size_t count)
{
    for (size_t i = 0; i < count; i += IN_FLIGHT)
        power_group(r + i, x + i, e + i, p + i, count - i);
}

/* The ratio's powers carry the factor R, so the steps themselves come out plain. */
static void walk(uint64_t *r, const uint64_t *starts, size_t rows, uint64_t ratio, uint64_t p,
                 size_t length)
{
    modulus_t m = modulus(p);
    uint64_t powers[IN_FLIGHT + 1] = {0, times_r(ratio, m)};
    UNROLL_FULLY
    for (size_t v = 2; v <= IN_FLIGHT; v++)
        powers[v] = product(powers[v / 2], powers[v - v / 2], m);

    for (size_t i = 0; i < rows; i++) {
        uint64_t *row = r + i * lanes_padded(length);
        uint64_t steps[IN_FLIGHT] = {starts[i]};
        UNROLL_FULLY
        for (size_t v = 1; v < IN_FLIGHT; v++)
            steps[v] = product(steps[0], powers[v], m);
        for (size_t j = 0; j < length; j += IN_FLIGHT) {
            UNROLL_FULLY
            for (size_t v = 0; v < IN_FLIGHT; v++) {
                row[j + v] = steps[v];
                steps[v] = product(steps[v], powers[IN_FLIGHT], m);
            }
        }
    }
}

static size_t find(const uint64_t *row, size_t length, uint64_t value)
{
    size_t j = 0;
    while (j < length && row[j] != value)
        j++;
    return j;
}

static size_t walk_near_zero(uint64_t *r, uint64_t start, uint64_t ratio, uint64_t p, size_t length,
                             uint64_t bound)
{
    walk(r, &start, 1, ratio, p, length);
    size_t count = 0;
    for (size_t j = 0; j < length; j++)
        if (r[j] <= bound || p - r[j] <= bound)
            r[count++] = r[j];
    return count;
}

/* ---- Columns. Their residues are plain, since a shared factor cannot carry R for every p. ---- */

static void column_prepare(lanes_moduli_t *moduli, const uint64_t *p, size_t count)
{
    moduli->count = count;
    for (size_t i = 0; i < count; i++) {
        moduli->p.words[i] = p[i];
        moduli->inverse.words[i] = modulus(p[i]).inverse;
        moduli->shift[i] = (uint8_t)__builtin_clzll(p[i]);
        moduli->reciprocal.words[i] = (uint64_t)(~(word_pair_t)0 / (p[i] << moduli->shift[i]));
    }
}

static void column_load(lanes_column_t *r, const uint64_t *residues, const lanes_moduli_t *moduli)
{
    memcpy(r->words, residues, moduli->count * sizeof *residues);
}

/* A residue times any word, by Moller and Granlund's division with a reciprocal. */
static inline uint64_t plain_product(uint64_t x, uint64_t y, const lanes_moduli_t *moduli, size_t i)
{
    int shift = moduli->shift[i];
    uint64_t divisor = moduli->p.words[i] << shift;
    word_pair_t whole = (word_pair_t)(x << shift) * y;
    word_pair_t guess = (word_pair_t)(uint64_t)(whole >> 64) * moduli->reciprocal.words[i] + whole;
    uint64_t rest = (uint64_t)whole - ((uint64_t)(guess >> 64) + 1) * divisor;
    rest += divisor & (0 - (uint64_t)(rest > (uint64_t)guess));
    return (rest < divisor ? rest : rest - divisor) >> shift;
}

static inline uint64_t signed_product(int64_t s, uint64_t x, const lanes_moduli_t *moduli, size_t i)
{
    uint64_t size = s == 1 || s == -1 ? x : plain_product(x, sparse_magnitude(s), moduli, i);
    return s < 0 ? word_sub(0, size, moduli->p.words[i]) : size;
}

static inline uint64_t combination(int64_t s, uint64_t x, int64_t t, uint64_t y,
                                   const lanes_moduli_t *moduli, size_t i)
{
    return word_add(signed_product(s, x, moduli, i), signed_product(t, y, moduli, i),
                    moduli->p.words[i]);
}

static void column_multiply(lanes_column_t *r, const lanes_column_t *x, const lanes_column_t *y,
                            const lanes_moduli_t *moduli)
{
    for (size_t i = 0, count = moduli->count; i < count; i++)
        r->words[i] = plain_product(x->words[i], y->words[i], moduli, i);
}

static void column_scale(lanes_column_t *r, int64_t s, const lanes_column_t *x,
                         const lanes_moduli_t *moduli)
{
    for (size_t i = 0, count = moduli->count; i < count; i++)
        r->words[i] = signed_product(s, x->words[i], moduli, i);
}

static void column_combine(lanes_column_t *r, int64_t s, const lanes_column_t *x, int64_t t,
                           const lanes_column_t *y, const lanes_moduli_t *moduli)
{
    for (size_t i = 0, count = moduli->count; i < count; i++)
        r->words[i] = combination(s, x->words[i], t, y->words[i], moduli, i);
}

/* The image of x is x/p mod R. */
static void column_project(lanes_column_t *r, const lanes_column_t *x, const lanes_moduli_t *moduli)
{
    for (size_t i = 0, count = moduli->count; i < count; i++)
        r->words[i] = x->words[i] * moduli->inverse.words[i];
}

/* If p divides s*x + t*y, the same sum of the images is the quotient, which is small. */
static size_t column_probe(uint16_t *places, int64_t s, const lanes_column_t *x, int64_t t,
                           const lanes_column_t *y, const lanes_moduli_t *moduli)
{
    uint64_t most = sparse_magnitude(s) + sparse_magnitude(t);
    size_t found = 0;
    for (size_t i = 0, count = moduli->count; i < count; i++) {
        uint64_t quotient = (uint64_t)s * x->words[i] + (uint64_t)t * y->words[i];
        if (__builtin_expect(quotient + most > 2 * most, 1))
            continue;
        uint64_t p = moduli->p.words[i];
        if (combination(s, x->words[i] * p, t, y->words[i] * p, moduli, i) == 0)
            places[found++] = (uint16_t)i;
    }
    return found;
}

static const lanes_column_ops_t columns = {column_prepare, column_load,    column_multiply,
                                           column_scale,   column_combine, column_project,
                                           column_probe};

const lanes_t lanes_portable = {UINT64_MAX, multiply, power, walk, find, walk_near_zero, &columns};
