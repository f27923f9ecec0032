/* Williams 1982: N = A*b^(2n) + B*b^n - 1, where b = a*r and r is prime. */
#include "common/number/word.h"
#include "common/primality/cyclotomy.h"
#include "common/primality/factors.h"
#include "common/primality/lucas.h"
#include "common/primality/methods.h"

#include <inttypes.h>

/* Past this, the constants of Theorem 4 take longer than the whole of bls-plus often does. */
#define LARGEST_AUTOMATIC_R 200

typedef struct {
    uint64_t r, a;
    mpz_ptr e, c, d; /* r^n, A*a^(2n) and |B|*a^n */
} williams_form_t;

static bool require_shape(run_t *run)
{
    const shape_t *s = &run->shape;
    if (!run_require(run, shape_trinomial(&run->shape, run->setup.number) && s->c == -1,
                     "N = A*b^(2n) + B*b^n - 1"))
        return false;
    run_note(run, "b = %" PRIu64 ", n = %" PRIu64, s->base, s->n);
    run_note_integer(run, "A", s->a);
    run_note_integer(run, "B", s->d);
    return true;
}

static mpz_ptr discriminant(run_t *run)
{
    mpz_ptr value = run_integer(run);
    mpz_mul(value, run->shape.d, run->shape.d);
    mpz_addmul_ui(value, run->shape.a, 4);
    return value;
}

/* The hypotheses that all the theorems share. The largest r gives the widest bounds. */
static bool require_common(run_t *run, williams_form_t *form)
{
    const shape_t *s = &run->shape;
    const params_t *params = run->setup.params;
    uint64_t r = params_has(params, PARAM_ORDER) ? (uint64_t)params_get(params, PARAM_ORDER, 0)
                                                 : factors_largest(run, s->base);
    if (!run_require(run, mpz_odd_p(run->n), "N odd") ||
        !run_require(run, r >= 2 && s->base % r == 0 && word_is_prime(r),
                     "a prime r that divides b") ||
        !run_require(run, !mpz_perfect_square_p(discriminant(run)), "B^2 + 4A not a square"))
        return false;
    *form = (williams_form_t){r, s->base / r, run_power(run, 1, r, s->n), run_integer(run),
                              run_integer(run)};
    mpz_mul(form->c, s->a, run_power(run, 1, form->a, 2 * s->n));
    mpz_mul(form->d, s->d, run_power(run, 1, form->a, s->n));
    mpz_abs(form->d, form->d);
    run_note(run, "r = %" PRIu64 ", a = %" PRIu64 ", e = r^n, C = A*a^(2n), D = |B|*a^n", r,
             form->a);
    return true;
}

/* Whether i*e > C + j*D + k. */
static bool exceeds(run_t *run, const williams_form_t *form, unsigned long i, unsigned long j,
                    long k)
{
    mpz_ptr margin = run_integer(run);
    mpz_mul_ui(margin, form->e, i);
    mpz_sub(margin, margin, form->c);
    mpz_submul_ui(margin, form->d, j);
    return mpz_cmp_si(margin, k) > 0;
}

static bool require_lemma_8(run_t *run, const williams_form_t *form)
{
    return run_require(run, exceeds(run, form, 1, 1, 0), "the bound of Lemma 8, e > C + D");
}

/* Lemma 9(ii) or Lemma 10, for odd r: either lets T_0 be C_(a/2) in place of C_a. */
static bool may_halve(run_t *run, const williams_form_t *form)
{
    uint64_t n = run->shape.n;
    if (form->a % 2 == 1)
        return false;
    return (n >= 2 && exceeds(run, form, 8, 2, 0)) ||
           (n >= 5 && mpz_fdiv_ui(form->e, 4) == 1 && exceeds(run, form, 24, 6, -17));
}

/* From t = T_0, makes t = T_(2n-1) and returns u = T_(n-1), where T_(k+1) = C_b(T_k). */
static element_t iterate(run_t *run, element_t t)
{
    const shape_t *s = &run->shape;
    run_note_residue(run, "starting value T_0", t.z);
    run_note(run, "T_(k+1) = C_b(T_k), t = T_(2n-1), u = T_(n-1)");
    lucas_c_iterate(run, t, s->base, s->n - 1);
    element_t u = ring_clone(run, t);
    lucas_c_iterate(run, t, s->base, s->n);
    return u;
}

static bool close_with_j(run_t *run, uint64_t r, element_t t, element_t u)
{
    element_t x = lucas_c_of(run, t, 2, run->shape.a);
    element_t y = lucas_c_of(run, u, 2, run->shape.d);
    return run_close(run, "J_r(C_2A(t), C_2B(u))", lucas_j(run, r, x, y).z);
}

/* Closes with C_kA(t) + sign*C_kB(u). */
static bool close_with_sum(run_t *run, const char *name, uint64_t k, element_t t, long sign,
                           element_t u)
{
    element_t x = lucas_c_of(run, t, k, run->shape.a);
    ring_combine(run, x, 1, x, sign, lucas_c_of(run, u, k, run->shape.d), 0);
    return run_close(run, name, x.z);
}

static bool is_nonsquare_p(const run_t *run, long p)
{
    return mpz_si_kronecker(p * p - 4, run->n) == -1;
}

/* The least P > `after` with (P^2-4 / N) = -1, or 0. */
static long next_nonsquare_p(const run_t *run, long after)
{
    for (long p = after + 1; p < RUN_SEARCH_LIMIT; p++) {
        if (is_nonsquare_p(run, p))
            return p;
    }
    return 0;
}

void williams_t1(run_t *run)
{
    williams_form_t form;
    if (!require_shape(run) || !require_common(run, &form) || !require_lemma_8(run, &form))
        return;
    long p = params_get(run->setup.params, PARAM_P, next_nonsquare_p(run, 2));
    if (!run_require(run, is_nonsquare_p(run, p), "(P^2-4 / N) = -1"))
        return;
    run_note(run, "P = %ld", p);
    run_start(run, lucas_c_cost(run->shape.base));
    element_t t = ring_new(run, p);
    lucas_c_iterate(run, t, form.a, 1);
    element_t u = iterate(run, t);
    bool proved = close_with_j(run, form.r, t, u);
    bool consistent = close_with_sum(run, "C_rA(t) - C_rB(u)", form.r, t, -1, u);
    if (proved || consistent)
        run_prime_or_inconclusive(run, proved, "this P does not decide: try another");
    else
        run_prime_if(run, false);
}

static void theorem_2(run_t *run, long p, long q)
{
    williams_form_t form;
    if (!run_require(run, run->shape.base == 2, "b = 2") || !require_common(run, &form) ||
        !require_lemma_8(run, &form))
        return;
    element_t t = {riesel_start(run, p, q, lucas_c_cost(2)), NULL};
    if (!t.z)
        return;
    element_t u = iterate(run, t);
    run_prime_if(run, close_with_sum(run, "C_A(t) + C_B(u)", 1, t, 1, u));
}

void williams_t2(run_t *run)
{
    if (require_shape(run))
        theorem_2(run, 0, 0);
}

/* When B^2 + 4A = 5c^2 with c prime to N, (2A*b^n + B)/c is a square root of 5. */
static bool free_root_of_five(run_t *run, mpz_t root)
{
    const shape_t *s = &run->shape;
    mpz_ptr c = discriminant(run);
    if (mpz_tdiv_q_ui(c, c, 5) != 0 || !mpz_perfect_square_p(c))
        return false;
    mpz_sqrt(c, c);
    mpz_mul_si(c, c, mpz_sgn(s->d) < 0 ? -1 : 1);
    if (!mpz_invert(c, c, run->n))
        return false;
    mpz_mul(root, s->a, run_power(run, 2, s->base, s->n));
    mpz_add(root, root, s->d);
    mpz_mul(root, root, c);
    return true;
}

static bool root_of_five(run_t *run, mpz_t root)
{
    if (free_root_of_five(run, root))
        return true;
    if (mpz_fdiv_ui(run->n, 4) != 3)
        return false;
    residue_t *x = mod_residue(run->mod);
    run->expected += (double)mpz_sizeinbase(run->n, 2);
    lucas_root_of_five(run, x);
    run_get(run, root, x);
    return true;
}

/* R = C_((N+1)/r)(P), for the first suitable P that does not give 2. */
static bool root_by_ladder(run_t *run, mpz_t root, uint64_t r)
{
    mpz_ptr k = run_integer(run);
    element_t x = ring_new(run, 0);
    mpz_cdiv_q_ui(k, run->n, r);
    for (long p = 2; run_alive(run) && (p = next_nonsquare_p(run, p));) {
        run->expected += 2 * (double)mpz_sizeinbase(k, 2);
        mod_set_si(run->mod, x.z, p);
        lucas_c(run, x, k);
        run_get(run, root, x.z);
        if (mpz_cmp_ui(root, 2) != 0)
            return true;
    }
    return false;
}

/* Step 1 of Theorem 4: a residue that is a root of G_s if N is prime. */
static bool root_candidate(run_t *run, mpz_t root, uint64_t r)
{
    if (r == 3) {
        mpz_set_si(root, -1);
        return true;
    }
    if (r != 5 || !root_of_five(run, root))
        return root_by_ladder(run, root, r);
    mpz_sub_ui(root, root, 1);
    if (mpz_odd_p(root))
        mpz_add(root, root, run->n);
    mpz_divexact_ui(root, root, 2);
    mpz_mod(root, root, run->n);
    return true;
}

/* Steps 1 and 2 of Theorem 4. Without a root, the verdict has been given. */
static bool find_root(run_t *run, mpz_t root, uint64_t r)
{
    bool given = params_has(run->setup.params, PARAM_R);
    mpz_ptr g = run_integer(run);
    if (given)
        mpz_mod(root, run->setup.params->values[PARAM_R], run->n);
    else if (!root_candidate(run, root, r))
        return run_require(run, false, "a P with (P^2-4 / N) = -1 that gives a root of G_s");
    run_note_integer(run, "R", root);
    cyclotomy_g(run, g, r, root);
    if (given && !run_require(run, mpz_sgn(g) == 0, "R to be a root of G_s"))
        return false;
    if (run_close_integer(run, "G_s(R)", g))
        return true;
    run_prime_if(run, false);
    return false;
}

static void theorem_4(run_t *run, long fixed_q)
{
    williams_form_t form;
    if (!require_common(run, &form) || !run_require(run, form.r != 2, "r odd") ||
        !run_require(run, form.r < CYCLOTOMY_MAX_R, "r < 10000") ||
        (run->setup.automatic && !run_require(run, form.r < LARGEST_AUTOMATIC_R, "r < 200")))
        return;
    bool halve = may_halve(run, &form);
    const char *bound = halve ? "the bound of Lemma 9(ii) or Lemma 10"
                              : "the bound of Lemma 9(i), 2e > C - 3 + 2D, or that of 9(ii) or 10";
    if (!run_require(run, halve || exceeds(run, &form, 2, 2, -3), bound) ||
        !cyclotomy_require_q(run, form.r, 0, fixed_q))
        return;
    run_start(run, lucas_c_cost(run->shape.base));
    mpz_ptr root = run_integer(run);
    if (!find_root(run, root, form.r))
        return;
    element_t t = {cyclotomy_start(run, form.r, run->result->q, root), NULL};
    run_note(run, "T_0 = C_%s(P^2/Q - 2)", halve ? "(a/2)" : "a");
    lucas_c_iterate(run, t, halve ? form.a / 2 : form.a, 1);
    element_t u = iterate(run, t);
    run_prime_if(run, close_with_j(run, form.r, t, u));
}

void williams_t4(run_t *run)
{
    if (require_shape(run))
        theorem_4(run, 0);
}

static bool require_family(run_t *run, uint64_t b, unsigned long a, unsigned long size_of_b,
                           const char *family)
{
    const shape_t *s = &run->shape;
    bool member = shape_trinomial(&run->shape, run->setup.number) && s->c == -1 && s->base == b &&
                  mpz_cmp_ui(s->a, a) == 0 && mpz_cmpabs_ui(s->d, size_of_b) == 0;
    return run_require(run, member, family) && require_shape(run);
}

void williams_b2(run_t *run)
{
    if (require_family(run, 2, 2, 3, "N = 2^(2n+1) +- 3*2^n - 1"))
        theorem_2(run, 2, -2);
}

void williams_b3(run_t *run)
{
    if (require_family(run, 3, 1, 1, "N = 3^(2n) +- 3^n - 1"))
        theorem_4(run, 7);
}

void williams_b5(run_t *run)
{
    if (require_family(run, 5, 1, 1, "N = 5^(2n) +- 5^n - 1"))
        theorem_4(run, 11);
}

void williams_b10(run_t *run)
{
    if (require_family(run, 10, 1, 1, "N = 10^(2n) +- 10^n - 1"))
        theorem_4(run, 41);
}
