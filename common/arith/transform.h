/* Products of polynomials in a ring_t, by a transform of W words.
 *
 * A product is: the column pass (transform_columns), the rows with the leaves between them
 * (transform_multiply), and the column pass back. The engines drive the column pass themselves,
 * since they differ in what happens to the words. kernel.h describes the layout, and
 * docs/transform.md the method. */
#pragma once

#include "common/arith/layout.h"
#include "common/arith/ring.h"
#include "common/arith/team.h"

typedef struct {
    const kernel_ops_t *ops;
    layout_t layout;
    size_t segment; /* the words in a lane */
    size_t rows;
    size_t row_size; /* doubles from one row to the next */
    column_tables_t columns;
    pass_t group_pass, passes[MAX_PASSES];
    point_tables_t points;
    leaf_pair_t *pairs; /* rows/2 stages of columns/leaf pairs */
    team_t *team;
    roundoff_watch_t *watches; /* one for each member of the team */
    double per_energy[2];      /* see roundoff.h */
    bool too_energetic;        /* since the round-off was last taken */
} transform_t;

/* `narrow` is that of the words' radix_t. */
transform_t *transform_new(const kernel_ops_t *ops, const layout_t *layout, const ring_t *ring,
                           uint64_t narrow);
void transform_free(transform_t *transform);

/* Room for `count` doubles, zeroed, aligned for any kernel. Release it with free(). */
double *transform_alloc(size_t count) __attribute__((returns_nonnull));

/* The doubles in a buffer of the transform's layout, and where word j is among them. */
size_t transform_size(const transform_t *transform);
size_t transform_position(const transform_t *transform, size_t word);

/* The row that the column pass fills with the frequencies that are k modulo the rows. */
size_t transform_row_of(const transform_t *transform, size_t k);

/* A member's share of the columns, with its watch. It ends where the next member's begins. */
column_piece_t transform_share(const transform_t *transform, unsigned member, const double *in,
                               double *out, double multiplier);

/* Doubles from one group's carries to the next group's: a spare vector, then one for each leg. */
#define CARRIES_STRIDE ((size_t)(LEGS + 1) * MAX_LANES)

/* Runs the column pass on the piece's columns of every group. A store destroys `in`. */
void transform_columns(const transform_t *transform, column_mode_t mode,
                       const column_piece_t *piece);

/* Turns the output of the column pass into a *spectrum*: a factor for transform_multiply. */
void transform_rows(const transform_t *transform, double *data);

/* Leaves x*y in `work`, ready for the column pass. x is a spectrum, or NULL when `work` holds the
 * output of the column pass in its place. y is a spectrum, or NULL to square. */
void transform_multiply(transform_t *transform, double *work, const double *x, const double *y);

/* The largest round-off since the last call; 0.5 if a product was too large for it to be known. */
double transform_take_roundoff(transform_t *transform);
