/* The lanes in floating point, for processors with a vector fused multiply-add.
 *
 * A residue is a whole number in (-p, p), held in a double. For x*y mod p, let h be x*y rounded,
 * so that l = x*y - h is exact, and let q be the whole number nearest to h * (1/p). Since h and 1/p
 * are each off by at most 2^-53 of themselves, q is within 1/2 + p/2^52 of x*y/p. So for p <= 2^50,
 * (h - q*p) + l is a residue within 3p/4 of zero, and both of its steps are exact. */
#include "client/sieve/kernel/vector.h"
#include "client/sieve/lanes.h"

#define MAX_MODULUS (UINT64_C(1) << 50)

/* Added to a number under 2^51 in size, it leaves no bits for a fraction. */
#define ROUNDER 0x1.8p52

/* A product takes about 16 cycles, and keeps the multipliers busy for only 2 to 4 of them. */
#define IN_FLIGHT ((size_t)4)
#define UNROLL_FULLY _Pragma("GCC unroll 8")

typedef struct {
    reals_t p, inverse;
} modulus_t;

/* The low bits of 2^52 + x are those of x. */
static inline reals_t to_reals(words_t x)
{
    return (reals_t)(x | (words_t)spread(0x1p52)) - 0x1p52;
}

static inline words_t to_words(reals_t x, modulus_t m)
{
    return (words_t)(add_where_negative(x, m.p) + 0x1p52) ^ (words_t)spread(0x1p52);
}

static inline modulus_t modulus(reals_t p)
{
    return (modulus_t){p, 1.0 / p};
}

static inline reals_t product(reals_t x, reals_t y, modulus_t m)
{
    reals_t high = x * y;
    reals_t quotient = multiply_add(high, m.inverse, spread(ROUNDER)) - ROUNDER;
    return multiply_from(quotient, m.p, high) - multiply_from(x, y, high);
}

static void multiply(uint64_t *r, const uint64_t *x, const uint64_t *y, const uint64_t *p,
                     size_t count)
{
    for (size_t i = 0; i < count; i += WIDTH) {
        ptrdiff_t left = (ptrdiff_t)(count - i);
        modulus_t m = modulus(to_reals(load_first(p + i, left)));
        reals_t z =
            product(to_reals(load_first(x + i, left)), to_reals(load_first(y + i, left)), m);
        store_first(r + i, left, to_words(z, m));
    }
}

/* From the low bit up, so that the square and the product of each step do not wait for each other.
 */
static void power_group(uint64_t *r, const uint64_t *x, const uint64_t *e, const uint64_t *p,
                        ptrdiff_t count)
{
    modulus_t m[IN_FLIGHT];
    reals_t square[IN_FLIGHT], result[IN_FLIGHT];
    words_t bits[IN_FLIGHT], any = {0};
    UNROLL_FULLY
    for (size_t v = 0; v < IN_FLIGHT; v++) {
        ptrdiff_t left = count - (ptrdiff_t)(v * WIDTH);
        m[v] = modulus(to_reals(load_first(p + v * WIDTH, left)));
        square[v] = to_reals(load_first(x + v * WIDTH, left));
        bits[v] = load_first(e + v * WIDTH, left);
        result[v] = where_odd(bits[v], square[v], spread(1));
        any |= bits[v];
    }
    uint64_t longest = 0;
    UNROLL_FULLY
    for (size_t lane = 0; lane < WIDTH; lane++)
        longest |= (uint64_t)any[lane];
    while (longest >>= 1) {
        UNROLL_FULLY
        for (size_t v = 0; v < IN_FLIGHT; v++) {
            bits[v] = INTRINSIC(srli_epi64)(bits[v], 1);
            square[v] = product(square[v], square[v], m[v]);
            result[v] = where_odd(bits[v], product(result[v], square[v], m[v]), result[v]);
        }
    }
    UNROLL_FULLY
    for (size_t v = 0; v < IN_FLIGHT; v++)
        store_first(r + v * WIDTH, count - (ptrdiff_t)(v * WIDTH), to_words(result[v], m[v]));
}

static void power(uint64_t *r, const uint64_t *x, const uint64_t *e, const uint64_t *p,
                  size_t count)
{
    for (size_t i = 0; i < count; i += IN_FLIGHT * WIDTH)
        power_group(r + i, x + i, e + i, p + i, (ptrdiff_t)(count - i));
}

/* One block holds ratio^j for LANES_BLOCK values of j, and moves on by ratio^LANES_BLOCK. Each row
 * is that block times its start. */
static void walk(uint64_t *r, const uint64_t *starts, size_t rows, uint64_t ratio, uint64_t p,
                 size_t length)
{
    modulus_t m = {spread((double)(int64_t)p), spread(1 / (double)(int64_t)p)};
    reals_t leap = spread((double)(int64_t)ratio);
    reals_t block[LANES_BLOCK / WIDTH];
    block[0] = where_odd(lane_numbers, leap, spread(1));
    leap = product(leap, leap, m);
    UNROLL_FULLY
    for (int bit = 1; bit < __builtin_ctz(WIDTH); bit++) {
        block[0] = where_odd(lane_numbers >> bit, product(block[0], leap, m), block[0]);
        leap = product(leap, leap, m);
    }
    UNROLL_FULLY
    for (size_t v = 1, filled = 1; v < LANES_BLOCK / WIDTH; v++) {
        block[v] = product(block[v - filled], leap, m);
        if (v + 1 == 2 * filled) {
            filled *= 2;
            leap = product(leap, leap, m);
        }
    }

    size_t stride = lanes_padded(length);
    for (size_t j = 0; j < length; j += LANES_BLOCK) {
        for (size_t i = 0; i < rows; i++) {
            reals_t start = spread((double)(int64_t)starts[i]);
            words_t *row = (words_t *)(r + i * stride + j);
            UNROLL_FULLY
            for (size_t v = 0; v < LANES_BLOCK / WIDTH; v++)
                row[v] = to_words(product(block[v], start, m), m);
        }
        UNROLL_FULLY
        for (size_t v = 0; v < LANES_BLOCK / WIDTH; v++)
            block[v] = product(block[v], leap, m);
    }
}

/* Backwards and to the end, so that no branch depends on where the value is. */
static size_t find(const uint64_t *row, size_t length, uint64_t value)
{
    size_t first = length;
    for (size_t j = lanes_padded(length); j > 0;) {
        j -= LANES_BLOCK;
        uint64_t equal = 0;
        UNROLL_FULLY
        for (size_t at = 0; at < LANES_BLOCK; at += WIDTH)
            equal |= (uint64_t)lanes_equal(*(const words_t *)(row + j + at), value) << at;
        size_t here = j + (size_t)__builtin_ctzll(equal | UINT64_C(1) << LANES_BLOCK);
        size_t keep = (size_t)0 - (equal == 0);
        first = (first & keep) | (here & ~keep);
    }
    return first < length ? first : length;
}

const lanes_t VECTOR_LANES = {MAX_MODULUS, multiply, power, walk, find};
