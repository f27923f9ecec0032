/* Sums and carries of plain words in their natural order, for the padded transform. */
#pragma once

#include "common/arith/kernel.h"
#include "common/arith/kernel/vector.h"

#define FEW_TAPS 4

/* Each vector is one long chain of dependent operations, so several go step by step together. */
#define SWEEP_WIDTH (REGISTERS / 4)

typedef struct {
    const double *first, *from[FEW_TAPS];
    double *out;
    vec_t times[FEW_TAPS], radix, inverse;
    vec_t below[3]; /* each round's carries out of the vector before */
} sweeper_t;

/* Consecutive words share a vector, so carries cannot ripple. Instead every word passes its carry
 * one place up at once, and each round of that leaves the excess smaller by the radix. */
INLINE void carry_round(sweeper_t *s, vec_t *sums, size_t width, size_t round)
{
    vec_t carries[SWEEP_WIDTH];
    UNROLLED (i, 0, width)
        carries[i] = vec_round_product(sums[i], s->inverse);
    UNROLLED (i, 0, width)
        sums[i] = vec_fnma(carries[i], s->radix, sums[i]);
    UNROLLED (i, 0, width) {
        sums[i] += vec_shift_in(carries[i], s->below[round]);
        s->below[round] = carries[i];
    }
}

INLINE void add_multiples(vec_t *sums, size_t width, vec_t times, const double *from)
{
    UNROLLED (i, 0, width)
        sums[i] = vec_fma(times, vec_load_unaligned(from + i * LANES), sums[i]);
}

INLINE void sweep_vectors(sweeper_t *s, const sweep_t *sweep, size_t at, size_t width, size_t taps,
                          size_t rounds)
{
    vec_t sums[SWEEP_WIDTH];
    UNROLLED (i, 0, width)
        sums[i] = ((const vec_t *)(s->first + at))[i];
    UNROLLED (tap, 0, FEW_TAPS) {
        if (tap < taps)
            add_multiples(sums, width, s->times[tap], s->from[tap] + at);
    }
    for (size_t tap = FEW_TAPS; tap < taps; tap++)
        add_multiples(sums, width, vec_splat(sweep->times[tap]), sweep->from[tap] + at);
    UNROLLED (round, 0, rounds)
        carry_round(s, sums, width, round);
    UNROLLED (i, 0, width)
        ((vec_t *)(s->out + at))[i] = sums[i];
}

/* Whether a tap reads the output so soon after it is written that vectors must go one by one. */
INLINE bool reads_close_behind(const sweep_t *sweep)
{
    for (size_t tap = 0; tap < sweep->taps; tap++) {
        uintptr_t behind = (uintptr_t)sweep->out - (uintptr_t)sweep->from[tap];
        if (behind > 0 && behind < SWEEP_WIDTH * sizeof(vec_t))
            return true;
    }
    return false;
}

INLINE double run_sweep(const sweep_t *sweep, size_t taps, size_t rounds)
{
    sweeper_t s = {.first = sweep->first,
                   .out = sweep->out,
                   .radix = vec_splat(sweep->radix),
                   .inverse = vec_splat(1 / sweep->radix)};
    UNROLLED (tap, 0, FEW_TAPS) {
        s.from[tap] = sweep->from[tap];
        s.times[tap] = vec_splat(sweep->times[tap]);
    }
    const size_t count = sweep->count, step = (size_t)SWEEP_WIDTH * LANES;
    const size_t together = reads_close_behind(sweep) ? 0 : count - count % step;
    for (size_t at = 0; at < together; at += step)
        sweep_vectors(&s, sweep, at, SWEEP_WIDTH, taps, rounds);
    for (size_t at = together; at < count; at += LANES)
        sweep_vectors(&s, sweep, at, 1, taps, rounds);
    return (s.below[0] + s.below[1] + s.below[2])[LANES - 1];
}
