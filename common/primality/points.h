/* The evenly spaced values of a Fermat test from which its proof is made.
 *
 * Point i, for 0 < i < 2^depth, is the power whose exponent is N - 1 without its lowest i * spacing
 * bits. Points wait in the engine's own form while there is room, which spares two conversions
 * each, and go to a file beside the checkpoint when there is not, or when the test is saved. */
#pragma once

#include "common/arith/mod.h"

typedef struct points points_t;

/* The least spacing at which 2^depth segments cover the bits of N - 1. */
uint64_t points_spacing(const mpz_t n, int depth);

points_t *points_new(mod_t *mod, int depth);
void points_free(points_t *points);
int points_depth(const points_t *points);

/* Names the checkpoint, beside which an earlier run may have left points. Without one, or when the
 * disk fails, the points stay in memory. */
void points_attach(points_t *points, const char *checkpoint_path);

/* Replaces any earlier value, as after a roll-back. */
void points_put(points_t *points, size_t index, const residue_t *x);

/* False if the point is lost or damaged. */
bool points_get(points_t *points, size_t index, residue_t *x);

/* Makes every point so far durable. Needs points_attach(). */
bool points_flush(points_t *points, err_t *err);
