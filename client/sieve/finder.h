/* Finds and checks the factors in a stretch of p, on any number of threads. */
#pragma once

#include "common/arith/mod.h"
#include "common/range/factor.h"

typedef struct finder finder_t;

/* The band needs a candidate alive. Between calls it must lose the candidates whose factors were
 * found. It may lose others, but not gain any. */
finder_t *finder_new(const band_t *band, kernel_t kernel, int threads);
void finder_free(finder_t *finder);

/* A stretch from p that is shorter than this wastes time in starting, or leaves lanes empty. */
uint64_t finder_shortest(const finder_t *finder, uint64_t p);

/* Sets `found` to every prime p in from..*to that is a proper factor of a candidate that is alive,
 * sorted. It may first lower *to, though not below `from`, so that the primes fill the lanes.
 * Needs from > FACTOR_TINY_MAX. It fails if the arithmetic gave a false factor. */
bool finder_run(finder_t *finder, uint64_t from, uint64_t *to, factor_list_t *found, err_t *err);
