/* What an expression gives away before it is evaluated. */
#pragma once

#include "common/number/sparse.h"

/* The primes up to here are tiny. It is part of the protocol and of what is stored, so it can never
 * change. */
#define FACTOR_TINY_MAX 4096

/* The number's least tiny prime factor other than itself, or 0. */
uint64_t quick_tiny_factor(const sparse_t *number);

typedef struct {
    char text[SPARSE_TEXT_SIZE]; /* the least tiny prime in decimal, or else an expression */
    bool is_algebraic;
} quick_factor_t;

/* Whether the expression is well formed, and is seen to have a proper factor that is tiny or
 * algebraic. It takes at most a quarter of a millisecond for a sum of a few terms
 * k*b^n, and about a millisecond for most others, whatever the number's size. */
bool quick_factor(quick_factor_t *factor, const char *expression);

/* The remainder of a positive number by `modulus`, and its log10 to within 0.001; or false if only
 * evaluating it would tell. */
bool quick_remainder(mpz_t remainder, double *size, const char *expression, const mpz_t modulus);

/* The number's name, to be freed, and its exact count of digits; or NULL if only evaluating it
 * would tell. The name is canonical if number_parse_sparse() accepts the expression. */
char *quick_name(uint64_t *digits, const char *expression);
