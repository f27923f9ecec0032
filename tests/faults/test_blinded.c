/* A blinded claim's answer is right, or is not given, whatever bits flip while it is computed. */
#include "tests/unit/unit.h"

#include "common/base/memory.h"
#include "common/primality/checkpoint.h"
#include "common/proof/proof.h"
#include "tests/faults/flip.h"
#include "tests/faults/roll_backs.h"
#include "tests/faults/scratch.h"

#include <sodium.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const sparse_t number = {10, 3, {{1, 201}, {-2, 100}, {-1, 0}}};

static mpz_t n;
static blinded_claim_t blinded;
static claim_answer_t expected;
static gmp_randstate_t seeded;
static err_t err;

static void ask_gmp(void)
{
    mpz_t x, y;
    mpz_inits(x, y, NULL);
    mpz_setbit(x, blinded.length);
    mpz_powm(x, blinded.start, x, n);
    mpz_powm(y, blinded.base, blinded.exponent, n);
    mpz_mul(x, x, y);
    mpz_mod(x, x, n);
    claim_answer(&expected, x);
    mpz_clears(x, y, NULL);
}

static void invent(uint64_t length, uint64_t exponent_bits)
{
    sparse_value(n, &number);
    blinded.length = length;
    mpz_urandomm(blinded.start, seeded, n);
    mpz_urandomm(blinded.base, seeded, n);
    mpz_urandomb(blinded.exponent, seeded, exponent_bits);
    ask_gmp();
}

static void expect_answer(const task_t *task, uint64_t flip)
{
    claim_answer_t answer;
    flip_set(flip, 0);
    assert_true(blinded_compute(&answer, &blinded, n, NULL, task, &err));
    assert_string_equal(answer.hex, expected.hex);
}

static void the_start_may_join_at_any_step(void **state)
{
    (void)state;
    notices = 0;
    for (uint64_t length = 1; length <= 330; length++) {
        invent(length, length % 3 ? length + 2 * length % 650 / 2 : length / 2);
        expect_answer(length % 2 ? &checked_often : &checked_at_end, 0);
    }
    assert_int_equal(notices, 0);
}

static void flip_throughout(const task_t *task)
{
    expect_answer(task, 0);
    uint64_t total = flip_operations();
    notices = 0;
    for (uint64_t at = 1; at <= total; at++)
        expect_answer(task, at);
    /* Harmless flips fall on spare copies, unused entries of the table, and the look for zeros. */
    assert_in_range(notices, total * 9 / 10, total);
}

static void a_flip_in_any_operation_leaves_the_answer_right(void **state)
{
    (void)state;
    invent(200, 330);
    flip_throughout(&checked_at_end);
    flip_throughout(&checked_often);
}

static void a_machine_that_always_miscomputes_gives_no_answer(void **state)
{
    (void)state;
    invent(200, 330);
    claim_answer_t answer;
    flip_set(100, 100);
    assert_false(blinded_compute(&answer, &blinded, n, NULL, &checked_at_end, &err));
    assert_non_null(strstr(err.message, "miscomputes"));
}

/* It changes a bit that has yet to be used, so the steps and their check agree. */
static void damage_exponent(void *context, const task_progress_t *progress)
{
    (void)context;
    if (progress->done < 100)
        mpz_setbit(blinded.exponent, 0);
}

static void damage_to_the_claim_itself_gives_no_answer(void **state)
{
    (void)state;
    invent(200, 330);
    mpz_clrbit(blinded.exponent, 0);
    task_t task = checked_often;
    task.progress = damage_exponent;
    claim_answer_t answer;
    flip_set(0, 0);
    assert_false(blinded_compute(&answer, &blinded, n, NULL, &task, &err));
    assert_non_null(strstr(err.message, "memory changed"));
}

/* A false proof could make release 1.0.0 store such a claim. */
static void a_true_zero_is_not_taken_for_an_error(void **state)
{
    (void)state;
    invent(200, 330);
    mpz_set(blinded.start, n);
    mpz_mul_ui(n, n, 81);
    mpz_set_ui(blinded.base, 3);
    ask_gmp();
    expect_answer(&checked_often, 0);
}

/* Saves a wrong state, as release 1.0.0 would have on a faulty machine. Returns the file's path. */
static char *save_as_released(const task_t *task)
{
    size_t size;
    uint8_t *bytes = blinded_encode(&blinded, &size), hash[crypto_generichash_BYTES];
    char method[128] = "certificate ";
    crypto_generichash(hash, sizeof hash, bytes, size, NULL, 0);
    sodium_bin2hex(method + strlen(method), 2 * sizeof hash + 1, hash, sizeof hash);
    free(bytes);

    mod_t *mod = mod_new(n, NULL, &task->arithmetic);
    residue_t *x = mod_residue(mod);
    mod_set_si(mod, x, 12345);
    uint64_t done = 100;
    checkpoint_state_t loop = {method, "certificate", &x,
                               1,      &done,         mpz_sizeinbase(blinded.exponent, 2)};
    checkpoint_t *checkpoint = checkpoint_open(task, mod, &loop, &err);
    assert_true(checkpoint_poll(checkpoint, &err));
    char *path = mem_strdup(checkpoint_path(checkpoint));
    checkpoint_close(checkpoint);
    mod_free(mod);
    return path;
}

static void a_released_checkpoint_is_passed_over_and_discarded(void **state)
{
    invent(200, 330);
    flip_set(0, 0);
    task_t task = checked_often;
    task.checkpoint_dir = *state;
    char *path = save_as_released(&task);
    expect_answer(&task, 0);
    assert_int_equal(access(path, F_OK), 0);
    checkpoint_discard(&task, n);
    assert_int_not_equal(access(path, F_OK), 0);
    free(path);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_start_may_join_at_any_step),
        cmocka_unit_test(a_flip_in_any_operation_leaves_the_answer_right),
        cmocka_unit_test(a_machine_that_always_miscomputes_gives_no_answer),
        cmocka_unit_test(damage_to_the_claim_itself_gives_no_answer),
        cmocka_unit_test(a_true_zero_is_not_taken_for_an_error),
        SCRATCH_TEST(a_released_checkpoint_is_passed_over_and_discarded),
    };
    mpz_init(n);
    blinded_init(&blinded);
    gmp_randinit_default(seeded);
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    gmp_randclear(seeded);
    blinded_clear(&blinded);
    mpz_clear(n);
    return failed;
}
