#include "tests/unit/unit.h"

#include "common/base/durable.h"
#include "common/base/memory.h"
#include "common/primality/checkpoint.h"
#include "common/primality/fermat.h"
#include "common/proof/proof.h"
#include "tests/faults/disk.h"
#include "tests/faults/flip.h"
#include "tests/faults/scratch.h"

#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define DEPTH 3
#define NEVER UINT64_MAX

/* The residues are OpenPFGW 4.1.7's. */
typedef struct {
    sparse_t sparse;
    uint64_t res64;
} known_t;

static const known_t small = {{10, 3, {{1, 201}, {-2, 100}, {-1, 0}}}, 0x37B0D9240C5EA213};
static const known_t large = {{10, 3, {{1, 1001}, {-7, 500}, {-1, 0}}}, 0x197D12BB1F12C905};

static const known_t *number;
static mpz_t n;
static proof_t proof;
static task_t task;
static err_t err;

static struct {
    atomic_bool stop;
    uint64_t stop_at;
    uint64_t first_report; /* shows where a run resumed */
    char notices[4096];
} run;

static void on_progress(void *context, const task_progress_t *progress)
{
    (void)context;
    if (!run.first_report)
        run.first_report = progress->done;
    if (progress->done >= run.stop_at)
        run.stop = true;
}

static void on_notice(void *context, const char *message)
{
    (void)context;
    size_t used = strlen(run.notices);
    snprintf(run.notices + used, sizeof run.notices - used, "%s\n", message);
}

static void begin(const char *folder, const known_t *known)
{
    scratch_empty(folder);
    number = known;
    sparse_value(n, &known->sparse);
    task = (task_t){.stop = &run.stop,
                    .progress = on_progress,
                    .notice = on_notice,
                    .checkpoint_dir = folder,
                    .checkpoint_seconds = TASK_SAVE_ALWAYS};
}

static void prepare_run(uint64_t stop_at)
{
    run.stop = false;
    run.stop_at = stop_at;
    run.first_report = 0;
    run.notices[0] = '\0';
}

static bool run_until(uint64_t stop_at)
{
    prepare_run(stop_at);
    return proof_test(&proof, n, &number->sparse, DEPTH, 0, &task, &err);
}

static void stop_after(uint64_t steps)
{
    assert_false(run_until(steps));
    assert_int_equal(err.kind, ERR_STOPPED);
}

/* Runs to the end, and expects the right residue, with the proof that an unbroken run gives. */
static void finish(void)
{
    assert_true(run_until(NEVER));
    assert_int_equal(fermat_res64(proof.residue), number->res64);
    proof_t unbroken;
    proof_init(&unbroken);
    assert_true(proof_test(&unbroken, n, &number->sparse, DEPTH, 0, &(task_t){0}, &err));
    for (int i = 0; i < DEPTH; i++)
        assert_int_equal(mpz_cmp(proof.middles[i], unbroken.middles[i]), 0);
    proof_clear(&unbroken);
}

static void each_kernel_resumes_what_another_saved(void **state)
{
    begin(*state, &large);
    uint64_t reached = 0;
    for (kernel_t kernel = KERNEL_AUTO; kernel < KERNEL_COUNT; kernel++) {
        if (!kernel_available(kernel))
            continue;
        task.arithmetic.kernel = kernel;
        stop_after(reached + 500);
        assert_true(run.first_report > reached);
        assert_null(strstr(run.notices, "error"));
        reached += 500;
    }
    task.arithmetic.kernel = KERNEL_AUTO;
    finish();
    assert_non_null(strstr(run.notices, "resuming the Fermat test"));
    assert_null(strstr(run.notices, "lost"));
    checkpoint_discard(&task, n);
    assert_null(scratch_find(*state, ""));
}

static void a_finished_test_is_not_run_again(void **state)
{
    begin(*state, &large);
    finish();
    flip_set(0, 0);
    assert_true(run_until(NEVER));
    assert_in_range(flip_operations(), 1, mpz_sizeinbase(n, 2) / 4);
}

static void a_short_test_leaves_the_disk_alone(void **state)
{
    begin(*state, &large);
    task.checkpoint_seconds = 0;
    finish();
    assert_null(scratch_find(*state, ""));
}

static void a_failing_disk_never_stops_or_misleads_a_test(void **state)
{
    for (fault_mode_t mode = FAULT_ONCE; mode <= FAULT_FULL; mode++) {
        long call = 0;
        bool struck;
        do {
            begin(*state, &small);
            disk_fault_set(*state, ++call, mode);
            stop_after(300);
            struck = disk_fault_struck();
            assert_int_equal(strstr(run.notices, "no checkpoint was saved") != NULL, struck);
            finish();
            assert_null(strstr(run.notices, "damaged"));
            assert_null(strstr(run.notices, "lost"));
        } while (struck);
        assert_true(call > 30);
    }
}

static void a_kill_at_any_call_loses_at_most_one_save(void **state)
{
    uint64_t reached = 0;
    for (long call = 1;; call++) {
        begin(*state, &small);
        pid_t child = fork();
        if (child == 0) {
            disk_fault_set(*state, call, FAULT_KILL);
            _exit(!run_until(NEVER));
        }
        int status;
        assert_int_equal(waitpid(child, &status, 0), child);
        if (!WIFSIGNALED(status))
            break;
        finish();
        assert_null(strstr(run.notices, "damaged"));
        assert_null(strstr(run.notices, "lost"));
        assert_true(run.first_report >= reached || run.first_report < 1 << DEPTH);
        reached = run.first_report > reached ? run.first_report : reached;
    }
    assert_int_equal(reached, mpz_sizeinbase(n, 2));
}

/* Damage 0 empties the file, 1 halves it, and the others flip one bit each. */
static void damage(const char *folder, const char *ending, size_t kind)
{
    char *path = scratch_find(folder, ending);
    assert_non_null(path);
    size_t size = scratch_size(path);
    if (kind < 2)
        assert_int_equal(truncate(path, (off_t)(kind * size / 2)), 0);
    else
        scratch_flip_bit(path, kind * 7919 % (8 * size));
    free(path);
}

static void damaged_files_are_never_trusted(void **state)
{
    for (size_t kind = 0; kind < 20; kind++) {
        begin(*state, &small);
        stop_after(400);
        damage(*state, ".checkpoint", kind);
        finish();
        assert_non_null(strstr(run.notices, "using the one before it"));
        assert_true(run.first_report >= 400);

        damage(*state, ".checkpoint", kind);
        damage(*state, ".prev", kind);
        finish();
        assert_non_null(strstr(run.notices, "starting again"));

        damage(*state, ".points", kind);
        finish();
        assert_non_null(strstr(run.notices, "lost"));
    }
}

/* The checksum is right, but what went into the file was not. */
static void an_error_that_was_saved_is_caught_after_resuming(void **state)
{
    for (uint64_t at = 100; at < 200; at++) {
        begin(*state, &small);
        flip_set(at, 0);
        prepare_run(150);
        assert_false(fermat_test(proof.residue, n, &small.sparse, FERMAT_BASE, &task, &err));
        flip_set(0, 0);
        prepare_run(NEVER);
        assert_true(fermat_test(proof.residue, n, &small.sparse, FERMAT_BASE, &task, &err));
        assert_int_equal(fermat_res64(proof.residue), small.res64);
    }
}

static void one_loop_runs_once_at_a_time(void **state)
{
    begin(*state, &small);
    prepare_run(NEVER);
    mod_t *mod = mod_new(n, NULL, &task.arithmetic);
    uint64_t done = 0;
    checkpoint_state_t loop = {.method = "one", .stage = "loop", .done = &done, .total = 9};
    checkpoint_t *first = checkpoint_open(&task, mod, &loop, &err);
    assert_true(checkpoint_poll(first, &err));
    assert_null(checkpoint_open(&task, mod, &loop, &err));
    assert_non_null(strstr(err.message, "in use"));
    checkpoint_discard(&task, n);
    assert_int_equal(access(checkpoint_path(first), F_OK), 0);
    loop.method = "another";
    checkpoint_t *second = checkpoint_open(&task, mod, &loop, &err);
    assert_non_null(second);
    checkpoint_close(second);
    checkpoint_close(first);
    mod_free(mod);
}

static void a_certificate_resumes(void **state)
{
    begin(*state, &large);
    finish();
    proof_verdict_t verdict;
    blinded_claim_t blinded;
    claim_answer_t expected, answer;
    blinded_init(&blinded);
    assert_true(
        proof_blind(&verdict, &blinded, &expected, &proof, n, &large.sparse, 0, &task, &err));
    int runs = 0;
    do
        prepare_run(1), runs++;
    while (!blinded_compute(&answer, &blinded, n, &large.sparse, &task, &err) && runs < 99);
    assert_in_range(runs, 5, 20);
    assert_string_equal(answer.hex, expected.hex);
    blinded_clear(&blinded);
}

static char *read_sample(const char *name, size_t *size)
{
    char *path = mem_printf("%s/v1/%s", getenv("CURIO_TEST_DATA"), name);
    char *data;
    assert_true(durable_read(path, 1 << 16, &data, size, &err));
    assert_non_null(data);
    free(path);
    return data;
}

static void version_1_files_still_serve(void **state)
{
    static const char *const names[] = {"78b674384847f38d-79e5bd3c1e01d1a1.checkpoint",
                                        "78b674384847f38d-79e5bd3c1e01d1a1.checkpoint.points"};
    begin(*state, &large); /* two of its points are integers, and two are words */
    size_t size;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        char *data = read_sample(names[i], &size);
        char *path = mem_printf("%s/%s", (const char *)*state, names[i]);
        assert_true(durable_write(path, data, size, 0600, &err));
        free(path);
        free(data);
    }
    finish();
    assert_true(run.first_report > 1700);
    assert_null(strstr(run.notices, "lost"));

    begin(*state, &small);
    char *data = read_sample("proof", &size);
    proof_verdict_t verdict;
    assert_true(proof_decode(&proof, (const uint8_t *)data, size, &err));
    assert_true(proof_check(&verdict, &proof, n, &small.sparse, 0, &task, &err));
    assert_int_equal(verdict, PROOF_VALID);
    free(data);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCRATCH_TEST(each_kernel_resumes_what_another_saved),
        SCRATCH_TEST(a_finished_test_is_not_run_again),
        SCRATCH_TEST(a_short_test_leaves_the_disk_alone),
        SCRATCH_TEST(a_failing_disk_never_stops_or_misleads_a_test),
        SCRATCH_TEST(a_kill_at_any_call_loses_at_most_one_save),
        SCRATCH_TEST(damaged_files_are_never_trusted),
        SCRATCH_TEST(an_error_that_was_saved_is_caught_after_resuming),
        SCRATCH_TEST(one_loop_runs_once_at_a_time),
        SCRATCH_TEST(a_certificate_resumes),
        SCRATCH_TEST(version_1_files_still_serve),
    };
    mpz_init(n);
    proof_init(&proof);
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    proof_clear(&proof);
    mpz_clear(n);
    return failed;
}
