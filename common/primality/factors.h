/* The factored part of N + 1 or N - 1, for the tests that need no special form. */
#pragma once

#include "common/primality/run.h"

/* The integers belong to the run. */
typedef struct {
    mpz_ptr m;    /* N + side */
    mpz_ptr part; /* F: the full powers in M of the primes below */
    mpz_ptr rest; /* M/F */
    mpz_ptr *primes;
    size_t count;
} factors_t;

/* Whether F is large enough for a test. */
typedef bool factors_enough_fn(run_t *run, const factors_t *factors);

/* 1 if N + 1 is likelier than N - 1 to have known factors, otherwise -1. */
int factors_natural_side(const number_t *number);

/* Whether enough of N + side can be factored. The primes are the user's if any were given, else
 * those of N's base if they suffice, else all that a short search finds and proves, in rising
 * order. With `even`, 2 is always among them. factors_clear is due in either case. */
bool factors_find(run_t *run, factors_t *factors, int side, bool even, factors_enough_fn *enough);
void factors_clear(factors_t *factors);

/* Lists M's primes in the explanation. */
void factors_note(run_t *run, const factors_t *factors);

/* The largest prime factor of x >= 2. */
uint64_t factors_largest(run_t *run, uint64_t x);
