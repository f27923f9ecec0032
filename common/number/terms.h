/* Arithmetic on terms, and their canonical arrangement. For this folder and common/range.
 *
 * A call returns false when a coefficient or the count of terms would overflow, and then leaves its
 * result meaningless. */
#pragma once

#include "common/number/sparse.h"

/* Coefficients stay below this in size, so that adding two cannot overflow. */
#define TERMS_COEFF_LIMIT (INT64_C(1) << 62)

sparse_t terms_constant(int64_t value);

/* Whether the base plays no part. */
bool terms_are_constant(const sparse_t *terms);

/* The value, if it would serve as a coefficient. */
bool terms_to_word(int64_t *value, const sparse_t *terms);

/* Adds coeff * base^exp to the terms, and so above any divisor. */
bool terms_add(sparse_t *sum, __int128 coeff, uint64_t exp);

/* Multiplies the terms and the divisor by `factor`, which leaves the number as it was. */
bool terms_expand(sparse_t *terms, uint64_t factor);

/* The least root of base = root^power. */
uint64_t terms_root(uint64_t base, uint64_t *power);

/* Rearranges the terms as number.h describes, and brings a quotient to lowest terms. */
bool terms_canonical(sparse_t *terms);

typedef enum {
    TERMS_NONE,
    TERMS_ROUGH, /* right, and good for arithmetic, but cut at places that mean nothing */
    TERMS_CLEAN,
} terms_fit_t;

/* Finds canonical terms for a value in one base, which must be no perfect power. */
terms_fit_t terms_split(sparse_t *terms, const mpz_t value, uint64_t base);

/* Finds the base too, trying `hint` as well unless it is 0. It accepts only terms that are much
 * shorter than the value. */
terms_fit_t terms_recognise(sparse_t *terms, const mpz_t value, uint64_t hint);
