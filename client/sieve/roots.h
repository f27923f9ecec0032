/* For a chunk of primes, the values y = base^-n at which each prime divides the numerator of each
 * sequence of one base. */
#pragma once

#include "client/sieve/band_plan.h"
#include "common/range/factor.h"

/* All zeros is ready for use. */
typedef struct {
    const band_plan_family_t *family;
    size_t count;
    column_t p;    /* in another order than they were given */
    column_t base; /* mod p */

    /* The roots of the prime i are y[i * slots + k] for k < slots, with 0 for none. Each sequence
     * has two slots if the family is quadratic, and one if not. */
    uint64_t *y;
    size_t slots;

    /* Private. */
    size_t room;
    coefficient_chunk_t coefficients;
} roots_t;

void roots_clear(roots_t *roots);

/* The most primes that roots_find takes: fewer than PRIMES_CHUNK if there are many sequences. */
size_t roots_capacity(const band_plan_family_t *family);

/* Roots say nothing where p divides the base or a whole numerator. There, each place that is alive
 * and that p may divide is added to `found` at once. */
void roots_find(roots_t *roots, const band_t *band, const band_plan_family_t *family,
                const lanes_t *lanes, const uint64_t *p, size_t count, factor_list_t *found);
