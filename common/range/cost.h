/* What work costs, in seconds on one core of a reference machine with AVX-512. The figures size
 * units, give credit and choose the depth of a sieve, so only their ratios need to be good. */
#pragma once

#include "common/range/range.h"

/* One Fermat test, on the engine that the number's terms allow. */
double cost_test_seconds(const char *expression, uint64_t digits);
double cost_candidate_seconds(const candidate_t *candidate);

/* Sieving the range's n_lo..n_hi, as one band, by the primes in from..to. */
double cost_sieve_seconds(const range_t *range, uint64_t from, uint64_t to);

/* The `to`, in from..limit, at which that takes about `seconds`. */
uint64_t cost_sieve_reach(const range_t *range, uint64_t from, uint64_t limit, double seconds);

/* The depth at which removing a candidate of the range's n_lo..n_hi costs as much as testing one,
 * given that `alive` of them are left by a sieve to `depth`. It is in depth..FACTOR_MAX. */
uint64_t cost_best_depth(const range_t *range, uint64_t depth, uint64_t alive);
