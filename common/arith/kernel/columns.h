/* The outermost pass: weights, the levels across the lanes, the twist and one butterfly of four
 * legs; the same backwards; and between the two, rounding and carries. */
#pragma once

#include "common/arith/kernel/passes.h"

typedef struct {
    cvec_t twist, untwist;
} twists_t;

typedef struct {
    vec_t weight, unweight, wrapped_weight, wrapped_unweight;
} weights_t;

/* What stays the same, or in registers, from column to column. */
typedef struct {
    vec_t carry[LEGS];
    vec_t roundoff, size, energy;
    vec_t multiplier;
    vec_t radix[2], inverse_radix[2];
} chains_t;

INLINE void chains_load(chains_t *chains, const column_tables_t *tables, const column_job_t *job)
{
    UNROLL for (unsigned leg = 0; leg < LEGS; leg++) chains->carry[leg] =
        ((const vec_t *)job->carries)[leg];
    UNROLL for (unsigned wide = 0; wide < 2; wide++)
    {
        chains->radix[wide] = vec_splat(tables->radix[wide]);
        chains->inverse_radix[wide] = vec_splat(tables->inverse_radix[wide]);
    }
}

INLINE void chains_store(const chains_t *chains, const column_job_t *job)
{
    UNROLL for (unsigned leg = 0; leg < LEGS; leg++)((vec_t *)job->carries)[leg] =
        chains->carry[leg];
}

/* Returns the balanced word that `sum` leaves, and keeps the rest as the leg's carry. */
INLINE vec_t carry_word(chains_t *chains, unsigned leg, vec_t sum, word_marks_t marks)
{
    mask_t wide = vec_mask(marks.wide);
    vec_t inverse = vec_select(wide, chains->inverse_radix[1], chains->inverse_radix[0]);
    chains->carry[leg] = vec_round_product(sum, inverse);
    return vec_fnma(chains->carry[leg], vec_select(wide, chains->radix[1], chains->radix[0]), sum);
}

INLINE vec_t round_watched(chains_t *chains, vec_t x, vec_t unweight)
{
    vec_t whole = vec_round_product(x, unweight);
    chains->roundoff = vec_max_abs(chains->roundoff, vec_fms(x, unweight, whole));
    chains->size = vec_max_abs(chains->size, whole);
    return whole;
}

INLINE vec_t energy_of(const cvec_t *x)
{
    vec_t re = x[0].re * x[0].re, im = x[0].im * x[0].im;
    UNROLL for (unsigned leg = 1; leg < LEGS; leg++)
    {
        re = vec_fma(x[leg].re, x[leg].re, re);
        im = vec_fma(x[leg].im, x[leg].im, im);
    }
    return re + im;
}

INLINE vec_t *word_of(cvec_t *point, unsigned word)
{
    return word ? &point->im : &point->re;
}

INLINE void round_and_carry(chains_t *chains, cvec_t *x, const weights_t *weights,
                            const word_marks_t *marks)
{
    UNROLL for (unsigned word = 0; word < 2; word++)
    {
        UNROLL for (unsigned leg = 0; leg < LEGS; leg++)
        {
            unsigned i = 2 * leg + word;
            vec_t unweight = vec_select(vec_mask(marks[i].wraps), weights[i].wrapped_unweight,
                                        weights[i].unweight);
            vec_t whole = round_watched(chains, *word_of(&x[leg], word), unweight);
            vec_t sum = vec_fma(whole, chains->multiplier, chains->carry[leg]);
            *word_of(&x[leg], word) = carry_word(chains, leg, sum, marks[i]);
        }
    }
}

INLINE void round_only(chains_t *chains, cvec_t *x)
{
    UNROLL for (unsigned i = 0; i < 2 * LEGS; i++)
    {
        vec_t *word = word_of(&x[i / 2], i % 2);
        *word = round_watched(chains, *word, vec_splat(1)) * chains->multiplier;
    }
}

INLINE void apply_weights(cvec_t *x, const weights_t *weights, const word_marks_t *marks)
{
    UNROLL for (unsigned i = 0; i < 2 * LEGS; i++)
    {
        *word_of(&x[i / 2], i % 2) *=
            vec_select(vec_mask(marks[i].wraps), weights[i].wrapped_weight, weights[i].weight);
    }
}

/* One level of the transform across the lanes: z += c * (z's partner lane), or -= to undo it. */
INLINE void split_lanes(cvec_t *x, const cvec_t *splits, unsigned level, bool real, bool inverse)
{
    unsigned distance = LANES / 2 >> level;
    cvec_t c = inverse ? (cvec_t){-splits[level].re, -splits[level].im} : splits[level];
    UNROLL for (unsigned leg = 0; leg < LEGS; leg++)
    {
        cvec_t partner = {vec_swap(x[leg].re, distance), vec_swap(x[leg].im, distance)};
        x[leg] = cvec_scale_add(c.re, partner, x[leg]);
        if (!real)
            x[leg] = (cvec_t){vec_fnma(c.im, partner.im, x[leg].re),
                              vec_fma(c.im, partner.re, x[leg].im)};
    }
}

INLINE void transform_lanes(cvec_t *x, const column_tables_t *tables, bool inverse)
{
    const cvec_t *splits = (const cvec_t *)tables->splits;
    UNROLL for (unsigned step = 0; step < LANE_LEVELS; step++)
    {
        unsigned level = inverse ? LANE_LEVELS - 1 - step : step;
        if (level == 0 && tables->real_split)
            split_lanes(x, splits, level, true, inverse);
        else
            split_lanes(x, splits, level, false, inverse);
    }
}

INLINE void apply_twists(cvec_t *x, const column_tables_t *tables, size_t group, size_t column,
                         bool inverse)
{
    if (tables->twists) {
        const twists_t *at =
            (const twists_t *)tables->twists + (group * tables->columns + column) * LEGS;
        UNROLL for (unsigned leg = 0; leg < LEGS; leg++) x[leg] =
            cvec_mul(x[leg], inverse ? at[leg].untwist : at[leg].twist);
        return;
    }
    const twists_t *row = (const twists_t *)tables->row_twists + group * LEGS;
    const twists_t *step = (const twists_t *)tables->step_twists + column;
    UNROLL for (unsigned leg = 0; leg < LEGS; leg++)
    {
        x[leg] = cvec_mul(x[leg], inverse ? cvec_mul(row[leg].untwist, step->untwist)
                                          : cvec_mul(row[leg].twist, step->twist));
    }
}

INLINE void run_columns(const column_tables_t *shared, const column_job_t *job, column_mode_t mode)
{
    const bool plain = mode == COLUMNS_LOAD_PLAIN || mode == COLUMNS_STORE_PLAIN;
    const bool loads = mode != COLUMNS_STORE && mode != COLUMNS_STORE_PLAIN;
    const bool stores = mode != COLUMNS_LOAD && mode != COLUMNS_LOAD_PLAIN;
    const column_tables_t tables = *shared; /* a copy, which stores to the data cannot change */
    const size_t group = job->group, last = job->last, stride = tables.groups * tables.row_stride;
    const cvec_t *in = (const cvec_t *)job->in + group * tables.row_stride;
    cvec_t *out = (cvec_t *)job->out + group * tables.row_stride;
    const weights_t *weights = plain ? NULL : (const weights_t *)tables.weights + group * 2 * LEGS;
    chains_t chains = {.multiplier = vec_splat(job->multiplier)};
    if (stores && !plain)
        chains_load(&chains, &tables, job);
    if (stores) {
        chains.roundoff = *(const vec_t *)job->watch->roundoff;
        chains.size = *(const vec_t *)job->watch->size;
        chains.energy = *(const vec_t *)job->watch->energy;
    }
    for (size_t column = job->first; column < last; column++) {
        size_t index = group * tables.columns + column;
        const root_t *twiddles = tables.twiddles + index * (LEGS - 1);
        const word_marks_t *marks = plain ? NULL : tables.marks + index * 2 * LEGS;
        cvec_t x[LEGS];
        UNROLL for (unsigned leg = 0; leg < LEGS; leg++) x[leg] = in[column + leg * stride];
        if (stores) {
            chains.energy += energy_of(x);
            apply_twiddles(x, LEGS, twiddles, true);
            dft_inverse(x, LEGS, NULL);
            apply_twists(x, &tables, group, column, true);
            transform_lanes(x, &tables, true);
            if (plain)
                round_only(&chains, x);
            else
                round_and_carry(&chains, x, weights, marks);
        }
        if (loads) {
            if (!plain)
                apply_weights(x, weights, marks);
            transform_lanes(x, &tables, false);
            apply_twists(x, &tables, group, column, false);
            dft(x, LEGS, NULL);
            apply_twiddles(x, LEGS, twiddles, false);
        }
        UNROLL for (unsigned leg = 0; leg < LEGS; leg++) out[column + leg * stride] = x[leg];
    }
    if (stores && !plain)
        chains_store(&chains, job);
    if (stores) {
        *(vec_t *)job->watch->roundoff = chains.roundoff;
        *(vec_t *)job->watch->size = chains.size;
        *(vec_t *)job->watch->energy = chains.energy;
    }
}

/* out = multiplier*in + b*y with carries, or with `absorb` just the carries added to out. */
INLINE void run_carries(const column_tables_t *tables, const column_job_t *job, double b,
                        const double *y, bool absorb)
{
    const size_t stride = 2 * tables->groups * tables->row_stride, last = 2 * job->last;
    const size_t start = 2 * job->group * tables->row_stride;
    const word_marks_t *marks = tables->marks + job->group * tables->columns * 2 * LEGS;
    const vec_t *in = (const vec_t *)job->in, *other = (const vec_t *)y;
    vec_t *out = (vec_t *)job->out;
    chains_t chains = {.multiplier = vec_splat(job->multiplier)};
    chains_load(&chains, tables, job);
    for (size_t word = 2 * job->first; word < last; word++) {
        UNROLL for (unsigned leg = 0; leg < LEGS; leg++)
        {
            size_t at = start + word + leg * stride;
            vec_t sum = absorb ? out[at] : vec_fma(chains.multiplier, in[at], b * other[at]);
            sum += chains.carry[leg];
            out[at] =
                absorb && word + 1 == last
                    ? sum
                    : carry_word(&chains, leg, sum, marks[(word / 2 * LEGS + leg) * 2 + word % 2]);
        }
    }
    if (!absorb)
        chains_store(&chains, job);
}
