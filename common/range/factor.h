/* Factors of a band's candidates, and the tiny ones in particular.
 *
 * Primes up to FACTOR_TINY_MAX remove most candidates, and do so faster than their factors could be
 * read. So those are never sent or stored: whoever needs them finds them again here. */
#pragma once

#include "common/number/quick.h"
#include "common/range/band.h"

#include <stdatomic.h>

/* The sieve is exact up to here. */
#define FACTOR_MAX (UINT64_C(1) << 62)

typedef struct {
    uint64_t p;
    uint64_t index; /* of the candidate in its band */
} factor_t;

/* All zeros is an empty list. */
typedef struct {
    factor_t *items; /* free it */
    size_t count, capacity;
} factor_list_t;

void factor_list_add(factor_list_t *list, factor_t factor);

/* By rising p, then by rising index. */
void factor_list_sort(factor_list_t *list);

typedef void factor_fn(void *context, factor_t factor);

/* Removes every candidate that has a tiny prime factor other than itself. It takes a few
 * milliseconds, and a few nanoseconds for each candidate; but a few microseconds for each where the
 * rows are CULLEN or GENERAL, or have gaps. A place that is no candidate
 * stays alive: band_remove_trivial removes those. It gives up once `stop`, which may be NULL, is
 * set. */
void factor_remove_tiny(band_t *band, const atomic_bool *stop);

/* The same for one tiny prime. `removed`, which may be NULL, hears of each candidate. */
void factor_remove_by(band_t *band, uint64_t p, factor_fn *removed, void *context);
