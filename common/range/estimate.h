/* What searching a range should take, and what it should find. */
#pragma once

#include "common/range/range.h"

typedef struct {
    uint64_t candidates;
    double survivors; /* of a sieve that stops when a factor costs as much as a test */
    uint64_t depth;   /* of that sieve, at the largest n */
    double seconds;   /* to sieve, and to test each survivor once, on the core of cost.h */
    double primes;
} estimate_t;

/* For a finished range of any size, in a few milliseconds. The same range always gives the same
 * figures. They come from a sample, so they are good to about a tenth. */
estimate_t estimate_range(const range_t *range);
