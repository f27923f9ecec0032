/* For a chunk of primes, the values y = base^-n at which each prime divides each sequence. They are
 * the roots of c*y^2 + b*y + a, as common/range/factor.c explains. */
#pragma once

#include "client/sieve/band_plan.h"
#include "client/sieve/primes.h"

typedef struct {
    size_t count;
    uint64_t p[PRIMES_CHUNK];    /* in another order than they were given */
    uint64_t base[PRIMES_CHUNK]; /* mod p */

    /* The roots of the prime i are y[i * slots + k] for k < slots, with 0 for none. Each sequence
     * has two slots if it is quadratic, and one if not. */
    uint64_t *y;
    size_t slots;
    size_t capacity; /* primes; fewer than PRIMES_CHUNK if there are many sequences */
} roots_t;

void roots_init(roots_t *roots, const band_plan_t *plan);
void roots_clear(roots_t *roots);

/* Needs count <= roots->capacity. */
void roots_find(roots_t *roots, const band_plan_t *plan, const lanes_t *lanes, const uint64_t *p,
                size_t count);
