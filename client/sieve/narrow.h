/* Linear forms with many d and few n. Here it is quicker to solve for d: p divides d*b^n + c when
 * d = -c * b^-n mod p, which takes one product for each n however many d there are. */
#pragma once

#include "client/sieve/primes.h"
#include "common/range/factor.h"

/* Whether this is the quicker way for the band, for primes from `from` on. */
bool narrow_applies(const band_t *band, uint64_t from);

/* Adds each of up to PRIMES_CHUNK primes that divides a candidate that is alive, and not the base.
 */
void narrow_find(const band_t *band, const lanes_t *lanes, const uint64_t *p, size_t count,
                 factor_list_t *found);
