/* N = h*2^n - 1: Lehmer 1930, and Theorems 1 and 2 of Roettger and Williams 2021. The tests are
 * exact, and differ only in how they find x. */
#include "common/base/memory.h"
#include "common/number/word.h"
#include "common/primality/lucas.h"
#include "common/primality/methods.h"

#include <inttypes.h>
#include <math.h>

/* One squaring for each bit of N. The ladder for a long h adds to it. */
#define COST 3.32

static bool require_riesel(run_t *run)
{
    const shape_t *s = &run->shape;
    if (!run_require(run, shape_linear(&run->shape, run->setup.number, 2, -1), "N = h*2^n - 1"))
        return false;
    run_note_integer(run, "h", s->d);
    run_note(run, "n = %" PRIu64, s->n);
    return run_require(run, s->n >= 2, "n >= 2") &&
           run_require(run, mpz_sizeinbase(s->d, 2) <= s->n, "h < 2^n");
}

static void close_from(run_t *run, residue_t *x)
{
    element_t t = {x, NULL};
    run->expected += (double)mpz_sizeinbase(run->shape.d, 2);
    lucas_c(run, t, run->shape.d);
    run_note_residue(run, "starting value T_0 = C_h(x)", x);
    run_note(run, "T_(k+1) = T_k^2 - 2");
    lucas_c_iterate(run, t, 2, run->shape.n - 2);
    run_prime_if(run, run_close(run, "T_(n-2)", x));
}

static void close_from_integer(run_t *run, long x)
{
    run_start(run, COST);
    run_note(run, "x = %ld", x);
    close_from(run, ring_new(run, x).z);
}

/* A new residue: numerator/denominator - 2. */
static residue_t *start_from_fraction(run_t *run, long numerator, long denominator, double cost)
{
    mpz_ptr top = run_integer(run);
    mpz_ptr bottom = run_integer(run);
    mpz_set_si(top, numerator);
    mpz_set_si(bottom, denominator);
    run_start(run, cost);
    run_note(run, "x = %ld/%ld - 2", numerator, denominator);
    return run_fraction(run, top, bottom, -2);
}

void lehmer_mersenne(run_t *run)
{
    static const long starts[] = {4,     10,     52,      724,     970,     10084,
                                  95050, 140452, 1956244, 9313930, 27246964};
    long start = params_get(run->setup.params, PARAM_START, starts[0]);
    bool listed = false;
    for (size_t i = 0; i < COUNT_OF(starts); i++)
        listed |= start == starts[i];
    if (require_riesel(run) && run_require(run, mpz_cmp_ui(run->shape.d, 1) == 0, "h = 1") &&
        run_require(run, run->shape.n % 2 == 1, "n odd") &&
        run_require(run, listed, "one of Lehmer's starting values 4, 10, 52, 724, 970, ..."))
        close_from_integer(run, start);
}

void lehmer_t55(run_t *run)
{
    const shape_t *s = &run->shape;
    if (require_riesel(run) && run_require(run, mpz_cmp_ui(s->d, 3) == 0, "h = 3") &&
        run_require(run, s->n % 4 == 0 || s->n % 4 == 3, "n = 0 or 3 (mod 4)"))
        close_from_integer(run, 18);
}

void lehmer_t56(run_t *run)
{
    if (require_riesel(run) && run_require(run, run->shape.n >= 3, "n >= 3") &&
        run_require(run, mpz_fdiv_ui(run->n, 3) == 1, "N = 1 (mod 3)"))
        close_from_integer(run, 10);
}

void lehmer_table(run_t *run)
{
    /* R/p and R - 4 are squares. The paper misprints the entry for 97. */
    static const struct {
        long p, r;
    } table[] = {{5, 20},  {13, 13},   {17, 68},      {29, 29},      {37, 148},       {41, 4100},
                 {53, 53}, {61, 1525}, {73, 4562500}, {89, 1000004}, {97, 125619268}, {101, 404}};

    const params_t *params = run->setup.params;
    if (!require_riesel(run))
        return;
    size_t i = 0;
    while (i < COUNT_OF(table) &&
           (params_get(params, PARAM_TABLE_ROW, table[i].p) != table[i].p ||
            (params_has(params, PARAM_R) && mpz_cmp_si(params->values[PARAM_R], table[i].r) != 0) ||
            mpz_kronecker_si(run->n, table[i].p) != -1))
        i++;
    bool found = i < COUNT_OF(table);
    run_require(run, found, "(N/p) = -1 for a p of Table 3");
    if (found) {
        run_note(run, "p = %ld, R = %ld", table[i].p, table[i].r);
        close_from_integer(run, table[i].r - 2);
    }
}

static bool suits(const run_t *run, long p, long q)
{
    return mpz_si_kronecker(q, run->n) == -1 && mpz_si_kronecker(p * p - 4 * q, run->n) == -1;
}

residue_t *riesel_start(run_t *run, long p, long q, double cost)
{
    const params_t *params = run->setup.params;
    bool p_free = !p && !params_has(params, PARAM_P);
    bool q_free = !q && !params_has(params, PARAM_Q);
    p = params_get(params, PARAM_P, p_free ? 1 : p);
    q = params_get(params, PARAM_Q, q_free ? -1 : q);
    for (int tries = 1; (p_free || q_free) && tries < RUN_SEARCH_LIMIT && !suits(run, p, q);
         tries++) {
        if (p_free)
            p++;
        else
            q--;
    }
    if (!run_require(run, suits(run, p, q), "(Q/N) = (P^2-4Q / N) = -1"))
        return NULL;
    run_note(run, "P = %ld, Q = %ld", p, q);
    return start_from_fraction(run, p * p, q, cost);
}

void rw_t1(run_t *run)
{
    residue_t *x = require_riesel(run) ? riesel_start(run, 0, 0, COST) : NULL;
    if (x)
        close_from(run, x);
}

static bool suits_t2(const run_t *run, long q)
{
    return q % 4 == 1 && word_is_prime((uint64_t)q) && mpz_kronecker_si(run->n, q) == -1;
}

/* The odd a with q = a^2 + b^2, which every prime q = 1 (mod 4) has. */
static long odd_side(long q)
{
    for (long a = 1;; a += 2) {
        long b = lround(sqrt((double)(q - a * a)));
        if (a * a + b * b == q)
            return a;
    }
}

void rw_t2(run_t *run)
{
    if (!require_riesel(run))
        return;
    long q = params_get(run->setup.params, PARAM_AUXILIARY, 5);
    if (!params_has(run->setup.params, PARAM_AUXILIARY)) {
        while (q + 4 < RUN_SEARCH_LIMIT && !suits_t2(run, q))
            q += 4;
    }
    if (!run_require(run, suits_t2(run, q), "a prime q = 1 (mod 4) with (N/q) = -1"))
        return;
    long a = odd_side(q);
    run->result->q = (uint64_t)q;
    run_note(run, "q = %ld = a^2 + b^2 with a = %ld", q, a);
    close_from(run, start_from_fraction(run, 4 * a * a, q, COST));
}
