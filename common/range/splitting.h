/* Identities that split every number of a class of n, where algebraic.h looks at one number. */
#pragma once

#include "common/range/expansion.h"

typedef enum {
    SPLITTING_NONE,
    SPLITTING_SQUARES,   /* x^2 - y^2, which is how x^4 + x^2 + 1 splits too */
    SPLITTING_POWERS,    /* x^k + y^k or x^k - y^k, for an odd prime k */
    SPLITTING_GERMAIN,   /* x^4 + 4y^4 */
    SPLITTING_QUADRATIC, /* a*x^2 + b*x + c, with a square discriminant */
} splitting_kind_t;

typedef struct {
    splitting_kind_t kind;
    unsigned k;      /* the exponent in the identity */
    unsigned period; /* from 1 to 5 */
} splitting_t;

/* An identity for n, n + period, and so on. It is given only if from n on both of its factors are
 * larger than the sum's divisor, so that none of those numbers is prime. */
splitting_t splitting_find(const expansion_t *sum, uint64_t n);
