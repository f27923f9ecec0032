/* The lanes in floating point, for processors with a vector fused multiply-add.
 *
 * A residue is a whole number in (-p, p), held in a double. For x*y mod p, let h be x*y rounded,
 * so that l = x*y - h is exact, and let q be the whole number nearest to h * (1/p). Since h and 1/p
 * are each off by at most 2^-53 of themselves, q is within 1/2 + p/2^52 of x*y/p. So for p <= 2^50,
 * (h - q*p) + l is a residue within 3p/4 of zero, and both of its steps are exact. */
#include "client/sieve/kernel/vector.h"
#include "client/sieve/lanes.h"

#include <stdlib.h>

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

/* To x*y. */
static inline reals_t nearest_whole(reals_t x, reals_t y)
{
    return multiply_add(x, y, spread(ROUNDER)) - ROUNDER;
}

static inline reals_t product(reals_t x, reals_t y, modulus_t m)
{
    reals_t high = x * y;
    reals_t quotient = nearest_whole(high, m.inverse);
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

static inline modulus_t one_modulus(uint64_t p)
{
    return (modulus_t){spread((double)(int64_t)p), spread(1 / (double)(int64_t)p)};
}

/* Fills the block with ratio^j for j < LANES_BLOCK, and returns ratio^LANES_BLOCK. */
static inline __attribute__((always_inline)) reals_t first_block(reals_t block[LANES_BLOCK / WIDTH],
                                                                 uint64_t ratio, modulus_t m)
{
    reals_t leap = spread((double)(int64_t)ratio);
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
    return leap;
}

/* One block of powers of the ratio moves on by leaps. Each row is that block times its start. */
static void walk(uint64_t *r, const uint64_t *starts, size_t rows, uint64_t ratio, uint64_t p,
                 size_t length)
{
    modulus_t m = one_modulus(p);
    reals_t block[LANES_BLOCK / WIDTH], leap = first_block(block, ratio, m);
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

static inline reals_t size_of(reals_t x)
{
    return (reals_t)((words_t)x & INT64_MAX);
}

/* A residue within p/4 of zero has no other form, so its size tells. Sizes are in the same order as
 * their bits, and the upper halves of those are enough to pass over nearly every block. */
static size_t walk_near_zero(uint64_t *r, uint64_t start, uint64_t ratio, uint64_t p, size_t length,
                             uint64_t bound)
{
    if (bound >= p / 4) {
        walk(r, &start, 1, ratio, p, length);
        return length;
    }
    modulus_t m = one_modulus(p);
    reals_t block[LANES_BLOCK / WIDTH], leap = first_block(block, ratio, m);
    UNROLL_FULLY
    for (size_t v = 0; v < LANES_BLOCK / WIDTH; v++)
        block[v] = product(block[v], spread((double)(int64_t)start), m);

    words_t limit = (words_t)spread((double)(int64_t)bound) | UINT32_MAX;
    size_t count = 0;
    for (size_t j = 0; j < length; j += LANES_BLOCK) {
        words_t least = (words_t)size_of(block[0]);
        UNROLL_FULLY
        for (size_t v = 1; v < LANES_BLOCK / WIDTH; v++)
            least = least_halves(least, (words_t)size_of(block[v]));
        if (lanes_equal(least > limit, 0)) {
            UNROLL_FULLY
            for (size_t v = 0; v < LANES_BLOCK / WIDTH; v++) {
                uint32_t near = lanes_equal((words_t)size_of(block[v]) > limit, 0);
                *(words_t *)(r + count) = to_words(block[v], m);
                for (const uint64_t *steps = r + count; near; near &= near - 1)
                    r[count++] = steps[__builtin_ctz(near)];
            }
        }
        UNROLL_FULLY
        for (size_t v = 0; v < LANES_BLOCK / WIDTH; v++)
            block[v] = product(block[v], leap, m);
    }
    return count;
}

/* ---- Columns. The last modulus is repeated, to fill IN_FLIGHT vectors. ---- */

#define AT(column, i) (*(reals_t *)((column)->reals + (i)))

/* Runs with i at each vector's first place, and v counting within its group. */
#define EACH_VECTOR(moduli)                                                                        \
    for (size_t group = 0, end = (moduli)->count; group < end; group += IN_FLIGHT * WIDTH)         \
    UNROLL_FULLY for (size_t v = 0, i = group; v < IN_FLIGHT; v++, i += WIDTH)

static inline modulus_t modulus_at(const lanes_moduli_t *moduli, size_t i)
{
    return (modulus_t){AT(&moduli->p, i), AT(&moduli->inverse, i)};
}

static void column_load(lanes_column_t *r, const uint64_t *residues, const lanes_moduli_t *moduli)
{
    for (size_t i = 0; i < lanes_padded(moduli->count); i++)
        r->reals[i] = (double)(int64_t)residues[i < moduli->count ? i : moduli->count - 1];
}

static void column_prepare(lanes_moduli_t *moduli, const uint64_t *p, size_t count)
{
    moduli->count = count;
    column_load(&moduli->p, p, moduli);
    EACH_VECTOR (moduli)
        AT(&moduli->inverse, i) = 1.0 / AT(&moduli->p, i);
}

static void column_multiply(lanes_column_t *r, const lanes_column_t *x, const lanes_column_t *y,
                            const lanes_moduli_t *moduli)
{
    EACH_VECTOR (moduli)
        AT(r, i) = product(AT(x, i), AT(y, i), modulus_at(moduli, i));
}

/* The bound on a product's quotient needs only one of its operands to be a residue. */
static void column_scale(lanes_column_t *r, int64_t s, const lanes_column_t *x,
                         const lanes_moduli_t *moduli)
{
    EACH_VECTOR (moduli)
        AT(r, i) = product(AT(x, i), spread((double)s), modulus_at(moduli, i));
}

/* It is within about p/2 of zero, and so is 0 for every multiple of p. */
static inline reals_t combination(int64_t s, reals_t x, int64_t t, reals_t y, modulus_t m)
{
    reals_t sum = product(x, spread((double)s), m) + product(y, spread((double)t), m);
    return multiply_from(nearest_whole(sum, m.inverse), m.p, sum);
}

static void column_combine(lanes_column_t *r, int64_t s, const lanes_column_t *x, int64_t t,
                           const lanes_column_t *y, const lanes_moduli_t *moduli)
{
    EACH_VECTOR (moduli)
        AT(r, i) = combination(s, AT(x, i), t, AT(y, i), modulus_at(moduli, i));
}

/* The image of x is x/p, off by less than 2^-52. So p times it rounds back to x. */
static void column_project(lanes_column_t *r, const lanes_column_t *x, const lanes_moduli_t *moduli)
{
    EACH_VECTOR (moduli)
        AT(r, i) = AT(x, i) * AT(&moduli->inverse, i);
}

/* p divides s*x + t*y when the same sum of the images is whole. Let |s| + |t| < 2^b, and add the
 * sum to 3 * 2^b, where the last place is worth 2^(b-51). The images' errors come to under half a
 * place, and two roundings to one more. So if we start one place up, a whole sum leaves a fraction
 * of 0, 1 or 2 places, and all its other bits are 0. */
typedef struct {
    reals_t s, t, start;
    words_t mask; /* those other bits, as far as they lie in the lower half */
} screen_t;

static inline screen_t screen_for(int64_t s, int64_t t)
{
    int b = 64 - __builtin_clzll((uint64_t)(llabs(s) + llabs(t)) | 1);
    long long start = (long long)(1023 + b + 1) << 52 | 1LL << 51 | 1;
    long long mask = (((1LL << 51) - 1) >> b) & (UINT32_MAX - 3);
    return (screen_t){spread((double)s), spread((double)t), (reals_t)((words_t){0} + start),
                      (words_t){0} + mask};
}

static inline words_t fraction_bits(screen_t screen, reals_t x, reals_t y)
{
    return (words_t)multiply_add(screen.s, x, multiply_add(screen.t, y, screen.start)) &
           screen.mask;
}

static __attribute__((noinline)) size_t probe_exactly(uint16_t *places, int64_t s,
                                                      const lanes_column_t *x, int64_t t,
                                                      const lanes_column_t *y,
                                                      const lanes_moduli_t *moduli)
{
    screen_t screen = screen_for(s, t);
    size_t count = 0;
    for (size_t i = 0; i < moduli->count; i += WIDTH) {
        if (!lanes_equal(fraction_bits(screen, AT(x, i), AT(y, i)), 0))
            continue;
        modulus_t m = modulus_at(moduli, i);
        reals_t sum =
            combination(s, nearest_whole(AT(x, i), m.p), t, nearest_whole(AT(y, i), m.p), m);
        for (uint32_t zeros = lanes_equal((words_t)size_of(sum), 0); zeros; zeros &= zeros - 1) {
            size_t place = i + (size_t)__builtin_ctz(zeros);
            if (place < moduli->count)
                places[count++] = (uint16_t)place;
        }
    }
    return count;
}

static size_t column_probe(uint16_t *places, int64_t s, const lanes_column_t *x, int64_t t,
                           const lanes_column_t *y, const lanes_moduli_t *moduli)
{
    screen_t screen = screen_for(s, t);
    words_t least[2] = {screen.mask, screen.mask};
    EACH_VECTOR (moduli)
        least[v % 2] = least_halves(least[v % 2], fraction_bits(screen, AT(x, i), AT(y, i)));
    return lanes_equal(least_halves(least[0], least[1]), 0)
               ? probe_exactly(places, s, x, t, y, moduli)
               : 0;
}

static const lanes_column_ops_t columns = {column_prepare, column_load,    column_multiply,
                                           column_scale,   column_combine, column_project,
                                           column_probe};

const lanes_t VECTOR_LANES = {MAX_MODULUS, multiply, power, walk, find, walk_near_zero, &columns};
