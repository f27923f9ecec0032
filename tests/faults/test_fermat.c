#include "tests/unit/unit.h"

#include "common/primality/fermat.h"
#include "common/proof/proof.h"
#include "tests/faults/flip.h"
#include "tests/faults/roll_backs.h"

#include <string.h>

static const sparse_t small_prime = {2, 2, {{1, 521}, {-1, 0}}};
static const sparse_t prime = {10, 3, {{1, 705}, {-7, 352}, {-1, 0}}};
static const sparse_t repunit = {10, 2, {{1, 317}, {-1, 0}}, 9};
static const sparse_t wing = {10, 3, {{7, 507}, {-18, 253}, {-7, 0}}, 9};

static mpz_t n, residue;
static err_t err;

static void assert_residue_is_gmps(long base)
{
    assert_true(fermat_test(residue, n, NULL, base, &checked_at_end, &err));
    mpz_t expected, exponent;
    mpz_init_set_si(expected, base);
    mpz_init(exponent);
    mpz_sub_ui(exponent, n, 1);
    mpz_powm(expected, expected, exponent, n);
    assert_int_equal(mpz_cmp(residue, expected), 0);
    mpz_clears(expected, exponent, NULL);
}

static void residues_agree_with_gmp(void **state)
{
    (void)state;
    notices = 0;
    for (unsigned long value = 2; value < 300; value++) {
        mpz_set_ui(n, value);
        for (long base = 2; base < 8; base++)
            assert_residue_is_gmps(base);
    }
    gmp_randstate_t random;
    gmp_randinit_default(random);
    for (mp_bitcnt_t bits = 2; bits < 700; bits++) {
        mpz_rrandomb(n, random, bits);
        assert_residue_is_gmps(FERMAT_BASE);
    }
    gmp_randclear(random);
    assert_int_equal(notices, 0);
}

static void assert_prime_despite(const sparse_t *number, const task_t *task, uint64_t flip)
{
    flip_set(flip, 0);
    assert_true(fermat_test(residue, n, number, FERMAT_BASE, task, &err));
    assert_int_equal(mpz_cmp_ui(residue, 1), 0);
}

/* Flips at every `gap`th operation, and at each of the last few. */
static void flip_throughout(const sparse_t *number, const task_t *task, uint64_t gap)
{
    sparse_value(n, number);
    assert_prime_despite(number, task, 0);
    uint64_t total = flip_operations();
    uint64_t last_step = mpz_sizeinbase(n, 2);
    int flips = notices = 0;
    for (uint64_t at = 1; at <= total; at += at < last_step ? gap : 1, flips++)
        assert_prime_despite(number, task, at);
    /* Only the copies that are kept for a roll-back can be damaged to no effect. */
    assert_in_range(notices, flips - 8, flips);
}

static void a_flip_in_any_operation_leaves_a_prime_prime(void **state)
{
    (void)state;
    flip_throughout(&small_prime, &checked_at_end, 1);
    flip_throughout(&small_prime, &checked_often, 1);
    task_t on_transform = checked_at_end;
    on_transform.arithmetic.kernel = kernel_best();
    flip_throughout(&prime, &on_transform, 97);
    flip_throughout(&repunit, &on_transform, 97);
    flip_throughout(&wing, &on_transform, 97);
}

static void a_roll_back_repeats_only_the_unchecked_steps(void **state)
{
    (void)state;
    sparse_value(n, &prime);
    assert_prime_despite(&prime, &checked_often, 0);
    uint64_t total = flip_operations();
    assert_prime_despite(&prime, &checked_often, total * 3 / 4);
    assert_in_range(flip_operations(), total + 1, total * 5 / 4);
}

static void end_faults(void *context, const char *message)
{
    (void)context, (void)message;
    flip_set(0, 0);
}

/* With two errors, the first may fall on the copy that the second makes the test return to. */
static void a_damaged_copy_is_not_returned_to(void **state)
{
    (void)state;
    sparse_value(n, &small_prime);
    task_t task = checked_often;
    task.notice = end_faults;
    for (uint64_t first = 300; first < 400; first++) {
        flip_set(first, 100);
        assert_true(fermat_test(residue, n, &small_prime, FERMAT_BASE, &task, &err));
        assert_int_equal(mpz_cmp_ui(residue, 1), 0);
    }
}

/* Flips at every `gap`th operation up to `last`, and returns how many were rolled back. */
static int prove_despite_flips(const sparse_t *number, const task_t *task, uint64_t last,
                               uint64_t gap)
{
    sparse_value(n, number);
    proof_t proof;
    proof_init(&proof);
    int rolled_back = 0;
    for (uint64_t at = 1; at < last; at += gap) {
        notices = 0;
        flip_set(at, 0);
        assert_true(proof_test(&proof, n, number, 3, 0, task, &err));
        assert_int_equal(mpz_cmp_ui(proof.residue, 1), 0);
        if (!notices)
            continue;
        proof_verdict_t verdict;
        assert_true(proof_check(&verdict, &proof, n, number, 0, task, &err));
        assert_int_equal(verdict, PROOF_VALID);
        rolled_back++;
    }
    proof_clear(&proof);
    return rolled_back;
}

static void a_proof_survives_roll_backs(void **state)
{
    (void)state;
    assert_in_range(prove_despite_flips(&small_prime, &checked_often, 600, 3), 190, 200);
    task_t on_transform = checked_often;
    on_transform.arithmetic.kernel = kernel_best();
    assert_in_range(prove_despite_flips(&wing, &on_transform, 1600, 100), 14, 16);
}

static void a_machine_that_always_miscomputes_gives_no_verdict(void **state)
{
    (void)state;
    const mod_options_t defaults = {0};
    flip_set(0, 0);
    assert_true(fermat_self_test(&defaults, &err));
    flip_set(200, 200);
    assert_false(fermat_self_test(&defaults, &err));
    assert_non_null(strstr(err.message, "miscomputes"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(residues_agree_with_gmp),
        cmocka_unit_test(a_flip_in_any_operation_leaves_a_prime_prime),
        cmocka_unit_test(a_roll_back_repeats_only_the_unchecked_steps),
        cmocka_unit_test(a_damaged_copy_is_not_returned_to),
        cmocka_unit_test(a_proof_survives_roll_backs),
        cmocka_unit_test(a_machine_that_always_miscomputes_gives_no_verdict),
    };
    mpz_inits(n, residue, NULL);
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    mpz_clears(n, residue, NULL);
    return failed;
}
