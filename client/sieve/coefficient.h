/* The coefficients of sequences, reduced mod each prime of a chunk. A power of the radix that is
 * too large for a word is worked out once for each prime, however many coefficients have it. */
#pragma once

#include "client/sieve/primes.h"
#include "common/number/sparse.h"

/* The most columns that share one inversion. */
#define COEFFICIENT_INVERSES 8

/* Up to here, Euclid's method inverts a number sooner than the lanes do. */
#define COEFFICIENT_SMALL 16

/* One residue for each prime of a chunk. */
typedef uint64_t column_t[PRIMES_CHUNK];

/* The large powers in some coefficients of one radix. All zeros is an empty list. */
typedef struct {
    uint64_t radix;
    bool are_inverted;   /* each stands for its inverse, if the radix is small */
    uint64_t *exponents; /* free it */
    size_t count, capacity;
} coefficient_powers_t;

/* constant + sign * the large terms. */
typedef struct {
    int64_t constant;
    const sparse_term_t *large;
    int large_count, sign;
} coefficient_t;

/* sign * sparse, whose terms must outlive it. Its large powers are added to `powers`. */
coefficient_t coefficient_make(const sparse_t *sparse, int sign, coefficient_powers_t *powers);

/* Call it once all the coefficients are made. */
void coefficient_sort_powers(coefficient_powers_t *powers);

/* A chunk of primes, with the powers mod each. All zeros is ready for use. */
typedef struct {
    const lanes_t *lanes;
    const uint64_t *p;
    size_t count;

    const coefficient_powers_t *powers;
    uint64_t *values; /* free it */
    size_t capacity;
} coefficient_chunk_t;

/* How many primes a chunk should have, if so many columns are to stay in the cache. */
size_t coefficient_chunk_size(size_t columns);

/* The primes and the powers must last while the chunk is used. */
void coefficient_start(coefficient_chunk_t *chunk, const coefficient_powers_t *powers,
                       const lanes_t *lanes, const uint64_t *p, size_t count);

void coefficient_reduce(const coefficient_chunk_t *chunk, uint64_t *value,
                        const coefficient_t *coefficient);

/* Inverts from 1 to COEFFICIENT_INVERSES columns in place. A 0 stays 0. */
void coefficient_invert(const coefficient_chunk_t *chunk, column_t *columns, size_t count);

/* power = base^-exponent, for a base from 2 to COEFFICIENT_SMALL. */
void coefficient_inverse_power(const coefficient_chunk_t *chunk, uint64_t *power, uint64_t base,
                               uint64_t exponent);
