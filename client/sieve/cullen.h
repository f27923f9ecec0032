/* (k*b^n + c)/q, where k and c are linear in n, as in the numbers of Cullen and Woodall. */
#pragma once

#include "client/sieve/lanes.h"
#include "common/range/factor.h"

bool cullen_applies(const band_t *band);

/* Adds each of these primes that divides the numerator of a candidate that is alive. */
void cullen_find(const band_t *band, const lanes_t *lanes, const uint64_t *p, size_t count,
                 factor_list_t *found);
