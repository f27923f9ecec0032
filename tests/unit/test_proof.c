#include "tests/unit/unit.h"

#include "common/base/memory.h"
#include "common/primality/fermat.h"
#include "common/proof/proof.h"
#include "common/proof/smooth.h"

#include <stdlib.h>
#include <string.h>

#define SALT 7

static const sparse_t composite = {10, 3, {{1, 703}, {-7, 351}, {-1, 0}}};
static const sparse_t prime = {10, 3, {{1, 705}, {-7, 352}, {-1, 0}}};
static const task_t plain;

static mpz_t n;
static proof_t proof;
static err_t err;

static void make_proof(const sparse_t *sparse, int depth)
{
    if (sparse)
        sparse_value(n, sparse);
    assert_true(proof_test(&proof, n, sparse, depth, SALT, &plain, &err));
}

/* Checks both ways, through the encodings, and expects them to agree. */
static proof_verdict_t judge(const sparse_t *sparse, uint64_t salt)
{
    size_t size;
    size_t limit = proof_size_limit(mpz_sizeinbase(n, 10), proof.depth);
    uint8_t *bytes = proof_encode(&proof, &size);
    assert_in_range(size, 1, limit);
    proof_t received;
    proof_init(&received);
    assert_true(proof_decode(&received, bytes, size, &err));
    free(bytes);

    proof_verdict_t direct, handed_out;
    blinded_claim_t blinded;
    claim_answer_t expected, answer;
    blinded_init(&blinded);
    assert_true(proof_check(&direct, &received, n, sparse, salt, &plain, &err));
    assert_true(
        proof_blind(&handed_out, &blinded, &expected, &received, n, sparse, salt, &plain, &err));
    if (handed_out == PROOF_VALID) {
        bytes = blinded_encode(&blinded, &size);
        assert_in_range(size, 1, limit);
        blinded_clear(&blinded);
        blinded_init(&blinded);
        assert_true(blinded_decode(&blinded, bytes, size, &err));
        free(bytes);
        assert_true(blinded_compute(&answer, &blinded, n, sparse, &plain, &err));
        handed_out = strcmp(answer.hex, expected.hex) == 0 ? PROOF_VALID : PROOF_INVALID;
    }
    assert_int_equal(direct, handed_out);
    blinded_clear(&blinded);
    proof_clear(&received);
    return direct;
}

static void assert_residue_is_gmps(void)
{
    mpz_t base, expected;
    mpz_init_set_ui(base, FERMAT_BASE);
    mpz_init(expected);
    mpz_sub_ui(expected, n, 1);
    mpz_powm(expected, base, expected, n);
    assert_int_equal(mpz_cmp(proof.residue, expected), 0);
    mpz_clears(base, expected, NULL);
}

static void honest_proofs_pass_at_every_depth(void **state)
{
    (void)state;
    for (int depth = 1; depth <= PROOF_MAX_DEPTH; depth++) {
        const sparse_t *number = depth % 3 ? &prime : &composite;
        make_proof(number, depth);
        assert_residue_is_gmps();
        assert_int_equal(judge(number, SALT), PROOF_VALID);
    }
}

static void tiny_numbers_are_never_called_invalid(void **state)
{
    (void)state;
    for (unsigned long value = 2; value < 300; value += value % 3 == 2 ? 2 : 1) {
        mpz_set_ui(n, value);
        make_proof(NULL, 1 + (int)(value % 5));
        assert_residue_is_gmps();
        assert_int_not_equal(judge(NULL, SALT), PROOF_INVALID);
    }
}

static void any_changed_value_fails(void **state)
{
    (void)state;
    make_proof(&prime, 3);
    for (int i = 0; i <= proof.depth; i++) {
        mpz_ptr value = i < proof.depth ? proof.middles[i] : proof.residue;
        mpz_combit(value, 100);
        assert_int_equal(judge(&prime, SALT), PROOF_INVALID);
        mpz_combit(value, 100);
        mpz_add(value, value, n);
        assert_int_equal(judge(&prime, SALT), PROOF_INVALID);
        mpz_sub(value, value, n);
    }
}

static void zeros_fail(void **state)
{
    (void)state;
    make_proof(&prime, 3);
    for (int i = 0; i < proof.depth; i++)
        mpz_set_ui(proof.middles[i], 0);
    assert_int_equal(judge(&prime, SALT), PROOF_INVALID);
    mpz_set_ui(proof.residue, 0);
    assert_int_equal(judge(&prime, SALT), PROOF_INVALID);
}

static void anothers_proof_fails(void **state)
{
    (void)state;
    make_proof(&composite, 3);
    assert_int_equal(judge(&composite, SALT + 1), PROOF_INVALID);
    sparse_value(n, &prime);
    assert_int_equal(judge(&prime, SALT), PROOF_INVALID);
}

/* At depth 1 no hash has to be tried: with an odd challenge, negating the residue and the middle
 * gives a claim that holds. */
static void a_prime_disguised_by_minus_one_is_refused(void **state)
{
    (void)state;
    make_proof(&prime, 1);
    mpz_sub(proof.residue, n, proof.residue);
    mpz_sub(proof.middles[0], n, proof.middles[0]);
    assert_int_equal(judge(&prime, SALT), PROOF_ROOT_OF_UNITY);
}

static void roots_of_every_small_order_are_refused(void **state)
{
    (void)state;
    /* 16777213 is the last prime under the bound, and PARI/GP proves this number prime. */
    static const sparse_t proth = {2, 2, {{16777213LL * 3 * 14, 200}, {1, 0}}};
    static const char *const orders[] = {"3", "16777213", "18446744073709551616"};
    make_proof(&proth, 2);
    assert_int_equal(mpz_cmp_ui(proof.residue, 1), 0);
    for (size_t i = 0; i < COUNT_OF(orders); i++) {
        mpz_t exponent;
        mpz_init_set_str(exponent, orders[i], 10);
        mpz_tdiv_q(exponent, n, exponent);
        mpz_set_ui(proof.residue, 5);
        mpz_powm(proof.residue, proof.residue, exponent, n);
        assert_int_equal(judge(&proth, SALT), PROOF_ROOT_OF_UNITY);
        mpz_clear(exponent);
    }
}

static void the_smooth_part_is_paris(void **state)
{
    (void)state;
    static const struct {
        sparse_t number;
        const char *part;
    } cases[] = {
        {{10, 3, {{1, 705}, {-7, 352}, {-1, 0}}}, "2178703574"},
        {{10, 3, {{1, 600}, {666, 299}, {1, 0}}}, "2454332466861703168000000000000000000000000000"},
        {{2, 2, {{1, 107}, {-1, 0}}}, "283539679422"},
    };
    mpz_t part, expected;
    mpz_inits(part, expected, NULL);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        sparse_value(n, &cases[i].number);
        mpz_set_str(expected, cases[i].part, 10);
        smooth_part(part, n, &cases[i].number, 64);
        assert_int_equal(mpz_cmp(part, expected), 0);
        smooth_part(part, n, NULL, 64);
        assert_int_equal(mpz_cmp(part, expected), 0);
    }
    mpz_clears(part, expected, NULL);
}

static void claims_are_blinded_afresh_and_bounded(void **state)
{
    (void)state;
    make_proof(&prime, 4);
    proof_verdict_t verdict;
    blinded_claim_t blinded;
    claim_answer_t answers[2];
    blinded_init(&blinded);
    for (int i = 0; i < 2; i++)
        assert_true(
            proof_blind(&verdict, &blinded, &answers[i], &proof, n, &prime, SALT, &plain, &err));
    assert_string_not_equal(answers[0].hex, answers[1].hex);
    blinded.length = UINT64_MAX;
    assert_false(blinded_compute(answers, &blinded, n, &prime, &plain, &err));
    assert_int_equal(err.kind, ERR_INPUT);
    blinded_clear(&blinded);
}

static void cut_and_newer_proofs_are_refused(void **state)
{
    (void)state;
    make_proof(&prime, 2);
    size_t size;
    uint8_t *bytes = proof_encode(&proof, &size);
    for (size_t cut = 0; cut < size; cut++)
        assert_false(proof_decode(&proof, bytes, cut, &err));
    bytes[8]++;
    assert_false(proof_decode(&proof, bytes, size, &err));
    assert_non_null(strstr(err.message, "newer"));
    free(bytes);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(honest_proofs_pass_at_every_depth),
        cmocka_unit_test(tiny_numbers_are_never_called_invalid),
        cmocka_unit_test(any_changed_value_fails),
        cmocka_unit_test(zeros_fail),
        cmocka_unit_test(anothers_proof_fails),
        cmocka_unit_test(a_prime_disguised_by_minus_one_is_refused),
        cmocka_unit_test(roots_of_every_small_order_are_refused),
        cmocka_unit_test(the_smooth_part_is_paris),
        cmocka_unit_test(claims_are_blinded_afresh_and_bounded),
        cmocka_unit_test(cut_and_newer_proofs_are_refused),
    };
    mpz_init(n);
    proof_init(&proof);
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    proof_clear(&proof);
    mpz_clear(n);
    return failed;
}
