/* What the store needs to know of a candidate's number. Naming can be slow, so it is for the thread
 * pool. Candidates are named quickest in the order of n, since a factorial or a primorial
 * then goes on from the last. */
#pragma once

#include "common/range/range.h"
#include "server/store/numbers.h"

/* n! or n#. All the rows share it, since it takes n steps to find. */
typedef struct {
    uint64_t n;             /* 0 until it is needed */
    uint64_t remainders[2]; /* by each of NAMING_PRIMES */
    long double size;       /* log10 of n#, and unused for n! */
} running_product_t;

typedef struct {
    const range_t *range;
    struct row_trail *trails; /* one for each row */
    running_product_t factorial, primorial;
} namer_t;

/* The range must outlive it. All zeros needs no clearing, and may be cleared. */
void naming_init(namer_t *namer, const range_t *range);
void naming_clear(namer_t *namer);

/* For a candidate of the namer's range that has a value. Free the expression. */
new_number_t naming_candidate(namer_t *namer, const candidate_t *candidate);

/* The base for the residues of a number that is not stored yet. `terms` may be NULL. */
int64_t naming_fermat_base(const char *expression, const sparse_t *terms);

/* A number's key, from its digits and its remainders by NAMING_PRIMES. */
extern const uint64_t NAMING_PRIMES[2];
number_key_t naming_key(uint64_t digits, uint64_t first, uint64_t second);
