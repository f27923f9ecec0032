/* The table of named tests. A new test is one function and one row in methods.c. */
#pragma once

#include "common/primality/general.h"

/* Checks the hypotheses, cheaply, and then computes the verdict. N is at least 2. */
typedef void method_fn(run_t *run);

typedef struct {
    const char *name;
    method_fn *test;     /* NULL for a general test */
    const char *numbers; /* what it is for */
    const char *source;
    unsigned params; /* a set of PARAM_BITs */
    const general_t *general;
} method_t;

/* The row at `index`, or NULL past the end. */
const method_t *method_at(size_t index);

/* Ignores letter case. NULL if there is none. */
const method_t *method_find(const char *name);

/* rw2021.c */
method_fn rw_cor1, rw_cor3, rw_cor4, rw_plus;

/* Conditions (i) and (ii) of Corollary 3, for an odd N = -1 (mod 5^n): whether they find a factor,
 * which may come negated. */
bool rw_gamma_factor(run_t *run, mpz_t factor, uint64_t n);

/* strong_lucas.c. Its best verdict is probable-prime. */
method_fn strong_lucas;

/* williams1982.c */
method_fn williams_t1, williams_t2, williams_t4;
method_fn williams_b2, williams_b3, williams_b5, williams_b10;

/* riesel.c */
method_fn lehmer_mersenne, lehmer_t55, lehmer_t56, lehmer_table, rw_t1, rw_t2;

/* The hypothesis (Q/N) = (P^2-4Q / N) = -1, which rw-t1 and williams-t2 share. P and Q are the
 * user's, else `p` and `q` unless those are 0, else searched for. If it holds, the run is started
 * at `cost`, and the result is a new residue: P^2/Q - 2. Otherwise it is NULL. */
residue_t *riesel_start(run_t *run, long p, long q, double cost);

/* williams1988.c */
method_fn pepin, lucas_fermat, lucas_3, lucas_5, williams_g, williams_h;

/* Step 4 of williams-h, from the root R of G_2, for N = h*10^r + 1. No known 10^r + 1 needs it. */
void williams_h_step4(run_t *run, const mpz_t root, const mpz_t h, uint64_t r);
