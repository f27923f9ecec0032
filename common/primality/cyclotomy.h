/* The auxiliary prime q = 1 (mod r), and its constants from Jacobi sums. */
#pragma once

#include "common/primality/run.h"

/* Up to this q, C(1,5,q)^2 fits a long. The constants for r are r integers of r*log(q) bits. */
#define CYCLOTOMY_MAX_Q 1000000
#define CYCLOTOMY_MAX_R 10000

/* The least good q for the odd prime r, or 0. A prime q = 1 (mod r) is good if N^((q-1)/r) mod q is
 * neither 0 nor 1. With `sign` 1 or -1, sign*N must also be a non-square mod q. */
unsigned long cyclotomy_least_q(const mpz_t n, unsigned long r, int sign);

/* The hypothesis that there is a good q: the user's, else `fixed` unless that is 0, else the least.
 * It becomes the result's q. */
bool cyclotomy_require_q(run_t *run, unsigned long r, int sign, long fixed);

/* The papers' C(0,5,q), C(1,5,q), P(1,5,q) and P(2,5,q). */
typedef struct {
    mpz_ptr c0, c1, p1, p2;
} quintic_t;

quintic_t cyclotomy_quintic(run_t *run, unsigned long q);

/* value = G_s(x) mod N, where r = 2s + 1: the minimal polynomial of 2cos(2pi/r). */
void cyclotomy_g(run_t *run, mpz_t value, unsigned long r, const mpz_t x);

/* A new residue: P^2/Q - 2, for Q = q^(r-2) and the P that goes with the root R of G_s. */
residue_t *cyclotomy_start(run_t *run, unsigned long r, unsigned long q, const mpz_t root);
