/* What the sieve works out once about a band, for all primes and threads to share.
 *
 * Two things narrow the search for the n with base^n = x mod p. For a divisor g of p - 1, raising
 * both sides to the power (p - 1)/g leaves a logarithm among the g-th roots of unity. It is quickly
 * found, and gives n mod the order of the base there, or shows that there is no n. And small primes
 * have emptied whole classes of n, which need no search. */
#pragma once

#include "client/sieve/coefficient.h"
#include "common/range/band.h"

/* Each g divides this, 2^4 * 3^2 * 5 * 7 * 11 * 13, which has PLAN_DIVISORS divisors. */
#define PLAN_SMOOTH 720720
#define PLAN_DIVISORS 240
#define PLAN_MAX_G 2048
_Static_assert(PLAN_DIVISORS <= UINT8_MAX + 1, "best_divisor holds a place in a byte");

/* Empty classes are noted mod each divisor of this, and those divisors add up to PLAN_CLASSES. */
#define PLAN_PERIOD 720
#define PLAN_CLASSES 2418

/* A row's numerator a*x^2 + b*x + c at x = base^n, with the sign that makes c = -1 into 1. */
typedef struct {
    const sequence_t *row;
    coefficient_t a, b, c;
    uint64_t first; /* the band's index at n_lo */

    /* A bit for each class, as band_plan_split_t places it. */
    uint8_t occupied[(PLAN_CLASSES + 7) / 8];
} band_plan_sequence_t;

/* The sequences of one base. They share a prime's logarithms and its large powers. */
typedef struct {
    uint64_t base;
    band_plan_sequence_t *sequences;
    size_t count;
    bool quadratic; /* or else every a is 0 */
    bool monic;     /* every c is 1 */
    coefficient_powers_t powers;
} band_plan_family_t;

/* How to search one class of n - n_lo mod an order: as its occupied classes mod `stride`. */
typedef struct {
    uint32_t stride;  /* a multiple of the order */
    uint32_t modulus; /* gcd(stride, PLAN_PERIOD) */
    uint32_t classes; /* the place in `occupied` of class 0 mod that */
} band_plan_split_t;

typedef struct {
    const band_t *band;
    band_plan_sequence_t *sequences; /* those with a candidate alive, by base */
    size_t count;
    band_plan_family_t *families;
    size_t family_count;
    uint32_t divisors[PLAN_DIVISORS];
    uint8_t best_divisor[PLAN_SMOOTH / 2];    /* by (p - 1)/2, its place in `divisors` */
    band_plan_split_t splits[PLAN_MAX_G + 1]; /* by order */
} band_plan_t;

/* The band needs rows in x and a candidate alive. It must outlive the plan, and may lose candidates
 * but not gain any.
 */
band_plan_t *band_plan_new(const band_t *band);
void band_plan_free(band_plan_t *plan);

/* The g to use for an odd p. */
static inline uint32_t band_plan_divisor(const band_plan_t *plan, uint64_t p)
{
    return plan->divisors[plan->best_divisor[p / 2 % (PLAN_SMOOTH / 2)]];
}

/* Whether any n - n_lo that is `offset` mod the split's stride may be alive. */
static inline bool band_plan_is_occupied(const band_plan_sequence_t *sequence,
                                         const band_plan_split_t *split, uint32_t offset)
{
    uint32_t bit = split->classes + offset % split->modulus;
    return (sequence->occupied[bit / 8] >> bit % 8) & 1;
}
