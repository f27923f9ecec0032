/* A formula multiplied out, with n as its only unknown. For sequence.c, which reads off the shape.
 */
#pragma once

#include "common/range/formula.h"

#define EXPANSION_MAX_TERMS 16

typedef enum {
    GROWTH_PLAIN,
    GROWTH_TOWER,     /* the slope multiplies 2^n, and not n */
    GROWTH_FACTORIAL, /* times n! */
    GROWTH_PRIMORIAL, /* times n# */
} growth_t;

/* coeff * n^degree * radix^(exp + slope*n) */
typedef struct {
    int64_t coeff, exp, slope;
    int32_t degree;
    growth_t growth;
} monomial_t;

/* The sum of the terms, over the divisor. A term whose coefficient comes to 0 stays, so that d = 0
 * gives the same shape as its neighbours. */
typedef struct {
    uint64_t radix;  /* no perfect power; 0 if no term has a power */
    int64_t divisor; /* positive, and without a factor that every coefficient has */
    int count;
    monomial_t terms[EXPANSION_MAX_TERMS];
} expansion_t;

/* The n at which no exponent of a formula is negative. There may be none. */
typedef struct {
    int64_t lo, hi;
} expansion_span_t;

/* Ignores values->n. Fails if the formula is no such sum, or if a word would overflow. */
bool expansion_of(expansion_t *sum, expansion_span_t *span, const formula_t *formula,
                  const expr_values_t *values);

/* Whether the term's coeff * radix^exp is whole and fits a coefficient. */
bool expansion_flatten(int64_t *value, const monomial_t *term, uint64_t radix);
