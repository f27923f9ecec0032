/* The outermost pass: weights, the levels across the lanes, the twist and one butterfly of four
 * legs; the same backwards; and between the two, rounding and carries. */
#pragma once

#include "common/arith/kernel/passes.h"

typedef struct {
    cvec_t twist, untwist;
} twists_t;

typedef struct {
    vec_t value, inverse;
} pattern_t;

INLINE const pattern_t *pattern_at(const pattern_t *first, size_t bytes)
{
    return (const pattern_t *)((const char *)first + bytes);
}

/* What stays the same, or in registers, from column to column. */
typedef struct {
    vec_t carry[LEGS];
    vec_t roundoff, size, energy;
    vec_t multiplier;
    const pattern_t *radices;
} chains_t;

INLINE void chains_load(chains_t *chains, const column_tables_t *tables,
                        const column_piece_t *piece)
{
    UNROLLED (leg, 0, LEGS)
        chains->carry[leg] = piece->fresh ? vec_splat(0) : ((const vec_t *)piece->carries)[leg];
    chains->radices = (const pattern_t *)tables->radices;
}

INLINE void chains_store(const chains_t *chains, const column_piece_t *piece)
{
    UNROLLED (leg, 0, LEGS)
        ((vec_t *)piece->carries)[leg] = chains->carry[leg];
}

INLINE void watch_load(chains_t *chains, const roundoff_watch_t *watch)
{
    chains->roundoff = *(const vec_t *)watch->roundoff;
    chains->size = *(const vec_t *)watch->size;
    chains->energy = *(const vec_t *)watch->energy;
}

INLINE void watch_store(const chains_t *chains, roundoff_watch_t *watch)
{
    *(vec_t *)watch->roundoff = chains->roundoff;
    *(vec_t *)watch->size = chains->size;
    *(vec_t *)watch->energy = chains->energy;
}

/* Returns the balanced word that `sum` leaves, and keeps the rest as the leg's carry. */
INLINE vec_t carry_word(chains_t *chains, size_t leg, vec_t sum, const word_marks_t *marks)
{
    const pattern_t *radix = pattern_at(chains->radices, marks->radices);
    chains->carry[leg] = vec_round_product(sum, radix->inverse);
    return vec_fnma(chains->carry[leg], radix->value, sum);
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
    UNROLLED (leg, 1, LEGS) {
        re = vec_fma(x[leg].re, x[leg].re, re);
        im = vec_fma(x[leg].im, x[leg].im, im);
    }
    return re + im;
}

INLINE vec_t *word_of(cvec_t *point, size_t word)
{
    return word ? &point->im : &point->re;
}

INLINE void round_and_carry(chains_t *chains, cvec_t *x, const pattern_t *weights,
                            const word_marks_t *marks)
{
    UNROLLED (word, 0, 2) {
        UNROLLED (leg, 0, LEGS) {
            size_t i = 2 * leg + word;
            vec_t unweight = pattern_at(weights, marks[i].weights)->inverse;
            vec_t whole = round_watched(chains, *word_of(&x[leg], word), unweight);
            vec_t sum = vec_fma(whole, chains->multiplier, chains->carry[leg]);
            *word_of(&x[leg], word) = carry_word(chains, leg, sum, &marks[i]);
        }
    }
}

INLINE void apply_weights(cvec_t *x, const pattern_t *weights, const word_marks_t *marks)
{
    UNROLLED (i, 0, 2 * LEGS)
        *word_of(&x[i / 2], i % 2) *= pattern_at(weights, marks[i].weights)->value;
}

/* One level of the transform across the lanes: z += c * (z's partner lane). */
INLINE cvec_t split(cvec_t z, cvec_t c, size_t level, bool opposite_roots)
{
    size_t distance = LANES / 2 >> level;
#if LANES >= 4
    /* c is real in the lower half and imaginary in the upper one; the table holds what is left. */
    if (opposite_roots && level == 1)
        return (cvec_t){vec_fma(c.re, vec_swap_quarters(z.re, z.im), z.re),
                        vec_fma(c.im, vec_swap_quarters(z.im, z.re), z.im)};
#endif
    cvec_t partner = {vec_swap(z.re, distance), vec_swap(z.im, distance)};
    z = cvec_scale_add(c.re, partner, z);
    if (opposite_roots && level == 0) /* c is real */
        return z;
    return (cvec_t){vec_fnma(c.im, partner.im, z.re), vec_fma(c.im, partner.re, z.im)};
}

/* Splitting by -c undoes a level, up to a factor. */
INLINE void split_all(cvec_t *x, size_t count, const cvec_t *splits, bool opposite_roots,
                      bool inverse)
{
    UNROLLED (step, 0, LANE_LEVELS) {
        size_t level = inverse ? LANE_LEVELS - 1 - step : step;
        cvec_t c = inverse ? (cvec_t){-splits[level].re, -splits[level].im} : splits[level];
        UNROLLED (i, 0, count)
            x[i] = split(x[i], c, level, opposite_roots);
    }
}

/* Where a piece has got to, in the data and in the tables. A copy of its own spares the loop from
 * working the addresses out afresh after every store. */
typedef struct {
    const cvec_t *in;
    cvec_t *out;
    size_t stride, ahead;
    const cvec_t *splits;
    bool opposite_roots;
    const twists_t *twists,
        *row_twists; /* with row_twists, one for each column; else for each leg */
    const root_t *twiddles;
    const pattern_t *weights;
    const word_marks_t *marks;
} column_cursor_t;

INLINE column_cursor_t cursor_of(const column_tables_t *tables, const column_piece_t *piece,
                                 bool plain)
{
    size_t point = piece->group * tables->row_stride + piece->first;
    size_t column = piece->group * tables->columns + piece->first;
    column_cursor_t at = {.in = (const cvec_t *)piece->in + point,
                          .out = (cvec_t *)piece->out + point,
                          .stride = tables->groups * tables->row_stride,
                          .ahead = piece->ahead,
                          .splits = (const cvec_t *)tables->splits,
                          .opposite_roots = tables->opposite_roots,
                          .twiddles = tables->twiddles + column * (LEGS - 1)};
    if (tables->twists) {
        at.twists = (const twists_t *)tables->twists + column * LEGS;
    } else {
        at.twists = (const twists_t *)tables->step_twists + piece->first;
        at.row_twists = (const twists_t *)tables->row_twists + piece->group * LEGS;
    }
    if (!plain) {
        at.weights =
            (const pattern_t *)tables->weights + piece->group * 2 * LEGS * WEIGHT_PATTERNS(LANES);
        at.marks = tables->marks + column * 2 * LEGS;
    }
    return at;
}

INLINE void cursor_advance(column_cursor_t *at, size_t columns, bool plain)
{
    at->in += columns;
    at->out += columns;
    at->twists += at->row_twists ? columns : columns * LEGS;
    at->twiddles += columns * (LEGS - 1);
    if (!plain)
        at->marks += columns * 2 * LEGS;
}

/* One column is a long chain of dependent operations, and two keep the processor busier. With four
 * lanes, the registers that two would spill cost more than that gains: 5% of a squaring on Zen 3.
 */
#define WIDTH (LANES == 4 ? 1 : 2)

/* Below, x holds the legs of `width` columns, from the cursor on. */

INLINE void transform_lanes(cvec_t *x, size_t width, column_cursor_t *at, bool inverse)
{
    RELOAD(at->splits);
    if (at->opposite_roots)
        split_all(x, width * LEGS, at->splits, true, inverse);
    else
        split_all(x, width * LEGS, at->splits, false, inverse);
}

INLINE cvec_t twist_of(const twists_t *twists, bool inverse)
{
    return inverse ? twists->untwist : twists->twist;
}

INLINE void apply_twists(cvec_t *x, size_t width, column_cursor_t *at, bool inverse)
{
    RELOAD(at->twists);
    if (!at->row_twists) {
        UNROLLED (i, 0, width * LEGS)
            x[i] = cvec_mul(x[i], twist_of(at->twists + i, inverse));
        return;
    }
    UNROLLED (i, 0, width * LEGS)
        x[i] = cvec_mul(x[i], cvec_mul(twist_of(at->row_twists + i % LEGS, inverse),
                                       twist_of(at->twists + i / LEGS, inverse)));
}

INLINE void twiddle_columns(cvec_t *x, size_t width, column_cursor_t *at, bool inverse)
{
    RELOAD(at->twiddles);
    UNROLLED (i, 0, width)
        apply_twiddles(x + i * LEGS, LEGS, at->twiddles + i * (LEGS - 1), inverse);
}

INLINE void finish_inverse(cvec_t *x, size_t width, column_cursor_t *at, chains_t *chains,
                           bool plain)
{
    UNROLLED (i, 0, width)
        chains->energy += energy_of(x + i * LEGS);
    twiddle_columns(x, width, at, true);
    UNROLLED (i, 0, width)
        dft_inverse(x + i * LEGS, LEGS, NULL);
    apply_twists(x, width, at, true);
    if (plain)
        return;
    transform_lanes(x, width, at, true);
    UNROLLED (i, 0, width)
        round_and_carry(chains, x + i * LEGS, at->weights, at->marks + i * 2 * LEGS);
}

INLINE void start_forward(cvec_t *x, size_t width, column_cursor_t *at, bool plain)
{
    if (!plain) {
        RELOAD(at->marks);
        UNROLLED (i, 0, width)
            apply_weights(x + i * LEGS, at->weights, at->marks + i * 2 * LEGS);
        transform_lanes(x, width, at, false);
    }
    apply_twists(x, width, at, false);
    UNROLLED (i, 0, width)
        dft(x + i * LEGS, LEGS, NULL);
    twiddle_columns(x, width, at, false);
}

INLINE void pass_columns(column_cursor_t *at, chains_t *chains, size_t width, column_mode_t mode)
{
    cvec_t x[WIDTH * LEGS];
    const cvec_t *in = at->in;
    UNROLLED (leg, 0, LEGS) {
        RELOAD(in);
        UNROLLED (i, 0, width)
            x[i * LEGS + leg] = in[i];
        in += at->stride;
    }
    if (at->ahead) {
        UNROLLED (leg, 0, LEGS) {
            UNROLLED (line, 0, (width * sizeof(cvec_t) + CACHE_LINE - 1) / CACHE_LINE)
                prefetch_line((const char *)(at->in + leg * at->stride + at->ahead) +
                              line * CACHE_LINE);
        }
    }
    if (mode & COLUMNS_STORE)
        finish_inverse(x, width, at, chains, mode & COLUMNS_PLAIN);
    if (mode & COLUMNS_LOAD)
        start_forward(x, width, at, mode & COLUMNS_PLAIN);
    cvec_t *out = at->out;
    UNROLLED (leg, 0, LEGS) {
        RELOAD(out);
        UNROLLED (i, 0, width)
            out[i] = x[i * LEGS + leg];
        out += at->stride;
    }
    cursor_advance(at, width, mode & COLUMNS_PLAIN);
}

INLINE void run_columns(const column_tables_t *tables, const column_piece_t *piece,
                        column_mode_t mode)
{
    const bool stores = mode & COLUMNS_STORE, carries = stores && !(mode & COLUMNS_PLAIN);
    chains_t chains = {.multiplier = vec_splat(piece->multiplier)};
    if (carries)
        chains_load(&chains, tables, piece);
    if (stores)
        watch_load(&chains, piece->watch);
    column_cursor_t at = cursor_of(tables, piece, mode & COLUMNS_PLAIN);
    size_t left = piece->last - piece->first;
    for (; left >= WIDTH; left -= WIDTH)
        pass_columns(&at, &chains, WIDTH, mode);
    if (left > 0)
        pass_columns(&at, &chains, 1, mode);
    if (carries)
        chains_store(&chains, piece);
    if (stores)
        watch_store(&chains, piece->watch);
}

/* out = multiplier*in + b*y with carries, or with `absorb` just the carries added to out. */
INLINE void run_carries(const column_tables_t *tables, const column_piece_t *piece, double b,
                        const double *y, bool absorb)
{
    const size_t stride = 2 * tables->groups * tables->row_stride, last = 2 * piece->last;
    const size_t start = 2 * piece->group * tables->row_stride;
    const word_marks_t *marks = tables->marks + piece->group * tables->columns * 2 * LEGS;
    const vec_t *in = (const vec_t *)piece->in, *other = (const vec_t *)y;
    vec_t *out = (vec_t *)piece->out;
    chains_t chains = {.multiplier = vec_splat(piece->multiplier)};
    chains_load(&chains, tables, piece);
    for (size_t word = 2 * piece->first; word < last; word++) {
        UNROLLED (leg, 0, LEGS) {
            size_t at = start + word + leg * stride;
            vec_t sum = absorb ? out[at] : vec_fma(chains.multiplier, in[at], b * other[at]);
            sum += chains.carry[leg];
            out[at] =
                absorb && word + 1 == last
                    ? sum
                    : carry_word(&chains, leg, sum, &marks[(word / 2 * LEGS + leg) * 2 + word % 2]);
        }
    }
    if (!absorb)
        chains_store(&chains, piece);
}
