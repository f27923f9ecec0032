/* A forger, written from docs/proofs.md with GMP alone, against the checker. PARI/GP proves each of
 * the primes. */
#include "tests/unit/unit.h"

#include "common/base/memory.h"
#include "common/number/number.h"
#include "common/primality/points.h"
#include "common/proof/challenge.h"

#define SALT 7
#define TRIES 1500

static const task_t plain;
static number_t number;
static proof_t proof;
static gmp_randstate_t seeded;
static err_t err;

/* The claim that is left: its end is start^(2^length) * 3^exponent, times `error`. */
static struct {
    mpz_t start, error, order; /* `order` is that of the error */
    mpz_t parts[1 << PROOF_MAX_DEPTH];
    transcript_t transcript;
} claim;

static void evaluate(mpz_t value, const char *text)
{
    number_t parsed;
    number_init(&parsed);
    assert_true(number_parse(&parsed, text, &err));
    mpz_set(value, parsed.value);
    number_clear(&parsed);
}

/* Makes the residue of the prime a root of unity of just this order. Every order here is made of
 * the primes 2, 3 and 5, or is a power of one large prime, for which any base will do. */
static void disguise(const char *prime, const char *order, int depth)
{
    assert_true(number_parse(&number, prime, &err));
    evaluate(claim.order, order);
    mpz_t x, exponent;
    mpz_inits(x, exponent, NULL);
    for (bool is_exact = false; !is_exact;) {
        mpz_urandomm(x, seeded, number.value);
        mpz_tdiv_q(exponent, number.value, claim.order);
        mpz_powm(proof.residue, x, exponent, number.value);
        is_exact = true;
        for (unsigned long p = 2; p <= 5; p++) {
            if (mpz_tdiv_q_ui(exponent, claim.order, p) != 0)
                continue;
            mpz_powm(x, proof.residue, exponent, number.value);
            is_exact &= mpz_cmp_ui(x, 1) != 0;
        }
    }
    mpz_clears(x, exponent, NULL);
    proof.depth = depth;
    for (int i = 0; i < depth; i++)
        mpz_set_ui(proof.middles[i], 1);
}

/* The claim's true value when `half` of its segments are left. */
static void true_middle(mpz_t middle, size_t half, uint64_t length)
{
    mpz_t x, exponent;
    mpz_init_set_ui(x, 3);
    mpz_init(exponent);
    for (size_t i = 2 * half; i-- > half;) {
        mpz_mul_2exp(exponent, exponent, length);
        mpz_add(exponent, exponent, claim.parts[i]);
    }
    mpz_powm(middle, x, exponent, number.value);
    mpz_ui_pow_ui(exponent, 2, half * length);
    mpz_powm(x, claim.start, exponent, number.value);
    mpz_mul(middle, middle, x);
    mpz_mod(middle, middle, number.value);
    mpz_clears(x, exponent, NULL);
}

/* Multiplies the middle by error^u, which raises the error to 1 + u * (challenge - 2^steps), for
 * the u among its tries that takes most off the error's order. */
static void spoil_middle(mpz_t middle, uint64_t steps)
{
    mpz_t tried, shift, power, drop, best_power, best_drop;
    mpz_inits(shift, power, drop, best_power, best_drop, NULL);
    mpz_init_set(tried, middle);
    mpz_ui_pow_ui(shift, 2, steps);
    for (unsigned long u = 0; u < TRIES && mpz_cmp(best_drop, claim.order) < 0; u++) {
        transcript_t transcript = claim.transcript;
        transcript_challenge(&transcript, power, tried);
        mpz_sub(power, power, shift);
        mpz_mul_ui(power, power, u);
        mpz_add_ui(power, power, 1);
        mpz_gcd(drop, power, claim.order);
        if (mpz_cmp(drop, best_drop) > 0) {
            mpz_set(best_drop, drop);
            mpz_mod(best_power, power, claim.order);
            mpz_set(middle, tried);
        }
        mpz_mul(tried, tried, claim.error);
        mpz_mod(tried, tried, number.value);
    }
    mpz_powm(claim.error, claim.error, best_power, number.value);
    mpz_divexact(claim.order, claim.order, best_drop);
    mpz_clears(tried, shift, power, drop, best_power, best_drop, NULL);
}

/* Fills in middles with which the disguised residue folds to a true claim. */
static void forge(void)
{
    size_t count = (size_t)1 << proof.depth;
    uint64_t length = points_spacing(number.value, proof.depth);
    for (size_t i = 0; i < count; i++) {
        mpz_init(claim.parts[i]);
        mpz_sub_ui(claim.parts[i], number.value, 1);
        mpz_tdiv_q_2exp(claim.parts[i], claim.parts[i], i * length);
        mpz_tdiv_r_2exp(claim.parts[i], claim.parts[i], length);
    }
    mpz_set_ui(claim.start, 1);
    mpz_set(claim.error, proof.residue);
    transcript_begin(&claim.transcript, &proof, number.value, SALT);
    mpz_t challenge;
    mpz_init(challenge);
    mpz_ptr middle = proof.middles[0];
    for (size_t half = count / 2; half > 0; half /= 2, middle++) {
        true_middle(middle, half, length);
        spoil_middle(middle, half * length);
        transcript_challenge(&claim.transcript, challenge, middle);
        mpz_powm(claim.start, claim.start, challenge, number.value);
        mpz_mul(claim.start, claim.start, middle);
        for (size_t i = 0; i < half; i++) {
            mpz_addmul(claim.parts[i], claim.parts[i + half], challenge);
            mpz_clear(claim.parts[i + half]);
        }
    }
    mpz_clears(challenge, claim.parts[0], NULL);
    assert_int_equal(mpz_cmp_ui(claim.error, 1), 0);
}

/* Asks both ways of checking. */
static void expect(proof_verdict_t expected)
{
    proof_verdict_t verdict;
    assert_true(proof_check(&verdict, &proof, number.value, &number.sparse, SALT, &plain, &err));
    assert_int_equal(verdict, expected);
    blinded_claim_t blinded;
    claim_answer_t answer;
    blinded_init(&blinded);
    assert_true(proof_blind(&verdict, &blinded, &answer, &proof, number.value, &number.sparse, SALT,
                            &plain, &err));
    assert_int_equal(verdict, expected);
    blinded_clear(&blinded);
}

static void an_order_that_is_worn_down_round_by_round_is_refused(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"3*2^534+1", "2^65"},
        {"3*2^534+1", "3*2^80"},
        {"3*10^147+1", "5^29"},
        {"3*10^147+1", "2^3*5^28"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        disguise(cases[i][0], cases[i][1], PROOF_MAX_DEPTH);
        forge();
        expect(PROOF_ROOT_OF_UNITY);
    }
}

/* These take too many tries to forge here, so the middles are nonsense. */
static void every_order_within_reach_of_the_challenges_is_refused(void **state)
{
    (void)state;
    static const struct {
        const char *prime, *order;
        int depth;
    } cases[] = {
        {"3*2^2208+1", "2^64", 1},
        {"3*2^2208+1", "2^256", 4},
        {"3*2^2208+1", "2^640", 10},
        {"3*10^147+1", "10^55", 2},
        {"3*1099511627791*2^112+1", "1099511627791", 1},
        {"642*1073741827^12+1", "1073741827^4", 2},
        {"(2^100+277)*2^209+1", "2^100+277", 2},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        disguise(cases[i].prime, cases[i].order, cases[i].depth);
        expect(PROOF_ROOT_OF_UNITY);
    }
}

/* Whoever knows that N = 7*M can make a true proof mod 7, and send zeros mod M. */
static void a_known_factor_is_no_way_round_the_work(void **state)
{
    (void)state;
    assert_true(number_parse(&number, "7*(2^521-1)", &err));
    assert_true(proof_test(&proof, number.value, NULL, 1, SALT, &plain, &err));
    expect(PROOF_VALID);

    mpz_t one_mod_7; /* and 0 mod M, since M = 3 mod 7 */
    mpz_init(one_mod_7);
    evaluate(one_mod_7, "5*(2^521-1)");
    mpz_ptr values[] = {proof.residue, proof.middles[0]};
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        mpz_mul(values[i], values[i], one_mod_7);
        mpz_mod(values[i], values[i], number.value);
    }
    mpz_clear(one_mod_7);
    expect(PROOF_INVALID);
}

static void honest_composites_are_believed(void **state)
{
    (void)state;
    static const char *const composites[] = {"2^1024+1",   "10^256+1",     "1073741828^32+1",
                                             "3*2^2209+1", "2^1009-1",     "9*(2^521-1)",
                                             "2^701+1",    "6^300+6^150+1"};
    for (size_t i = 0; i < COUNT_OF(composites); i++) {
        assert_true(number_parse(&number, composites[i], &err));
        assert_true(proof_test(&proof, number.value, &number.sparse, 5, SALT, &plain, &err));
        assert_int_not_equal(mpz_cmp_ui(proof.residue, 1), 0);
        expect(PROOF_VALID);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_order_that_is_worn_down_round_by_round_is_refused),
        cmocka_unit_test(every_order_within_reach_of_the_challenges_is_refused),
        cmocka_unit_test(a_known_factor_is_no_way_round_the_work),
        cmocka_unit_test(honest_composites_are_believed),
    };
    number_init(&number);
    proof_init(&proof);
    gmp_randinit_default(seeded);
    mpz_inits(claim.start, claim.error, claim.order, NULL);
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    mpz_clears(claim.start, claim.error, claim.order, NULL);
    gmp_randclear(seeded);
    proof_clear(&proof);
    number_clear(&number);
    return failed;
}
