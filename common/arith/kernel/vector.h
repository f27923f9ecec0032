/* The few vector operations that the kernels need, for the instruction set being compiled.
 *
 * vec_t holds LANES doubles, and takes the operators + - * as it is. This is the only file that
 * names an instruction set: a port to another one adds a branch here and a row in meson.build. */
#pragma once

#include <stdint.h>
#include <string.h>

/* The kernels are templates: small loops unroll, and arguments that are constant fold away. */
#define INLINE static inline __attribute__((always_inline))
#if defined(__clang__)
#define UNROLL _Pragma("clang loop unroll(full)")
#else
#define UNROLL _Pragma("GCC unroll 16")
#endif

// NOLINTNEXTLINE(bugprone-macro-parentheses): i is a name that is being declared
#define UNROLLED(i, from, to) UNROLL for (size_t i = (from); i < (to); i++)

/* Makes the compiler read through the pointer afresh, and not copy a table to the stack. */
#define RELOAD(pointer) __asm__ volatile("" : "+r"(pointer))

#if defined(VECTOR_AVX512)

#include <immintrin.h>
#define LANES 8
#define LANE_LEVELS 3
#define REGISTERS 32
#define FUSED true
typedef __m512d vec_t;
typedef __mmask8 mask_t;
typedef __m512i lane_order_t;

INLINE vec_t vec_splat(double x)
{
    return _mm512_set1_pd(x);
}

/* a*b + c */
INLINE vec_t vec_fma(vec_t a, vec_t b, vec_t c)
{
    return _mm512_fmadd_pd(a, b, c);
}

/* The larger of `most`, which is not negative, and |x|. A NaN in x leaves `most` as it was. */
INLINE vec_t vec_max_abs(vec_t most, vec_t x)
{
    return _mm512_range_pd(most, x, 0xB);
}

/* Bit i of `bits` stands for lane i. */
INLINE mask_t vec_mask(const uint8_t *bits)
{
    /* Left to itself the compiler goes through an integer register, and takes a vector unit. */
    mask_t mask;
    __asm__ volatile("kmovb %1, %0" : "=k"(mask) : "m"(*bits));
    return mask;
}

INLINE vec_t vec_select(mask_t mask, vec_t set, vec_t clear)
{
    return _mm512_mask_blend_pd(mask, clear, set);
}

/* For vec_permute, which gives lane i the value of lane from[i]. */
INLINE lane_order_t vec_order(const uint8_t *from)
{
    return _mm512_cvtepu8_epi64(_mm_loadu_si64(from));
}

INLINE vec_t vec_permute(vec_t x, lane_order_t order)
{
    return _mm512_permutexvar_pd(order, x);
}

/* Lane i takes lane i ^ distance. */
INLINE vec_t vec_swap(vec_t x, size_t distance)
{
    return distance == 4   ? _mm512_shuffle_f64x2(x, x, 0x4E)
           : distance == 2 ? _mm512_permutex_pd(x, 0x4E)
                           : _mm512_permute_pd(x, 0x55);
}

/* The lower half of vec_swap(low, LANES/4), with the upper half of vec_swap(high, LANES/4). */
INLINE vec_t vec_swap_quarters(vec_t low, vec_t high)
{
    return _mm512_shuffle_f64x2(low, high, 0xB1);
}

/* Every lane of x moves up by one, and the top lane of `below` enters. */
INLINE vec_t vec_shift_in(vec_t x, vec_t below)
{
    return (vec_t)_mm512_alignr_epi64((__m512i)x, (__m512i)below, LANES - 1);
}

/* The lanes of a with the bit `distance` set trade places with those of b that have it clear. */
INLINE void vec_trade(vec_t *a, vec_t *b, size_t distance)
{
    vec_t x = *a, y = *b;
    if (distance == 4) {
        *a = _mm512_shuffle_f64x2(x, y, 0x44);
        *b = _mm512_shuffle_f64x2(x, y, 0xEE);
    } else if (distance == 2) {
        *a = _mm512_permutex2var_pd(x, _mm512_setr_epi64(0, 1, 8, 9, 4, 5, 12, 13), y);
        *b = _mm512_permutex2var_pd(x, _mm512_setr_epi64(2, 3, 10, 11, 6, 7, 14, 15), y);
    } else {
        *a = _mm512_unpacklo_pd(x, y);
        *b = _mm512_unpackhi_pd(x, y);
    }
}

#elif defined(VECTOR_AVX2)

#include <immintrin.h>
#define LANES 4
#define LANE_LEVELS 2
#define REGISTERS 16
#define FUSED true
typedef __m256d vec_t;
typedef __m256d mask_t;
typedef __m256i lane_order_t;

INLINE vec_t vec_splat(double x)
{
    return _mm256_set1_pd(x);
}

INLINE vec_t vec_fma(vec_t a, vec_t b, vec_t c)
{
    return _mm256_fmadd_pd(a, b, c);
}

INLINE vec_t vec_max_abs(vec_t most, vec_t x)
{
    return _mm256_max_pd(_mm256_andnot_pd(vec_splat(-0.0), x), most);
}

/* A look-up leaves the arithmetic units free. Only the sign of each lane counts. */
INLINE mask_t vec_mask(const uint8_t *bits)
{
#define MASK(i)                                                                                    \
    {                                                                                              \
        -((i)&1), -((i)&2), -((i)&4), -((i)&8)                                                     \
    }
#define MASKS(i) MASK(i), MASK((i) + 1), MASK((i) + 2), MASK((i) + 3)
    static const mask_t masks[16] = {MASKS(0), MASKS(4), MASKS(8), MASKS(12)};
    return masks[*bits];
}

INLINE vec_t vec_select(mask_t mask, vec_t set, vec_t clear)
{
    return _mm256_blendv_pd(clear, set, mask);
}

INLINE lane_order_t vec_order(const uint8_t *from)
{
    return _mm256_setr_epi32(2 * from[0], 2 * from[0] + 1, 2 * from[1], 2 * from[1] + 1,
                             2 * from[2], 2 * from[2] + 1, 2 * from[3], 2 * from[3] + 1);
}

INLINE vec_t vec_permute(vec_t x, lane_order_t order)
{
    return (vec_t)_mm256_permutevar8x32_ps((__m256)x, order);
}

INLINE vec_t vec_swap(vec_t x, size_t distance)
{
    return distance == 2 ? _mm256_permute2f128_pd(x, x, 1) : _mm256_permute_pd(x, 5);
}

INLINE vec_t vec_swap_quarters(vec_t low, vec_t high)
{
    return _mm256_permute_pd(_mm256_blend_pd(low, high, 0xC), 5);
}

INLINE vec_t vec_shift_in(vec_t x, vec_t below)
{
    return _mm256_shuffle_pd(_mm256_permute2f128_pd(below, x, 0x21), x, 5);
}

INLINE void vec_trade(vec_t *a, vec_t *b, size_t distance)
{
    vec_t x = *a, y = *b;
    *a = distance == 2 ? _mm256_permute2f128_pd(x, y, 0x20) : _mm256_unpacklo_pd(x, y);
    *b = distance == 2 ? _mm256_permute2f128_pd(x, y, 0x31) : _mm256_unpackhi_pd(x, y);
}

#else /* NEON, and plain C: two lanes, which the compiler maps to whatever the processor has */

#define LANES 2
#define LANE_LEVELS 1
#define REGISTERS 16
typedef double vec_t __attribute__((vector_size(16), may_alias));
typedef int64_t mask_t __attribute__((vector_size(16)));
typedef mask_t lane_order_t;

INLINE vec_t vec_splat(double x)
{
    return (vec_t){x, x};
}

INLINE mask_t vec_mask(const uint8_t *bits)
{
    static const mask_t masks[4] = {{0, 0}, {-1, 0}, {0, -1}, {-1, -1}};
    return masks[*bits];
}

INLINE vec_t vec_select(mask_t mask, vec_t set, vec_t clear)
{
    return (vec_t)(((mask_t)set & mask) | ((mask_t)clear & ~mask));
}

#if defined(VECTOR_NEON)

#include <arm_neon.h>
#define FUSED true

INLINE vec_t vec_fma(vec_t a, vec_t b, vec_t c)
{
    return (vec_t)vfmaq_f64((float64x2_t)c, (float64x2_t)a, (float64x2_t)b);
}

INLINE vec_t vec_max_abs(vec_t most, vec_t x)
{
    return (vec_t)vmaxnmq_f64((float64x2_t)most, vabsq_f64((float64x2_t)x));
}

#else

#define FUSED false

INLINE vec_t vec_fma(vec_t a, vec_t b, vec_t c)
{
    return a * b + c;
}

INLINE vec_t vec_max_abs(vec_t most, vec_t x)
{
    vec_t size = (vec_t)((mask_t)x & INT64_MAX);
    return vec_select((mask_t)(size > most), size, most);
}

#endif

INLINE vec_t vec_swap(vec_t x, size_t distance)
{
    (void)distance;
    return (vec_t){x[1], x[0]};
}

INLINE lane_order_t vec_order(const uint8_t *from)
{
    return vec_mask(&(uint8_t){from[0] ? 3 : 0});
}

INLINE vec_t vec_permute(vec_t x, lane_order_t order)
{
    return vec_select(order, vec_swap(x, 1), x);
}

INLINE vec_t vec_shift_in(vec_t x, vec_t below)
{
    return (vec_t){below[1], x[0]};
}

INLINE void vec_trade(vec_t *a, vec_t *b, size_t distance)
{
    (void)distance;
    vec_t x = *a, y = *b;
    *a = (vec_t){x[0], y[0]};
    *b = (vec_t){x[1], y[1]};
}

#endif

/* a*b - c and c - a*b. The negations fold into the instruction. */
INLINE vec_t vec_fms(vec_t a, vec_t b, vec_t c)
{
    return vec_fma(a, b, -c);
}

INLINE vec_t vec_fnma(vec_t a, vec_t b, vec_t c)
{
    return vec_fma(-a, b, c);
}

/* a*b to the nearest integer, while it is under 2^51 in size: near 3*2^51 doubles are 1 apart. */
INLINE vec_t vec_round_product(vec_t a, vec_t b)
{
    vec_t shift = vec_splat(0x3p51);
    return vec_fma(a, b, shift) - shift;
}

INLINE vec_t vec_load_unaligned(const double *from)
{
    vec_t x;
    memcpy(&x, from, sizeof x);
    return x;
}

/* Stores the lanes of x that the mask has in one vector, and the others in another. */
INLINE void vec_store_apart(mask_t mask, vec_t *set, vec_t *clear, vec_t x)
{
#if defined(VECTOR_AVX512)
    _mm512_mask_store_pd(set, mask, x);
    _mm512_mask_store_pd(clear, (mask_t)~mask, x);
#else /* AVX2's masked stores are slow on AMD's processors */
    *set = vec_select(mask, x, *set);
    *clear = vec_select(mask, *clear, x);
#endif
}

INLINE void vec_transpose(vec_t x[LANES])
{
    UNROLLED (level, 0, LANE_LEVELS) {
        size_t distance = (size_t)1 << level;
        UNROLLED (i, 0, LANES) {
            if (!(i & distance))
                vec_trade(&x[i], &x[i + distance], distance);
        }
    }
}
