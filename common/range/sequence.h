/* The numbers of one form and one d, as n varies:
 *
 *     N(n) = a*x^2 + b*x + c,  where x = base^n, or base^(2^n) for SEQUENCE_FERMAT.
 *
 * A sieve reduces a and b with sparse_mod. The base is the range's own, even a perfect power. */
#pragma once

#include "common/number/sparse.h"

typedef enum {
    SEQUENCE_QUADRATIC,
    SEQUENCE_LINEAR,   /* a = 0 */
    SEQUENCE_MERSENNE, /* a = 0, b = 1, c = -1, base 2 */
    SEQUENCE_FERMAT,   /* a = 0, b = 1, c = 1 */
} sequence_kind_t;

typedef struct {
    sequence_kind_t kind;
    uint64_t base;
    sparse_t a; /* at most one term; none for 0 */
    sparse_t b; /* at most two terms; none for 0 */
    int c;      /* 1 or -1 */
} sequence_t;

/* N(n) in canonical terms. n must lie in a valid range. */
void sequence_at(sparse_t *number, const sequence_t *sequence, uint64_t n);

/* N(n) as an expression with `variable` for n, such as 10^(2*$a+1)-4*10^$a-1. Free it. */
char *sequence_template(const sequence_t *sequence, const char *variable);
