/* The sequences and polynomials that the tests share, in the notation of docs/primality.md.
 * Every one that can be long runs in a loop_t. */
#pragma once

#include "common/primality/ring.h"

/* x = C_k(x), where C_k(z + 1/z) = z^k + z^-k. The sign of k does not matter. */
void lucas_c(run_t *run, element_t x, const mpz_t k);

/* x = C_b(x), `times` times over. */
void lucas_c_iterate(run_t *run, element_t x, uint64_t b, uint64_t times);

/* The products that this takes on single residues, for each decimal digit of b^times. */
double lucas_c_cost(uint64_t b);

/* A new element, equal to C_(j*k)(x). */
element_t lucas_c_of(run_t *run, element_t x, unsigned long j, const mpz_t k);

/* A new element: J_r(x, y) = (C_r(x) - C_r(y))/(x - y). */
element_t lucas_j(run_t *run, uint64_t r, element_t x, element_t y);

/* A new element: K(x, y) = s^2 + s*p - p^2, where s = x^2 + y^2 - 3 and p = x*y + 1. */
element_t lucas_k(run_t *run, element_t x, element_t y);

/* The rest are for single residues only. */

/* u = U_k(P, Q) and next = U_(k+1)(P, Q). */
void lucas_u(run_t *run, residue_t *u, residue_t *next, long p, long q, const mpz_t k);

/* x = base^k, by squarings alone. */
void lucas_small_power(run_t *run, residue_t *x, long base, const mpz_t k);

/* x = x^k, for k >= 1. */
void lucas_power(run_t *run, residue_t *x, const mpz_t k);

/* x = C_exponent(x) for a test of N + 1, whose `side` is 1, and x^exponent for a test of N - 1. */
void lucas_raise(run_t *run, int side, residue_t *x, const mpz_t exponent);

/* x = x^10, `times` times over. */
void lucas_tenth_powers(run_t *run, residue_t *x, uint64_t times);

/* x = 5^((N+1)/4), a square root of 5 if N = 3 (mod 4) is a prime that has one. */
void lucas_root_of_five(run_t *run, residue_t *x);
