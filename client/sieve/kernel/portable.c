/* The lanes in 64-bit integers, by Montgomery's method with R = 2^64. They serve every processor,
 * and every modulus that is too large for floating point. */
#include "client/sieve/lanes.h"
#include "common/number/word.h"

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

const lanes_t lanes_portable = {UINT64_MAX, multiply, power, walk, find};
