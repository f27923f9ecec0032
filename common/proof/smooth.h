/* The orders of the roots of unity with which a prime could be disguised as a composite.
 * docs/proofs.md derives them. */
#pragma once

#include "common/number/sparse.h"

/* Every prime of at most this many bits is looked for in N - 1. */
#define SMOOTH_BITS 24

/* A divisor of N - 1 that holds each of its prime powers up to 2^reach, for every prime that is
 * small or divides N's base; and all the rest of N - 1 too, if that is under 2^reach. Needs N >= 2.
 * `sparse` is as for mod_new(), and makes the search for the primes independent of N's size. */
void smooth_part(mpz_t part, const mpz_t n, const sparse_t *sparse, unsigned reach);
