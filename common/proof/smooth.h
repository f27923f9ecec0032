/* The orders of the roots of unity with which a prime could be disguised as a composite. */
#pragma once

#include "common/number/sparse.h"

#define SMOOTH_BOUND (1U << 24)

/* The part of N - 1 that is made of primes under SMOOTH_BOUND, with each power cut off near 64
 * bits. Needs N >= 2. `sparse` is as for mod_new(), and makes the time independent of N's size. */
void smooth_part(mpz_t part, const mpz_t n, const sparse_t *sparse);
