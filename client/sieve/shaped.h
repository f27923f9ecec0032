/* Numbers whose factors have a known shape, so that only those need be tried. A prime factor of
 * 2^n - 1, for an odd prime n, is 1 mod 2n and +-1 mod 8. An odd one of b^(2^n) + 1 is
 * 1 mod 2^(n+1). */
#pragma once

#include "client/sieve/lanes.h"
#include "common/range/factor.h"

/* Whether every candidate that is alive is such a number. 2^n - 1 for a composite n is not. */
bool shaped_applies(const band_t *band);

/* A stretch that is shorter than this spends most of its time in starting. */
uint64_t shaped_shortest(const band_t *band);

/* Adds each p in from..to that divides the numerator of a place that is alive. Not every such p is
 * prime. */
void shaped_find(const band_t *band, const lanes_t *lanes, uint64_t from, uint64_t to,
                 factor_list_t *found);
