/* The error model: how large a product's round-off will be, and when it is in doubt.
 *
 * Take the words as independent, and uniform over their balanced range, with variance v once they
 * are weighted. A word of the square is then a sum of W products, of size v*sqrt(W). Each of the
 * log2(W) levels of the transform adds its own relative error near 2^-53, and spreads it evenly
 * over the twisted words. So the round-off has the standard deviation
 *
 *     c * 2^-53 * sqrt(log2 W) * v * sqrt(W) * gain * exposure.
 *
 * The gain is what untwisting and recombining the two roots make of it in the worst word. The
 * exposure, at most 1, credits a ring in which few words are near the worst. Only c is measured,
 * and tests/bench/roundoff.c holds the model against real products.
 *
 * Watching the round-off is not enough. An error of 0.7 looks like one of 0.3, and words that
 * repeat can put such an error in a single word. So the transform also measures the product's
 * energy, the sum of its squared values, which gives the deviation for the actual operands. */
#pragma once

#include "common/arith/layout.h"
#include "common/arith/ring.h"

/* A product is in doubt past any of these three. */
#define DOUBTFUL_ROUNDOFF 0.4
#define DOUBTFUL_DEVIATION 0.07 /* an error, at 0.6, is then 8.5 deviations away */
#define DOUBTFUL_WORD 0x1.cp49  /* a lone word's own last roundings stay under 0.4 */

/* The most that a plan may expect: doubt must stay rare, also where few words make the energy
 * swing. */
double roundoff_limit(const ring_t *ring, size_t words);

double roundoff_weighted(const kernel_ops_t *ops, const ring_t *ring, size_t words);

/* For operands of `filled` words of the given radix, and zeros above them. */
double roundoff_padded(const kernel_ops_t *ops, double radix, size_t filled, size_t words);

/* The squared deviation for each unit of energy that the column pass finds in a root's lanes. */
double roundoff_per_energy(const kernel_ops_t *ops, const ring_t *ring, size_t words, int root);
