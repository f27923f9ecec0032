/* How a sieve thins out the candidates of a range's n_lo..n_hi. */
#pragma once

#include "common/range/range.h"

/* Whether only a prime n can give a prime, as with repunits and n#. */
bool survival_needs_prime_n(const range_t *range);

/* No prime below this divides a typical candidate that is worth a test. */
double survival_least_factor(const range_t *range);

/* By Mertens's theorem, the share that is left falls as 1 / ln(p), from the least factor on. */
double survival_smooth(double least_factor, double from, double to);

/* The expected share of the candidates left by a sieve to `from` that are still left at `to`. Where
 * a few special primes remove many, it counts those one by one. */
double survival_between(const range_t *range, uint64_t from, uint64_t to);
