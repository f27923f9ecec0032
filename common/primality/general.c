/* Theorems 5.2 and 5.3 of Lehmer 1930, and two tests in the manner of Brillhart, Lehmer and
 * Selfridge 1975. All four are sufficient, not exact.
 *
 * Each try computes one value that must be 0, and one for each prime q of F that must not be. A
 * prime N spoils the value for q once in q tries, so free parameters are changed until none is.
 * For `auto`, the last two tests make do with the primes that were not spoiled, if those are
 * enough. */
#include "common/primality/general.h"

#include "common/base/memory.h"
#include "common/number/algebraic.h"
#include "common/number/word.h"
#include "common/primality/halving.h"
#include "common/primality/lucas.h"

#include <math.h>

/* Sets x to the value for the prime q, or to the first value if q is 1. */
typedef void value_fn(run_t *run, residue_t *x, const void *context, const mpz_t q);

typedef struct {
    value_fn *value;
    const void *context;
    const char *first_name, *other_name;
    size_t skipped;    /* leading primes that need no value of their own */
    bool use_gcd;      /* a value must be prime to N, rather than only not 0 */
    mpz_ptr unspoiled; /* NULL, or F, which loses each prime whose value is 0 */
} attempt_t;

/* Closes one try, and returns whether it settles N. */
static bool settle(run_t *run, const factors_t *factors, const attempt_t *attempt)
{
    residue_t *x = mod_residue(run->mod);
    mpz_t value, shared;
    mpz_inits(value, shared, NULL);
    run_reopen(run);
    mpz_set_ui(value, 1);
    attempt->value(run, x, attempt->context, value);
    bool possible = run_close(run, attempt->first_name, x);
    bool proved = true;
    mpz_set_ui(shared, 1);
    for (size_t i = attempt->skipped; i < factors->count; i++) {
        attempt->value(run, x, attempt->context, factors->primes[i]);
        run_get(run, value, x);
        bool is_spoiled = run_close_integer(run, attempt->other_name, value);
        proved = proved && !is_spoiled;
        if (is_spoiled && attempt->unspoiled)
            mpz_remove(attempt->unspoiled, attempt->unspoiled, factors->primes[i]);
        if (!is_spoiled && attempt->use_gcd && possible && mpz_cmp_ui(shared, 1) == 0)
            mpz_gcd(shared, value, run->n);
    }
    if (possible && mpz_cmp_ui(shared, 1) == 0)
        run_prime_or_inconclusive(run, proved, "these parameters do not decide: try others");
    else
        run_composite_by(run, shared);
    mpz_clears(value, shared, NULL);
    mod_release(run->mod, x);
    return run->result->verdict != VERDICT_INCONCLUSIVE;
}

typedef struct {
    long r, q;
    mpz_srcptr m;
} lehmer_t;

/* L_2k = u_k and L_(2k+1) = u_(k+1) + Q*u_k, where u_k = U_k(R - 2Q, Q^2). */
static void lehmer_value(run_t *run, residue_t *x, const void *context, const mpz_t q)
{
    const lehmer_t *lehmer = context;
    residue_t *next = mod_residue(run->mod);
    mpz_t k;
    mpz_init(k);
    mpz_divexact(k, lehmer->m, q);
    bool odd = mpz_odd_p(k);
    mpz_tdiv_q_2exp(k, k, 1);
    lucas_u(run, x, next, lehmer->r - 2 * lehmer->q, lehmer->q * lehmer->q, k);
    if (odd)
        mod_combine(run->mod, x, 1, next, lehmer->q, x, 0);
    mpz_clear(k);
    mod_release(run->mod, next);
}

/* The side of M = N - (R(R-4Q) / N), or 0 if gcd(N, RQ(R-4Q)) is not 1. */
static int lehmer_side(const run_t *run, const lehmer_t *lehmer)
{
    if (mpz_si_kronecker(lehmer->q, run->n) == 0)
        return 0;
    return -mpz_si_kronecker(lehmer->r, run->n) *
           mpz_si_kronecker(lehmer->r - 4 * lehmer->q, run->n);
}

/* Tries R and Q that give this M, until one pair settles N. Unless (RQ/N) = -1, a prime has
 * L_(M/2) = 0, so a search skips such pairs. */
static void lehmer_tries(run_t *run, const factors_t *factors, bool use_gcd)
{
    int side = factors->side;
    const params_t *params = run->setup.params;
    bool r_free = !params_has(params, PARAM_R);
    bool fixed = !r_free && params_has(params, PARAM_Q);
    lehmer_t lehmer = {params_get(params, PARAM_R, 0), params_get(params, PARAM_Q, 1), factors->m};
    attempt_t attempt = {lehmer_value, &lehmer, "L_M", "L_(M/q)", 0, use_gcd};

    run_start(run, 9.97 * (double)(factors->count + 1));
    for (long i = 1; i < (fixed ? 2 : RUN_SEARCH_LIMIT) && run_alive(run); i++) {
        if (!fixed) {
            *(r_free ? &lehmer.r : &lehmer.q) = i;
            if (lehmer_side(run, &lehmer) != side ||
                mpz_si_kronecker(lehmer.r * lehmer.q, run->n) != -1)
                continue;
        }
        run_note(run, "R = %ld, Q = %ld, M = N %c 1", lehmer.r, lehmer.q, side > 0 ? '+' : '-');
        if (settle(run, factors, &attempt))
            return;
    }
    if (run->result->verdict == VERDICT_NOT_APPLICABLE)
        run_require(run, false, "R and Q with (RQ/N) = -1 that give the factored M");
}

static bool is_whole(run_t *run, const factors_t *factors)
{
    (void)run;
    return mpz_cmp_ui(factors->rest, 1) == 0;
}

static bool is_past_square_root(run_t *run, const factors_t *factors)
{
    mpz_ptr square = run_integer(run);
    mpz_sub_ui(square, factors->part, 1);
    mpz_mul(square, square, square);
    return mpz_cmp(square, run->n) > 0;
}

/* F^3 > N + 1 and F >= 3 for N + 1, and F^3 > N for N - 1. */
static bool is_past_cube_root(run_t *run, const factors_t *factors)
{
    if (3 * mpz_sizeinbase(factors->part, 2) > mpz_sizeinbase(run->n, 2) + 6)
        return true;
    mpz_ptr cube = run_integer(run);
    mpz_pow_ui(cube, factors->part, 3);
    if (factors->side > 0)
        return mpz_cmp_ui(factors->part, 3) >= 0 && mpz_cmp(cube, factors->m) > 0;
    return mpz_cmp(cube, run->n) > 0;
}

/* Step 1. With M/F = C*F + D, the only composites that the later steps could pass are
 * (hF + 1)(jF + 1) for M = N - 1, and (hF - 1)(jF + 1) for M = N + 1. */
static bool splits_in_two(run_t *run, const factors_t *factors)
{
    int side = factors->side;
    mpz_ptr c = run_integer(run);
    mpz_ptr d = run_integer(run);
    mpz_ptr h = run_integer(run);
    if (side < 0 && mpz_root(h, run->n, 2)) {
        run_composite_by(run, h);
        return true;
    }
    mpz_fdiv_qr(c, d, factors->rest, factors->part);
    mpz_mul_si(c, c, -side);
    bool splits = mpz_sgn(c) != 0 && algebraic_quadratic_root(h, d, c);
    if (!splits && side > 0) {
        mpz_sub_ui(c, c, 1);
        mpz_sub(d, d, factors->part);
        splits = algebraic_quadratic_root(h, d, c);
    }
    if (splits) {
        mpz_ptr factor = run_integer(run);
        mpz_set_si(factor, -side);
        mpz_addmul(factor, h, factors->part);
        run_composite_by(run, factor);
    }
    return splits;
}

/* Every value comes from one long computation, to the exponent k divided by all the odd q. */
typedef struct {
    int side;
    mpz_ptr odd_primes; /* their product */
    residue_t *shared;
} bls_t;

/* C_(k/q)(P) + 2, or a^(k/q) + 1 */
static void bls_value(run_t *run, residue_t *x, const void *context, const mpz_t q)
{
    const bls_t *bls = context;
    mpz_t exponent;
    mpz_init(exponent);
    mpz_divexact(exponent, bls->odd_primes, q);
    mod_copy(run->mod, x, bls->shared);
    lucas_raise(run, bls->side, x, exponent);
    mod_combine(run->mod, x, 1, x, 0, NULL, bls->side > 0 ? 2 : 1);
    mpz_clear(exponent);
}

/* Whether the part of F that a try has not spoiled settles N. */
static bool settle_by_part(run_t *run, const factors_t *factors, mpz_ptr part)
{
    factors_t fewer = {factors->side, factors->m, part, run_integer(run)};
    mpz_divexact(fewer.rest, factors->m, part);
    if (!is_past_cube_root(run, &fewer))
        return false;
    run_note_integer(run, "the primes whose values are not 0 make F", part);
    if (!splits_in_two(run, &fewer))
        run_prime_if(run, true);
    return true;
}

static bool bls_suits(const run_t *run, int side, long witness)
{
    if (side < 0)
        return mpz_si_kronecker(witness, run->n) == -1;
    return mpz_si_kronecker(witness - 2, run->n) == 1 &&
           mpz_si_kronecker(witness + 2, run->n) == -1;
}

/* Steps 2 and 3. */
static void bls_tries(run_t *run, const factors_t *factors)
{
    int side = factors->side;
    bool plus = side > 0;
    bool automatic = run->setup.automatic, has_many = automatic && factors->count > FACTORS_FEW;
    bls_t bls = {side, run_integer(run)};
    factors_multiply(bls.odd_primes, factors->primes + 1, factors->count - 1);
    double share = (double)mpz_sizeinbase(bls.odd_primes, 2) / (double)mpz_sizeinbase(run->n, 2);
    double halvings = has_many ? share * log2((double)factors->count) : 0;
    run_start(run, (plus ? 6.64 : 3.32) + 6.64 * halvings);
    bls.shared = mod_residue(run->mod);
    attempt_t attempt = {bls_value,
                         &bls,
                         plus ? "C_k(P) + 2" : "a^k + 1",
                         plus ? "C_(k/q)(P) + 2" : "a^(k/q) + 1",
                         1,
                         true,
                         run_integer(run)};
    mpz_ptr exponent = run_integer(run);
    mpz_divexact(exponent, factors->m, bls.odd_primes);
    mpz_divexact_ui(exponent, exponent, 2);

    param_t param = plus ? PARAM_P : PARAM_WITNESS;
    long first = params_get(run->setup.params, param, plus ? 3 : 2);
    /* Next to n! or n#, no witness is below n. */
    long limit = RUN_SEARCH_LIMIT + (has_many ? (long)mpz_sizeinbase(run->n, 2) : 0);
    long end = params_has(run->setup.params, param) ? first + 1 : limit;
    run_prime_or_inconclusive(run, false,
                              plus ? "needs a P with (P-2 / N) = 1 and (P+2 / N) = -1"
                                   : "needs an a with (a/N) = -1");
    for (long witness = first; witness < end && run_alive(run); witness++) {
        if ((has_many && !word_is_prime((uint64_t)witness + (plus ? 2 : 0))) ||
            !bls_suits(run, side, witness))
            continue;
        run_note(run, "%s = %ld, k = (N %c 1)/2", plus ? "P" : "a", witness, plus ? '+' : '-');
        if (plus) {
            mod_set_si(run->mod, bls.shared, witness);
            lucas_c(run, (element_t){bls.shared, NULL}, exponent);
        } else {
            lucas_small_power(run, bls.shared, witness, exponent);
        }
        mpz_set(attempt.unspoiled, factors->part);
        if ((has_many ? halving_finds_composite(run, factors, bls.shared, attempt.unspoiled)
                      : settle(run, factors, &attempt)) ||
            (automatic && settle_by_part(run, factors, attempt.unspoiled)))
            return;
    }
    run_reopen(run);
}

const general_t lehmer_t52 = {is_whole, "every prime divisor of M = N - (R(R-4Q) / N)"};
const general_t lehmer_t53 = {
    is_past_square_root,
    "known primes that make a part F of M = N - (R(R-4Q) / N) with (F-1)^2 > N", .use_gcd = true};
const general_t bls_plus = {is_past_cube_root,
                            "known primes that make a part F >= 3 of N + 1 with F^3 > N + 1",
                            .side = 1, .needs_two = true};
const general_t bls_minus = {is_past_cube_root,
                             "known primes that make a part F of N - 1 with F^3 > N", .side = -1,
                             .needs_two = true};

int general_side(run_t *run, const general_t *test, bool *either)
{
    const params_t *params = run->setup.params;
    if (!run_require(run, mpz_odd_p(run->n), "N odd"))
        return 0;
    if (test->side != 0)
        return test->side;
    bool has_r = params_has(params, PARAM_R);
    if (has_r && !run_require(run, mpz_cmpabs_ui(params->values[PARAM_R], PARAM_MAX_VALUE) <= 0,
                              "|R| <= 2*10^9"))
        return 0;
    *either = !has_r || !params_has(params, PARAM_Q);
    if (*either)
        return factors_natural_side(run->setup.number);
    lehmer_t given = {params_get(params, PARAM_R, 0), params_get(params, PARAM_Q, 0), NULL};
    int side = lehmer_side(run, &given);
    run_require(run, side != 0, "gcd(N, 2RQ(R-4Q)) = 1");
    return side;
}

void general_test(run_t *run, const general_t *test, const factors_t *factors)
{
    size_t shown = run->setup.automatic ? MIN(factors->count, FACTORS_FEW) : factors->count;
    for (size_t i = 0; i < shown; i++)
        run_note_integer(run, "prime q", factors->primes[i]);
    if (shown < factors->count)
        run_note(run, "and %zu more primes", factors->count - shown);
    run_note_integer(run, "their full powers make F", factors->part);
    if (test->side == 0)
        lehmer_tries(run, factors, test->use_gcd);
    else if (!splits_in_two(run, factors))
        bls_tries(run, factors);
}
