/* Factors that a number has by its shape: differences and odd sums of powers (2^n-1 for composite
 * n), 4x^4+y^4, trinomials with a square discriminant, x^(2n)+-x^n+1 for most n, and quotients of
 * all these; F(n) and L(n) for most composite n; and Phi(k,x^t) where t does not divide k. */
#pragma once

#include "common/number/sparse.h"

/* Whether the canonical `number` has such a factor strictly between 1 and itself. If so, `factor`
 * gets its canonical terms. It takes about a microsecond, and does not evaluate the number. */
bool algebraic_factor(sparse_t *factor, const sparse_t *number);

/* The same for any expression, whose terms are given or NULL. `factor` gets an expression. */
bool algebraic_factor_text(char factor[SPARSE_TEXT_SIZE], const sparse_t *terms,
                           const char *expression);

/* Whether x^2 - sum*x + product has whole roots. If so, `root` gets the larger. */
bool algebraic_quadratic_root(mpz_t root, const mpz_t sum, const mpz_t product);
