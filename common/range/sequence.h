/* The numbers N(n) of one row of a range, in the shape that a sieve sees. With x = base^n:
 *
 *     QUADRATIC    (a*x^2 + b*x + c) / (q * radix^t * x^s)    s is 0, 1 or 2
 *     LINEAR       (b*x + c) / (q * radix^t * x^s)            s is 0 or 1
 *     MERSENNE     2^n - 1                                    with the fields of LINEAR
 *     FERMAT       (base^(2^n) + 1) / q
 *     POWER        (n^degree + 1) / q                         the degree is 2, 4, 8, ...
 *     PROGRESSION  (b*n + c) / q
 *     CULLEN       ((k1*n + k0)*x + c1*n + c0) / q
 *     FACTORIAL    k0*n! + c0
 *     PRIMORIAL    k0*n# + c0                                 for prime n only
 *     GENERAL      anything else
 *
 * Any coefficient may be 0, or a multiple of any prime. A prime that divides neither q nor the base
 * divides a candidate exactly when it divides the numerator. For the few other primes, and for
 * GENERAL, ask candidate_mod. Whatever the kind, `formula` with `values` gives the same numbers.
 *
 * N(n) need not rise with n, and need not be a candidate: see candidate.h. */
#pragma once

#include "common/range/formula.h"

/* The values in a regular span are above this, and so above every tiny prime. */
#define SEQUENCE_REGULAR_MIN 100000

typedef enum {
    SEQUENCE_QUADRATIC,
    SEQUENCE_LINEAR,
    SEQUENCE_MERSENNE,
    SEQUENCE_FERMAT,
    SEQUENCE_POWER,
    SEQUENCE_PROGRESSION,
    SEQUENCE_CULLEN,
    SEQUENCE_FACTORIAL,
    SEQUENCE_PRIMORIAL,
    SEQUENCE_GENERAL,
} sequence_kind_t;

/* A field that the kind does not name is 0, but q is then 1. */
typedef struct {
    sequence_kind_t kind;
    const formula_t *formula;
    expr_values_t values; /* all but n */

    uint64_t base;  /* radix^power, from 2 to 2^62 */
    uint64_t radix; /* no perfect power. It is the base of the terms of a, b and c */
    unsigned power;
    sparse_t a, b, c; /* no terms for 0, and no divisor. Reduce them with sparse_mod */
    int64_t k1, k0, c1, c0;
    uint64_t q, t, degree;
    unsigned s;

    /* Outside this span an exponent is negative, so N(n) has no value. For GENERAL it is every n.
     */
    int64_t defined_lo, defined_hi;

    /* From regular_lo to regular_hi, N(n) is above SEQUENCE_REGULAR_MIN, and every term of q*N(n)
     * is whole and, if it has a power of x, a multiple of the radix. The span may be empty. */
    uint64_t regular_lo, regular_hi;
    bool is_gapless; /* every n of that span gives a candidate */
} sequence_t;

/* Finds the shape, in under a microsecond. The formula must outlive the sequence. */
void sequence_read(sequence_t *sequence, const formula_t *formula, const expr_values_t *values);

/* Whether it is QUADRATIC, LINEAR or MERSENNE. */
static inline bool sequence_is_in_x(const sequence_t *sequence)
{
    return sequence->kind <= SEQUENCE_MERSENNE;
}

static inline bool sequence_is_regular(const sequence_t *sequence, uint64_t n)
{
    return n >= sequence->regular_lo && n <= sequence->regular_hi;
}

/* 1 or -1 if c is that and nothing divides the numerator, as in k*b^n+1. Otherwise 0. */
int sequence_unit(const sequence_t *sequence);

/* A part of a sequence in x, which is about sign * 10^(size + slope*n). */
typedef struct {
    int sign;
    double size, slope;
} sequence_part_t;

/* Fills in those of a, b and c that are not 0, each over the whole denominator, and counts them. */
int sequence_parts(sequence_part_t parts[3], const sequence_t *sequence);

typedef enum {
    SEQUENCE_HAS_TERMS,
    SEQUENCE_NOT_WHOLE,
    SEQUENCE_NO_TERMS, /* the kind has none, or they overflow: evaluate the formula */
} sequence_fit_t;

/* N(n) as terms that are not yet canonical. n must lie in a valid range. */
sequence_fit_t sequence_terms(sparse_t *number, const sequence_t *sequence, uint64_t n);
