/* Progressions (b*n + c)/q, such as n*2^333333 - 1. A prime p divides those with n = -c/b mod p, so
 * its time does not grow with the number of n. */
#pragma once

#include "client/sieve/lanes.h"
#include "common/range/factor.h"

bool fixed_power_applies(const band_t *band);

/* Adds each of up to PRIMES_CHUNK primes that divides the numerator of a place that is alive. */
void fixed_power_find(const band_t *band, const lanes_t *lanes, const uint64_t *p, size_t count,
                      factor_list_t *found);
