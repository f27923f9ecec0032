/* One try of bls-plus or bls-minus, for an F of thousands of primes, as n# has. */
#pragma once

#include "common/primality/factors.h"

/* x belongs to the exponent M/2 divided by all the odd primes of F, and is used up. `unspoiled`
 * starts as F, and loses each prime whose value is 0. If N proves composite, that is the verdict.
 */
bool halving_finds_composite(run_t *run, const factors_t *factors, residue_t *x, mpz_ptr unspoiled);
