/* (n^degree + 1)/q for a degree that is a power of two: the generalised Fermat numbers, by their
 * base. An odd prime factor is 1 mod 2*degree, and n is then one of `degree` roots of -1. */
#pragma once

#include "client/sieve/lanes.h"
#include "common/range/factor.h"

bool power_applies(const band_t *band);

/* Adds each p in from..to that divides the numerator of a candidate that is alive. Not every
 * such p is prime. */
void power_find(const band_t *band, const lanes_t *lanes, uint64_t from, uint64_t to,
                factor_list_t *found);

/* A span of p that holds enough numbers of the right shape to repay starting on it. */
uint64_t power_shortest(const band_t *band);
