/* Sums and carries of plain words in their natural order, for the padded transform. */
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
