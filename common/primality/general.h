/* The general tests, which need no special form, but a factored part F of M = N + 1 or N - 1. The
 * caller asks which side to factor, factors it, and then runs the test. */
#pragma once

#include "common/primality/factors.h"

typedef struct {
    factors_enough_fn *enough;
    const char *hypothesis; /* `enough`, in words */
    int side;               /* M = N + side; 0 for Lehmer's tests, where R and Q decide */
    bool needs_two;         /* 2 must be among the primes of F */
    bool use_gcd;           /* Lehmer's values must be prime to N, rather than only not 0 */
} general_t;

extern const general_t lehmer_t52, lehmer_t53, bls_plus, bls_minus;

/* Checks the hypotheses that need no factors. Returns the side to try first, or 0 if one fails.
 * Sets `either` if the other side would do as well. */
int general_side(run_t *run, const general_t *test, bool *either);

/* Computes the verdict, from factors that are `enough`. */
void general_test(run_t *run, const general_t *test, const factors_t *factors);
