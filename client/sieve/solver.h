/* Sieves rows in x = base^n: by roots, classes and logarithms, or by narrow.h if that is quicker.
 */
#pragma once

#include "client/sieve/lanes.h"
#include "common/range/factor.h"

typedef struct solver solver_t;

/* For a band whose rows are all in x, or none. */
bool solver_applies(const band_t *band);

/* The band needs a candidate alive. It may lose candidates, but not gain any. */
solver_t *solver_new(const band_t *band, size_t threads);

/* Accepts NULL. */
void solver_free(solver_t *solver);

/* Adds each of up to PRIMES_CHUNK rising primes that divides a candidate that is alive. One that
 * divides the base or q may come with other places too. Threads of different numbers may call it at
 * once. */
void solver_find(solver_t *solver, size_t thread, const lanes_t *lanes, const uint64_t *p,
                 size_t count, factor_list_t *found);
