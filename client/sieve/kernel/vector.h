/* The few operations on vectors of 64-bit lanes that differ between instruction sets. */
#pragma once

#include <immintrin.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __AVX512F__
#define VECTOR_LANES lanes_avx512
#define WIDTH ((size_t)8)
#define INTRINSIC(name) _mm512_##name
#else
#define VECTOR_LANES lanes_avx2
#define WIDTH ((size_t)4)
#define INTRINSIC(name) _mm256_##name
#endif

typedef double reals_t __attribute__((vector_size(8 * WIDTH), may_alias));
typedef long long words_t __attribute__((vector_size(8 * WIDTH), aligned(8), may_alias));

/* a*b + c and c - a*b, each rounded once. */
#define multiply_add INTRINSIC(fmadd_pd)
#define multiply_from INTRINSIC(fnmadd_pd)
#define spread INTRINSIC(set1_pd)

/* The lesser of each pair of unsigned 32-bit halves. */
#define least_halves INTRINSIC(min_epu32)

#ifdef __AVX512F__

static const words_t lane_numbers = {0, 1, 2, 3, 4, 5, 6, 7};

static inline __mmask8 first_lanes(ptrdiff_t count)
{
    return _mm512_cmplt_epi64_mask(lane_numbers, _mm512_set1_epi64(count));
}

/* These two touch the first `count` words only, and none if it is 0 or less. */
static inline words_t load_first(const uint64_t *words, ptrdiff_t count)
{
    return _mm512_maskz_loadu_epi64(first_lanes(count), words);
}

static inline void store_first(uint64_t *words, ptrdiff_t count, words_t x)
{
    _mm512_mask_storeu_epi64(words, first_lanes(count), x);
}

/* x in the lanes where `bits` is odd, and y in the rest. */
static inline reals_t where_odd(words_t bits, reals_t x, reals_t y)
{
    return _mm512_mask_blend_pd(_mm512_test_epi64_mask(bits, _mm512_set1_epi64(1)), y, x);
}

static inline reals_t add_where_negative(reals_t x, reals_t y)
{
    return _mm512_mask_add_pd(x, _mm512_cmplt_pd_mask(x, _mm512_setzero_pd()), x, y);
}

/* A bit for each lane that holds the value. */
static inline uint32_t lanes_equal(words_t x, uint64_t value)
{
    return _mm512_cmpeq_epi64_mask(x, _mm512_set1_epi64((long long)value));
}

#else

static const words_t lane_numbers = {0, 1, 2, 3};

static inline words_t load_first(const uint64_t *words, ptrdiff_t count)
{
    return _mm256_maskload_epi64((const long long *)words, lane_numbers < count);
}

static inline void store_first(uint64_t *words, ptrdiff_t count, words_t x)
{
    _mm256_maskstore_epi64((long long *)words, lane_numbers < count, x);
}

static inline reals_t where_odd(words_t bits, reals_t x, reals_t y)
{
    return _mm256_blendv_pd(y, x, (reals_t)_mm256_slli_epi64(bits, 63));
}

static inline reals_t add_where_negative(reals_t x, reals_t y)
{
    return x + _mm256_and_pd(y, (reals_t)(x < 0.0));
}

static inline uint32_t lanes_equal(words_t x, uint64_t value)
{
    return (uint32_t)_mm256_movemask_pd((reals_t)(x == (long long)value));
}

#endif
