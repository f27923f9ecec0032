/* A sieve that is stopped, and whose checkpoint is damaged, ends as one that ran straight on. */
#include "tests/unit/unit.h"

#include "client/sieve/sieve.h"
#include "common/base/durable.h"
#include "common/base/log.h"
#include "common/base/memory.h"

#include <glob.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define RANGE "--form riesel --n 1..600 --d 3,15"
#define TO 60000
#define SAMPLE "sieve-ce293e804423b02ee4d726c02957ee34"
#define NEVER UINT64_MAX

static char folder[] = "/tmp/curio-sieve-XXXXXX";
static factor_list_t straight;

typedef struct {
    band_t band;
    sieve_t *sieve;
    uint64_t stop_past; /* a p */
    factor_list_t found;
    err_t err;
} run_t;

static void collect(void *context, factor_t factor)
{
    factor_list_add(&((run_t *)context)->found, factor);
}

static bool go_on(void *context, const sieve_progress_t *progress)
{
    const run_t *run = context;
    assert_int_equal(progress->alive, band_count(&run->band));
    return progress->reached <= run->stop_past;
}

static bool open_run(run_t *run, const char *dir, uint64_t to, kernel_t kernel)
{
    *run = (run_t){.stop_past = NEVER};
    range_t range;
    assert_true(range_parse(&range, RANGE, &run->err) && band_init(&run->band, &range, &run->err));
    range_clear(&range);
    sieve_task_t job = {&run->band, 2, to, 1, kernel, dir, collect, go_on, run};
    run->sieve = sieve_open(&job, &run->err);
    return run->sieve != NULL;
}

static void close_run(run_t *run)
{
    sieve_close(run->sieve);
    band_clear(&run->band);
    free(run->found.items);
}

static void stop_past(uint64_t p)
{
    run_t run;
    assert_true(open_run(&run, folder, TO, KERNEL_GENERIC));
    run.stop_past = p;
    assert_false(sieve_run(run.sieve, &run.err));
    assert_int_equal(run.err.kind, ERR_STOPPED);
    close_run(&run);
}

static void finish(uint64_t stop)
{
    run_t run;
    assert_true(open_run(&run, folder, TO, KERNEL_AUTO));
    run.stop_past = stop;
    assert_true(sieve_run(run.sieve, &run.err));
    assert_int_equal(run.found.count, straight.count);
    assert_memory_equal(run.found.items, straight.items, straight.count * sizeof(factor_t));
    sieve_discard(run.sieve);
    close_run(&run);
}

/* The one file in the folder, or NULL. Free it. */
static char *checkpoint_path(void)
{
    char *pattern = mem_printf("%s/*", folder);
    glob_t files = {0};
    char *path = glob(pattern, 0, NULL, &files) == 0 ? mem_strdup(files.gl_pathv[0]) : NULL;
    assert_true(files.gl_pathc <= 1);
    globfree(&files);
    free(pattern);
    return path;
}

static char *read_file(const char *path, size_t *size)
{
    char *data = NULL;
    err_t err;
    assert_true(durable_read(path, 1 << 20, &data, size, &err) && data);
    return data;
}

static void write_file(const char *path, const char *data, size_t size)
{
    FILE *file = fopen(path, "w");
    assert_true(file && fwrite(data, 1, size, file) == size && fclose(file) == 0);
}

/* Each run may do one round only, so it reaches the end only by going on from the last. */
static void test_stopping_at_every_round(void **state)
{
    (void)state;
    for (int runs = 0;; runs++) {
        assert_true(runs < 300); /* a first round takes 32 of the 5,493 primes */
        run_t run;
        assert_true(open_run(&run, folder, TO, KERNEL_AUTO));
        run.stop_past = FACTOR_TINY_MAX;
        bool done = sieve_run(run.sieve, &run.err);
        close_run(&run);
        if (done)
            break;
    }
    finish(NEVER);
    assert_null(checkpoint_path());
}

static void test_damage(void **state)
{
    (void)state;
    stop_past(5000);
    stop_past(7000);
    char *path = checkpoint_path();
    size_t size = 0;
    char *good = read_file(path, &size);
    for (size_t at = 0; at < size; at += at < 64 ? 4 : 29) {
        write_file(path, good, at);
        finish(NEVER);
        good[at] ^= 2;
        write_file(path, good, size);
        finish(NEVER);
        good[at] ^= 2;
    }
    free(good);
    free(path);
}

static void test_one_job_has_one_owner(void **state)
{
    (void)state;
    run_t first, same, other;
    assert_true(open_run(&first, folder, TO, KERNEL_AUTO));
    assert_false(open_run(&same, folder, TO, KERNEL_GENERIC));
    assert_non_null(strstr(same.err.message, "in use"));
    assert_true(open_run(&other, folder, TO + 1, KERNEL_AUTO));
    close_run(&first);
    close_run(&same);
    close_run(&other);
}

static void test_newer_version_is_left_alone(void **state)
{
    (void)state;
    stop_past(5000);
    char *path = checkpoint_path();
    size_t size = 0, size_after = 0;
    char *data = read_file(path, &size);
    data[16] = 2;
    crypto_generichash((uint8_t *)data + 24, 16, (uint8_t *)data, 24, NULL, 0);
    write_file(path, data, size);

    run_t run;
    assert_false(open_run(&run, folder, TO, KERNEL_AUTO));
    assert_non_null(strstr(run.err.message, "newer version"));
    close_run(&run);
    char *after = read_file(path, &size_after);
    assert_int_equal(size_after, size);
    assert_memory_equal(after, data, size);
    unlink(path);
    free(after);
    free(data);
    free(path);
}

/* The sample holds the whole job, so a run that may do only one round ends only if it reads it. */
static void test_version_1(void **state)
{
    (void)state;
    char *sample = mem_printf("%s/v1/" SAMPLE, getenv("CURIO_TEST_DATA"));
    char *copy = mem_printf("%s/" SAMPLE, folder);
    size_t size = 0;
    char *data = read_file(sample, &size);
    write_file(copy, data, size);
    finish(FACTOR_TINY_MAX);
    assert_null(checkpoint_path());
    free(data);
    free(copy);
    free(sample);
}

static int set_up(void **state)
{
    (void)state;
    log_set_level(LOG_LEVEL_ERROR);
    run_t run;
    if (sodium_init() < 0 || !mkdtemp(folder) || !open_run(&run, NULL, TO, KERNEL_AUTO) ||
        !sieve_run(run.sieve, &run.err))
        return -1;
    straight = run.found;
    run.found.items = NULL;
    close_run(&run);
    return 0;
}

static int tear_down(void **state)
{
    (void)state;
    free(straight.items);
    return rmdir(folder);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_stopping_at_every_round),
        cmocka_unit_test(test_damage),
        cmocka_unit_test(test_version_1),
        cmocka_unit_test(test_one_job_has_one_owner),
        cmocka_unit_test(test_newer_version_is_left_alone),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
