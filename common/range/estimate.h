/* What searching a range should take, and what it should find. */
#pragma once

#include "common/range/range.h"

typedef struct {
    uint64_t candidates;
    double survivors; /* of a sieve that stops when a factor costs as much as a test */
    uint64_t depth;   /* of that sieve, at the largest n */
    double sieve_seconds, test_seconds; /* on the core of cost.h, with one test of each survivor */
    double seconds;                     /* their sum */
    double primes;
} estimate_t;

/* For a finished range of any size, in some tens of milliseconds at most. The same range always
 * gives the same figures. They come from a sample, so they are good to about a tenth. */
estimate_t estimate_range(const range_t *range);

typedef enum {
    PROOFS_ALL,
    PROOFS_SOME,  /* some large finds can be proved, and others cannot */
    PROOFS_SMALL, /* only those of up to any_shape_digits */
} proofs_reach_t;

typedef struct {
    proofs_reach_t reach;
    unsigned any_shape_digits;
    double seconds; /* for the dearest proof; 0 under PROOFS_SMALL */
} estimate_proofs_t;

/* Which finds can be proved prime, judged from about a hundred places. */
estimate_proofs_t estimate_proofs(const range_t *range);
