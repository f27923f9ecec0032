/* Plain words in their natural order, for the padded transform. */
#pragma once

#include "common/arith/kernel.h"
#include "common/arith/kernel/vector.h"

#define FEW_TAPS 4

/* Consecutive words share a vector, so carries cannot ripple. Instead every word passes its carry
 * one place up at once, and each round of that leaves the excess smaller by the radix. */
INLINE double run_sweep(const sweep_t *sweep, size_t taps, size_t rounds)
{
    const vec_t radix = vec_splat(sweep->radix), inverse = vec_splat(1 / sweep->radix);
    const size_t count = sweep->count;
    const double *first = sweep->first, *from[FEW_TAPS];
    double *out = sweep->out;
    vec_t times[FEW_TAPS], below[3] = {vec_splat(0), vec_splat(0), vec_splat(0)};
    UNROLLED (tap, 0, FEW_TAPS) {
        from[tap] = sweep->from[tap];
        times[tap] = vec_splat(sweep->times[tap]);
    }
    for (size_t at = 0; at < count; at += LANES) {
        vec_t sum = *(const vec_t *)(first + at);
        UNROLLED (tap, 0, FEW_TAPS) {
            if (tap < taps)
                sum = vec_fma(times[tap], vec_load_unaligned(from[tap] + at), sum);
        }
        for (size_t tap = FEW_TAPS; tap < taps; tap++)
            sum = vec_fma(vec_splat(sweep->times[tap]), vec_load_unaligned(sweep->from[tap] + at),
                          sum);
        UNROLLED (round, 0, rounds) {
            vec_t carry = vec_round_product(sum, inverse);
            sum = vec_fnma(carry, radix, sum) + vec_shift_in(carry, below[round]);
            below[round] = carry;
        }
        *(vec_t *)(out + at) = sum;
    }
    return (below[0] + below[1] + below[2])[LANES - 1];
}

INLINE void run_scatter(double *const lanes[], const vec_t *vectors, size_t count)
{
    double *to[LANES];
    memcpy(to, lanes, sizeof to);
    for (size_t at = 0; at < count; at += LANES) {
        vec_t x[LANES];
        UNROLLED (i, 0, LANES)
            x[i] = vectors[at + i];
        vec_transpose(x);
        UNROLLED (i, 0, LANES)
            *(vec_t *)(to[i] + at) = x[i];
    }
}

INLINE void run_gather(vec_t *vectors, const double *const lanes[], size_t count)
{
    const double *from[LANES / 2];
    memcpy(from, lanes, sizeof from);
    for (size_t at = 0; at < count; at += LANES) {
        vec_t x[LANES];
        UNROLLED (i, 0, LANES / 2) {
            x[i] = *(const vec_t *)(from[i] + at);
            x[i + LANES / 2] = vec_splat(0);
        }
        vec_transpose(x);
        UNROLLED (i, 0, LANES)
            vectors[at + i] = x[i];
    }
}
