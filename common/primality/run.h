/* One run of one named test: its hypotheses, its arithmetic, its explanation and its verdict.
 *
 * A test is straight-line code. The run owns every residue and integer that the test takes from it,
 * so there is nothing to free. A failure (a stop, an unusable checkpoint) is remembered: later
 * loops and conversions then do nothing, and whatever verdict the test goes on to reach is thrown
 * away. */
#pragma once

#include "common/arith/mod.h"
#include "common/number/result.h"
#include "common/number/shape.h"
#include "common/primality/params.h"
#include "common/primality/task.h"

#include <stdio.h>

/* Every search for q, P, Q, R or a ends here: a perfect power has no suitable one at all. */
#define RUN_SEARCH_LIMIT 20000

typedef struct {
    const number_t *number;
    const params_t *params;
    const task_t *task;
    FILE *explanation; /* or NULL */
    bool automatic; /* `auto` chose the test: N is a probable prime, and only the verdict counts */
    bool repeat;    /* the first run's answer is in doubt, so its checkpoints are not used */
    bool is_factor; /* N is a factor of another number's N +- 1 */
    unsigned rho_steps; /* the most for one split of a factor of N +- 1; 0 for the default */
} run_setup_t;

/* The line "HEADING: TEXT" of the explanation, between runs. */
void run_explain(const run_setup_t *setup, const char *heading, const char *text);

typedef struct {
    run_setup_t setup;
    mpz_srcptr n;
    shape_t shape; /* for the test to fill */
    result_t *result;
    bool ok;
    err_t *err;

    /* From run_start on. */
    mod_t *mod;
    long delta;            /* odd for pairs Z + R*sqrt(delta); 0 for single residues */
    residue_t *scratch[3]; /* ring.c's */
    double expected;       /* products in the whole test */
    double spent;          /* products in the loops that have ended */
    unsigned loops;        /* begun so far */

    mpz_ptr *integers;
    size_t integer_count;
} run_t;

/* The verdict starts as not-applicable. `method` is static. */
void run_init(run_t *run, result_t *result, const char *method, const run_setup_t *setup,
              err_t *err);

/* Returns false if the run failed. */
bool run_finish(run_t *run);

/* Whether to go on. It notices a request to stop, so long work outside a loop_t asks it too. */
bool run_alive(run_t *run);

/* A new integer, equal to 0. */
mpz_ptr run_integer(run_t *run);

/* A new integer, equal to k*base^exponent. */
mpz_ptr run_power(run_t *run, uint64_t k, uint64_t base, uint64_t exponent);

/* A line of the explanation, in gmp_printf's notation. */
void run_note(run_t *run, const char *format, ...);

/* The line "NAME = VALUE", with the middle of a long value left out. */
void run_note_integer(run_t *run, const char *name, const mpz_t value);
void run_note_residue(run_t *run, const char *name, const residue_t *x);

/* Returns `holds`. If it is false, the hypothesis becomes the reason for not-applicable. */
bool run_require(run_t *run, bool holds, const char *hypothesis);

/* Sets up the arithmetic, once the hypotheses hold. `cost` is in products for each digit of N, and
 * serves only to show progress. */
void run_start(run_t *run, double cost);

/* A new residue, equal to numerator/denominator + c. The denominator must be prime to N. */
residue_t *run_fraction(run_t *run, const mpz_t numerator, const mpz_t denominator, long c);

/* mod_get, unless the run has failed. */
void run_get(run_t *run, mpz_t value, const residue_t *x);

/* Each adds a closing value, and returns whether it is 0. `value` must be in [0, N). */
bool run_close(run_t *run, const char *name, const residue_t *x);
bool run_close_integer(run_t *run, const char *name, const mpz_t value);

/* Forgets the closing values, before another try with other parameters. */
void run_reopen(run_t *run);

/* The verdict of an exact test. */
void run_prime_if(run_t *run, bool prime);

/* The verdict of a sufficient test that has not shown N composite. */
void run_prime_or_inconclusive(run_t *run, bool prime, const char *otherwise);

/* The verdict is composite. The factor is reported if it is a proper one. */
void run_composite_by(run_t *run, const mpz_t factor);
