/* Williams 1988: forms that end in +1. Where N is b^(2^n) + 1, r means 2^n. */
#include "common/base/memory.h"
#include "common/number/word.h"
#include "common/primality/cyclotomy.h"
#include "common/primality/loop.h"
#include "common/primality/lucas.h"
#include "common/primality/methods.h"

#include <inttypes.h>
#include <stdlib.h>

/* A sequence whose first zero is sought. */
typedef struct {
    residue_t *s;
    residue_t *other; /* what the step keeps beside S_k */
    residue_t *scratch;
    uint64_t t; /* where the search ended */
} walk_t;

typedef void step_fn(mod_t *mod, const walk_t *walk);

static walk_t walk_new(run_t *run)
{
    return (walk_t){mod_residue(run->mod), mod_residue(run->mod), mod_residue(run->mod), 0};
}

/* Whether S_t = 0 for some t <= last. The walk ends at the least such t, or at `last`. */
static bool find_zero(run_t *run, walk_t *walk, step_fn *step, unsigned cost, uint64_t last)
{
    loop_t loop = {.steps = last, .cost = cost, .state = {walk->s, walk->other}};
    while (loop_next(&loop, run)) {
        if (mod_is_zero(run->mod, walk->s)) {
            loop_leave(&loop);
            break;
        }
        step(run->mod, walk);
    }
    walk->t = loop.done;
    bool found = mod_is_zero(run->mod, walk->s);
    run_note(run, "the sequence is %s0 after %" PRIu64 " steps", found ? "" : "not ", walk->t);
    return found;
}

/* The verdict of Lucas's three tests. A zero proves N prime only if it came late enough. */
static void close_walk(run_t *run, const walk_t *walk, bool is_late)
{
    if (run_close(run, "S_t", walk->s))
        run_prime_or_inconclusive(run, is_late,
                                  "the sequence reaches 0 too early to bound the factors");
    else
        run_prime_if(run, false);
}

/* S^2 - 2 */
static void double_step(mod_t *mod, const walk_t *walk)
{
    mod_mul_add(mod, walk->s, 1, walk->s, walk->s, -2);
}

/* (X, Y) = (X^2 - 2, X*Y) */
static void double_pair_step(mod_t *mod, const walk_t *walk)
{
    mod_keep(mod, walk->s);
    mod_mul(mod, walk->other, walk->other, walk->s);
    double_step(mod, walk);
}

/* S^3 - 3S^2 + 3 */
static void triple_step(mod_t *mod, const walk_t *walk)
{
    mod_sqr(mod, walk->scratch, walk->s);
    mod_combine(mod, walk->s, 1, walk->s, 0, NULL, -3);
    mod_mul_add(mod, walk->s, 1, walk->s, walk->scratch, 3);
}

/* 25S^5 + 25S^3 + 5S = 5S(5y(y + 1) + 1), where y = S^2. It keeps the S before. */
static void quintuple_step(mod_t *mod, const walk_t *walk)
{
    mod_keep(mod, walk->s);
    mod_sqr(mod, walk->scratch, walk->s);
    mod_combine(mod, walk->other, 1, walk->scratch, 0, NULL, 1);
    mod_mul_add(mod, walk->scratch, 5, walk->scratch, walk->other, 1);
    mod_copy(mod, walk->other, walk->s);
    mod_mul_add(mod, walk->s, 5, walk->s, walk->scratch, 0);
}

/* Whether (2*p^k - 1)^2 > N, which leaves no room for two factors that are +-1 (mod 2*p^k). */
static bool bounds_factors(run_t *run, uint64_t p, uint64_t k)
{
    mpz_ptr least = run_power(run, 2, p, k);
    mpz_sub_ui(least, least, 1);
    mpz_mul(least, least, least);
    return mpz_cmp(least, run->n) > 0;
}

/* Returns r, or 0 if N is not base^(2^n) + 1 with n >= least. */
static uint64_t require_fermat(run_t *run, uint64_t base, uint64_t least)
{
    char *hypothesis = mem_printf("N = %" PRIu64 "^(2^n) + 1 with n >= %" PRIu64, base, least);
    bool holds = shape_fermat(&run->shape, run->setup.number, base) && run->shape.n >= least;
    run_require(run, holds, hypothesis);
    free(hypothesis);
    if (!holds)
        return 0;
    uint64_t r = UINT64_C(1) << run->shape.n;
    run_note(run, "n = %" PRIu64 ", r = 2^n = %" PRIu64, run->shape.n, r);
    return r;
}

void pepin(run_t *run)
{
    long a = params_get(run->setup.params, PARAM_WITNESS, 5);
    if (!require_fermat(run, 2, 1) ||
        !run_require(run, mpz_si_kronecker(a, run->n) == -1, "(a/N) = -1"))
        return;
    run_start(run, 3.32);
    run_note(run, "a = %ld, starting value S_0 = a^2, S_(k+1) = S_k^2", a);
    residue_t *s = mod_residue(run->mod);
    mpz_ptr half = run_integer(run);
    mpz_tdiv_q_2exp(half, run->n, 1);
    lucas_small_power(run, s, a, half);
    mod_combine(run->mod, s, 1, s, 0, NULL, 1);
    run_prime_if(run, run_close(run, "S_(r-2) + 1", s));
}

void lucas_fermat(run_t *run)
{
    uint64_t r = require_fermat(run, 2, 2);
    if (!r)
        return;
    run_start(run, 3.32);
    walk_t walk = walk_new(run);
    run_note(run, "starting value S_0 = 6, S_(k+1) = S_k^2 - 2");
    mod_set_si(run->mod, walk.s, 6);
    find_zero(run, &walk, double_step, 1, r - 1);
    close_walk(run, &walk, 2 * (walk.t + 3) >= r);
}

void lucas_3(run_t *run)
{
    const shape_t *shape = &run->shape;
    unsigned long last_digit = mpz_fdiv_ui(run->n, 10);
    if (!run_require(run, shape_linear(&run->shape, run->setup.number, 3, 1), "N = A*3^r + 1") ||
        !run_require(run, last_digit == 1 || last_digit == 9, "N = 1 or 9 (mod 10)"))
        return;
    run_note_integer(run, "A", shape->d);
    run_note(run, "r = %" PRIu64 ", S_(k+1) = S_k^3 - 3*S_k^2 + 3", shape->n);
    run_start(run, 4.19);
    walk_t walk = walk_new(run);
    lucas_u(run, walk.s, walk.scratch, 1, -1, shape->d);
    bool degenerate = mod_is_zero(run->mod, walk.s);
    mod_mul_add(run->mod, walk.s, 5, walk.s, walk.s, 3);
    run_note_residue(run, "starting value S_0 = 5*Fib(A)^2 + 3", walk.s);
    find_zero(run, &walk, triple_step, 2, shape->n - 1);
    close_walk(run, &walk, bounds_factors(run, 3, walk.t + 1));
    if (degenerate && run->result->verdict == VERDICT_COMPOSITE)
        run_prime_or_inconclusive(run, false, "N divides Fib(A)");
}

void lucas_5(run_t *run)
{
    const shape_t *shape = &run->shape;
    if (!run_require(run, shape_linear(&run->shape, run->setup.number, 5, 1) && mpz_odd_p(run->n),
                     "N = 2*A*5^r + 1"))
        return;
    mpz_ptr a = run_integer(run);
    mpz_divexact_ui(a, shape->d, 2);
    run_note_integer(run, "A", a);
    if (!run_require(run, mpz_even_p(a), "A even"))
        return;
    run_note(run, "r = %" PRIu64 ", S_(k+1) = 25*S_k^5 + 25*S_k^3 + 5*S_k", shape->n);
    run_start(run, 4.29);
    walk_t walk = walk_new(run);
    lucas_u(run, walk.s, walk.scratch, 1, -1, a);
    run_note_residue(run, "starting value S_0 = Fib(A)", walk.s);
    find_zero(run, &walk, quintuple_step, 3, shape->n);
    close_walk(run, &walk, bounds_factors(run, 5, walk.t));
}

void williams_g(run_t *run)
{
    uint64_t r = require_fermat(run, 6, 1);
    if (!r)
        return;
    run_start(run, 3.86);
    mpz_ptr start = run_integer(run);
    mpz_sub_ui(start, run->n, 2);
    mpz_mul_ui(start, start, 3);
    mpz_divexact_ui(start, start, 7);
    run_note_integer(run, "starting value S_0 = 3(N-2)/7", start);
    run_note(run, "S_(k+1) = y^3 - 3y^2 + 3, where y = S_k*(S_k - 2)");

    /* That step is S_(k+1) - 1 = C_6(S_k - 1). */
    element_t s = ring_new(run, 0);
    mod_set(run->mod, s.z, start);
    ring_scale(run, s, 1, s, -1);
    lucas_c_iterate(run, s, 6, r - 1);
    ring_scale(run, s, 1, s, 1);
    run_prime_if(run, run_close(run, "S_(r-1)", s.z));
}

void williams_h_step4(run_t *run, const mpz_t root, const mpz_t h, uint64_t r)
{
    run_note_integer(run, "R", root);
    element_t t = {cyclotomy_start(run, 5, 11, root), NULL};
    run_note_residue(run, "starting value T_0 = (57 + 25R)^2/11^3 - 2", t.z);
    lucas_c(run, t, h);
    lucas_c_iterate(run, t, 10, r - 1);
    element_t closing = ring_new(run, 0);
    ring_mul_add(run, t, t, t, 0);
    ring_scale(run, closing, 1, t, -3);
    ring_mul_add(run, closing, closing, t, 1);
    run_prime_if(run, run_close(run, "T^4 - 3T^2 + 1 at T_(r-1)", closing.z));
}

/* Step 1 of williams-h: whether some X_k is 0, which gives R. Otherwise walk->other is Y_(r-1). */
static bool root_by_doubling(run_t *run, mpz_t root, walk_t *walk, uint64_t r)
{
    run_note(run, "starting values X_1 = 3, Y_1 = 1, X_(k+1) = X_k^2 - 2, Y_(k+1) = X_k*Y_k");
    mod_set_si(run->mod, walk->s, 3);
    mod_set_si(run->mod, walk->other, 1);
    if (!find_zero(run, walk, double_pair_step, 2, r - 2) || walk->t == r - 2)
        return false;
    mpz_ptr y = run_integer(run);
    mpz_ptr sum = run_integer(run);
    run_get(run, y, walk->other);
    mpz_mul(sum, y, run_power(run, 125, 10, r / 2));
    mpz_add_ui(sum, sum, 50);
    mpz_mul(root, sum, run_power(run, 1, 10, r - 2));
    mpz_mod(root, root, run->n);
    return true;
}

/* Steps 2 and 3 of williams-h: whether they leave N undecided, and give R. */
static bool root_by_quintupling(run_t *run, mpz_t root, walk_t *walk, uint64_t r)
{
    run_note(run, "S_0 = Y_(r-1), S_(k+1) = 25*S_k^5 + 25*S_k^3 + 5*S_k");
    mod_copy(run->mod, walk->s, walk->other);
    bool possible = find_zero(run, walk, quintuple_step, 3, r) && walk->t > 0;
    if (!possible || bounds_factors(run, 5, walk->t)) {
        run_close(run, "S_t", walk->s);
        run_prime_if(run, possible);
        return false;
    }
    mod_mul_add(run->mod, walk->other, 5, walk->other, walk->other, 2);
    run_get(run, root, walk->other);
    return true;
}

void williams_h(run_t *run)
{
    uint64_t r = require_fermat(run, 10, 1);
    if (!r)
        return;
    run_start(run, 5);
    walk_t walk = walk_new(run);
    mpz_ptr root = run_integer(run);
    if (root_by_doubling(run, root, &walk, r) || root_by_quintupling(run, root, &walk, r))
        williams_h_step4(run, root, WORD_AS_MPZ(1), r);
}
