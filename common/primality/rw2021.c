/* Roettger and Williams 2021: N_d(n,m) = 10^(2n+m) - d*10^n - 1, and its twin
 * M_d(n,m) = 10^(2n+m-1) + d*10^n + 1. All four tests are exact. */
#include "common/number/algebraic.h"
#include "common/primality/cyclotomy.h"
#include "common/primality/lucas.h"
#include "common/primality/methods.h"

#include <inttypes.h>

static bool require_parameters(run_t *run)
{
    run_note(run, "n = %" PRIu64 ", m = %" PRIu64, run->shape.n, run->shape.m);
    run_note_integer(run, "d", run->shape.d);
    return run_require(run, run->shape.n >= 2, "n >= 2");
}

static bool require_nines(run_t *run)
{
    return run_require(run, shape_nines(&run->shape, run->setup.number),
                       "N = 10^(2n+m) - d*10^n - 1 with 1 <= d < 10^m") &&
           require_parameters(run) &&
           /* 10^(2n) - d*10^n - 1 only passes for m = 2, and williams-t4 may prove it for less. */
           (!run->setup.automatic ||
            run_require(run, !mpz_divisible_ui_p(run->shape.d, 10), "d not a multiple of 10"));
}

/* Whether a*5^n - 4^n*10^m - b*d*2^n is at least `least`. */
static bool bound_holds(run_t *run, unsigned long a, unsigned long b, long least)
{
    const shape_t *s = &run->shape;
    mpz_ptr right = run_power(run, 1, 10, s->m);
    mpz_mul_2exp(right, right, s->n);
    mpz_addmul_ui(right, s->d, b);
    mpz_mul_2exp(right, right, s->n);
    mpz_ptr left = run_power(run, a, 5, s->n);
    mpz_sub(left, left, right);
    return mpz_cmp_si(left, least) >= 0;
}

/* Steps 1 and 2 of Corollary 1: whether E is 0. If so, hi/lo is a square root of 5. */
static bool root_by_tenth_powers(run_t *run, residue_t **root)
{
    const shape_t *s = &run->shape;
    mod_t *mod = run->mod;
    residue_t *lo = mod_residue(mod);
    residue_t *hi = mod_residue(mod);
    run_note(run, "S_0 = 5^25, S_(k+1) = S_k^10, lo = S_(n-2)^d, hi = S_(2n+m-2)");
    lucas_small_power(run, lo, 5, run_power(run, 25, 10, s->n - 2));
    mod_copy(mod, hi, lo);
    lucas_tenth_powers(run, hi, s->n + s->m);
    lucas_power(run, lo, s->d);

    residue_t *e = mod_residue(mod);
    residue_t *square = mod_residue(mod);
    mod_mul_add(mod, e, -5, lo, lo, 0);
    mod_sqr(mod, square, hi);
    mod_add(mod, e, e, square);
    if (!run_close(run, "E = hi^2 - 5*lo^2", e))
        return false;
    mpz_ptr numerator = run_integer(run);
    mpz_ptr denominator = run_integer(run);
    run_get(run, numerator, hi);
    run_get(run, denominator, lo);
    *root = run_fraction(run, numerator, denominator, 0);
    return true;
}

/* The same where the value of E does not matter: hi/lo is 5^((N+1)/4), which takes fewer products,
 * all of them squarings, and no inverse. */
static bool root_by_squarings(run_t *run, residue_t **root)
{
    residue_t *e = mod_residue(run->mod);
    *root = mod_residue(run->mod);
    lucas_root_of_five(run, *root);
    mod_mul_add(run->mod, e, 1, *root, *root, -5);
    return run_close(run, "E/lo^2 = (hi/lo)^2 - 5", e);
}

/* From t = T_0, makes t = T_last and returns C_d(T_(n-1)), where T_(k+1) = C_10(T_k). */
static element_t iterate(run_t *run, element_t t, uint64_t last)
{
    const shape_t *s = &run->shape;
    lucas_c_iterate(run, t, 10, s->n - 1);
    element_t u = lucas_c_of(run, t, 1, s->d);
    lucas_c_iterate(run, t, 10, last - (s->n - 1));
    return u;
}

/* T_0 = q*M^2*(P1*lo + C1*hi)^2 - 2 = (P1 + C1*root)^2/(4q^3) - 2 */
static element_t cor1_start(run_t *run, const residue_t *root)
{
    quintic_t k = cyclotomy_quintic(run, run->result->q);
    mpz_ptr numerator = run_integer(run);
    run_get(run, numerator, root);
    mpz_mul(numerator, numerator, k.c1);
    mpz_add(numerator, numerator, k.p1);
    mpz_mul(numerator, numerator, numerator);
    mpz_ptr denominator = run_power(run, 4, run->result->q, 3);
    return (element_t){run_fraction(run, numerator, denominator, -2), NULL};
}

void rw_cor1(run_t *run)
{
    if (!require_nines(run) ||
        !run_require(run, bound_holds(run, 8, 2, 1), "bound (20), 8*5^n > 4^n*10^m + 2*d*2^n") ||
        !cyclotomy_require_q(run, 5, 0, 0))
        return;
    bool automatic = run->setup.automatic;
    run_start(run, automatic ? 7.32 : 7.66);
    residue_t *root = NULL;
    if (!(automatic ? root_by_squarings : root_by_tenth_powers)(run, &root)) {
        run_prime_if(run, false);
        return;
    }
    element_t t = cor1_start(run, root);
    run_note_residue(run, "starting value T_0", t.z);
    element_t u = iterate(run, t, 2 * run->shape.n + run->shape.m - 1);
    lucas_c_iterate(run, t, 2, 1);
    lucas_c_iterate(run, u, 2, 1);
    element_t closing = lucas_k(run, t, u);
    run_prime_if(run, run_close(run, "K(T_(2n+m-1)^2 - 2, C_d(T_(n-1))^2 - 2)", closing.z));
}

/* Delta = 5*C1^2 is too large a multiplier to be free, so the pairs hold R*scale in place of R,
 * with delta = Delta/scale^2. The scale is C1 less any odd primes that it shares with N. */
static mpz_srcptr choose_scale(run_t *run, const mpz_t c1)
{
    mpz_ptr scale = run_integer(run);
    mpz_ptr shared = run_integer(run);
    mpz_set(scale, c1);
    run->delta = 5;
    for (mpz_gcd(shared, scale, run->n); mpz_cmp_ui(shared, 1) > 0 && mpz_sgn(scale);
         mpz_gcd(shared, scale, run->n)) {
        mpz_divexact(scale, scale, shared);
        run->delta *= mpz_get_si(shared) * mpz_get_si(shared);
    }
    return scale;
}

/* Closes with K from W_0 = w^2 - 2, or with K' from W_0 = w. */
static void test_pairs(run_t *run, bool squared, uint64_t last)
{
    run_start(run, 9);
    run->expected += 5 * (double)mpz_sizeinbase(run->shape.d, 2); /* the ladder for C_d */
    quintic_t k = cyclotomy_quintic(run, run->result->q);
    mpz_srcptr scale = choose_scale(run, k.c1);
    mpz_ptr z = run_integer(run);
    mpz_ptr r = run_integer(run);
    mpz_mul(z, k.p1, k.p1);
    mpz_submul_ui(z, k.p2, 2);
    mpz_mul(r, k.p1, scale);
    mpz_ptr denominator = run_power(run, 2, run->result->q, 3);
    element_t w = {run_fraction(run, z, denominator, -2), run_fraction(run, r, denominator, 0)};
    run_note(run, "Delta = 5*(%Zd)^2, w = (%Zd/%Zd - 2, %Zd/%Zd)", k.c1, z, denominator, k.p1,
             denominator);
    run_note(run, "starting value W_0 = %s, W_(k+1) = C_10(W_k)", squared ? "w^2 - 2" : "w");
    if (squared)
        lucas_c_iterate(run, w, 2, 1);

    element_t u = iterate(run, w, last);
    if (!squared)
        ring_scale(run, w, -1, w, 0);
    element_t closing = lucas_k(run, w, u);
    run_note(run, "(F1, F2) = K%s(W_%" PRIu64 ", C_d(W_(n-1)))", squared ? "" : "'", last);
    bool first = run_close(run, "F1", closing.z);
    run_get(run, r, closing.r);
    bool second = run_close(run, "F2", run_fraction(run, r, scale, 0));
    run_prime_if(run, first && second);
}

/* The odd g with g^2 = -1 (mod e) and 0 < g < e = 5^n, by Newton's step x <- x(x^2 + 3)/2. */
static mpz_srcptr find_gamma(run_t *run, const mpz_t e)
{
    mpz_ptr g = run_integer(run);
    mpz_ptr modulus = run_integer(run);
    mpz_ptr factor = run_integer(run);
    mpz_set_ui(g, 2);
    for (mpz_set_ui(modulus, 5); mpz_cmp(modulus, e) < 0 && run_alive(run);) {
        mpz_mul(modulus, modulus, modulus);
        mpz_mul(factor, g, g);
        mpz_add_ui(factor, factor, 3);
        mpz_mul(g, g, factor);
        mpz_divexact_ui(g, g, 2);
        mpz_mod(g, g, mpz_cmp(modulus, e) < 0 ? modulus : e);
    }
    if (mpz_even_p(g))
        mpz_sub(g, e, g);
    run_note_integer(run, "gamma_n", g);
    return g;
}

/* Condition (ii) for c = g or -g: whether N = (2ex + c)(2ey + c) for some x and y. */
static bool splits_with(run_t *run, mpz_t factor, const mpz_t c, const mpz_t e)
{
    if (!run_alive(run))
        return false;
    mpz_ptr twice_e = run_integer(run);
    mpz_ptr v = run_integer(run);
    mpz_ptr t = run_integer(run);
    mpz_mul_2exp(twice_e, e, 1);
    mpz_set(v, run->n);
    mpz_submul(v, c, c);
    mpz_divexact(v, v, twice_e);
    mpz_submul(t, c, v);
    mpz_mod(t, t, twice_e);
    if (mpz_cmp(t, e) > 0)
        mpz_sub(t, t, twice_e);
    mpz_submul(v, t, c);
    mpz_fdiv_q(v, v, twice_e);
    if (!algebraic_quadratic_root(factor, t, v))
        return false;
    mpz_mul(factor, factor, twice_e);
    mpz_add(factor, factor, c);
    return true;
}

bool rw_gamma_factor(run_t *run, mpz_t factor, uint64_t n)
{
    mpz_ptr negated = run_integer(run);
    mpz_ptr e = run_power(run, 1, 5, n);
    mpz_srcptr g = find_gamma(run, e);
    mpz_neg(negated, g);
    mpz_set(factor, g);
    return mpz_divisible_p(run->n, g) || splits_with(run, factor, g, e) ||
           splits_with(run, factor, negated, e);
}

void rw_cor3(run_t *run)
{
    if (!require_nines(run) ||
        !run_require(run, bound_holds(run, 2, 0, 0), "bound (60), 2*5^n >= 4^n*10^m") ||
        !cyclotomy_require_q(run, 5, 0, 0))
        return;
    mpz_ptr factor = run_integer(run);
    if (rw_gamma_factor(run, factor, run->shape.n)) {
        run_note(run, "condition (i) or (ii) fails");
        run_composite_by(run, factor);
        return;
    }
    run_note(run, "conditions (i) and (ii) hold");
    test_pairs(run, true, 2 * run->shape.n + run->shape.m - 1);
}

void rw_cor4(run_t *run)
{
    if (require_nines(run) && run_require(run, run->shape.n > run->shape.m, "n > m") &&
        cyclotomy_require_q(run, 5, -1, 0))
        test_pairs(run, false, 2 * run->shape.n + run->shape.m - 1);
}

void rw_plus(run_t *run)
{
    const shape_t *s = &run->shape;
    if (!run_require(run, shape_zeros(&run->shape, run->setup.number),
                     "N = 10^(2n+m-1) + d*10^n + 1 with 1 <= d < 10^m") ||
        !require_parameters(run))
        return;
    mpz_ptr e = run_power(run, 1, 10, s->n);
    mpz_ptr c = run_power(run, 1, 10, s->m - 1);
    mpz_ptr x = run_integer(run);
    mpz_add(x, c, s->d);
    mpz_add_ui(x, x, 2);
    if (!run_require(run, mpz_cmp(e, x) > 0, "10^n > 10^(m-1) + d + 2"))
        return;
    if (algebraic_quadratic_root(x, s->d, c)) {
        run_note(run, "d^2 - 4*10^(m-1) is a square");
        mpz_mul(x, x, e);
        mpz_add_ui(x, x, 1);
        run_composite_by(run, x);
    } else if (cyclotomy_require_q(run, 5, 1, 0)) {
        test_pairs(run, false, 2 * s->n + s->m - 2);
    }
}
