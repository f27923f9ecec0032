/* Factoring N + 1 or N - 1, for the general tests: by trial division and Pollard's rho. */
#pragma once

#include "common/primality/run.h"

/* Past this size a cofactor is left alone: splitting or proving it would seldom succeed. */
#define FACTORS_MAX_COFACTOR_BITS 400

/* More primes than this are too many to test one by one. */
#define FACTORS_FEW 32

/* Always M = F * rest, where F is prime to the rest. The integers belong to the run. */
typedef struct {
    int side;     /* 1 or -1 */
    mpz_ptr m;    /* M = N + side */
    mpz_ptr part; /* F: the full powers in M of the primes below */
    mpz_ptr rest;
    mpz_ptr *primes;
    size_t count;
    /* Probable primes that divide the rest. Each is past a word, which bounds their count. */
    mpz_ptr unproved[FACTORS_MAX_COFACTOR_BITS / (8 * sizeof(long))];
    size_t unproved_count;
} factors_t;

/* Whether F is large enough for a test. */
typedef bool factors_enough_fn(run_t *run, const factors_t *factors);

/* 1 if N + 1 is likelier than N - 1 to have known factors, otherwise -1. */
int factors_natural_side(const number_t *number);

/* The primes are the user's if any were given, else those of N's base if they are enough, else all
 * that a short search finds, in rising order. With `even`, 2 is always among them. False if one of
 * the user's is no prime factor of N + side. factors_clear is due in either case. */
bool factors_find(run_t *run, factors_t *factors, int side, bool even, factors_enough_fn *enough);
void factors_clear(factors_t *factors);

/* Moves into F one of the unproved primes, once the caller has proved it. */
void factors_add(run_t *run, factors_t *factors, const mpz_t prime);

void factors_multiply(mpz_t product, mpz_ptr const *primes, size_t count);

/* The largest prime factor of x >= 2. */
uint64_t factors_largest(run_t *run, uint64_t x);
