/* k*n! + c and k*n# + c. One running product serves every row. */
#pragma once

#include "client/sieve/lanes.h"
#include "common/range/factor.h"

bool factorial_applies(const band_t *band);

/* Adds each of these rising primes that divides a candidate that is alive. */
void factorial_find(const band_t *band, const lanes_t *lanes, const uint64_t *p, size_t count,
                    factor_list_t *found);
