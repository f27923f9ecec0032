/* Numbers held as a few terms c*b^e, so that neither size nor printing depends on their digits. */
#pragma once

#include <gmp.h>
#include <stdint.h>

#define SPARSE_MAX_TERMS 8

typedef struct {
    int64_t coeff; /* never 0 */
    uint64_t exp;
} sparse_term_t;

typedef struct {
    uint64_t base;                         /* at least 2 */
    int count;                             /* 0 when the number has no sparse form */
    sparse_term_t terms[SPARSE_MAX_TERMS]; /* by strictly falling exponent */
} sparse_t;

void sparse_value(mpz_t value, const sparse_t *sparse);
