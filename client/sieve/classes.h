/* From the roots of a chunk of primes to the classes of n that are left to search: those that the
 * power residues allow, and that still hold a candidate. plan.h explains both. */
#pragma once

#include "client/sieve/roots.h"

/* Equations y * base^n = 1 mod p, in columns for the lanes. Those of one prime are adjacent. */
typedef struct {
    size_t count, capacity;
    uint64_t *p, *base, *y;
    uint64_t *n;        /* the least in the class */
    uint64_t *sequence; /* its place in the plan */
} equations_t;

typedef struct {
    equations_t equations;

    /* The primes that have any equation. */
    size_t count;
    uint64_t p[PRIMES_CHUNK];
    uint64_t base[PRIMES_CHUNK];
    uint64_t stride[PRIMES_CHUNK];  /* the modulus of its classes */
    size_t first[PRIMES_CHUNK + 1]; /* its first equation, and the next prime's */

    /* Private. */
    equations_t whole; /* one for each root, before it is narrowed */
} classes_t;

/* All zeros is ready for use. */
void classes_clear(classes_t *classes);

void classes_find(classes_t *classes, const band_plan_t *plan, const lanes_t *lanes,
                  const roots_t *roots);
