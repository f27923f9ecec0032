#include "tests/unit/unit.h"

#include "common/base/durable.h"
#include "common/base/memory.h"
#include "tests/faults/disk.h"
#include "tests/faults/scratch.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static const durable_format_t format = {.kind = "sample", .version = 1, .limit = 100};

static char path[PATH_MAX];
static err_t err;

static void name_file(void **state, const char *name)
{
    snprintf(path, sizeof path, "%s/%s", (const char *)*state, name);
}

static bool put(const char *text)
{
    return durable_record_write(path, &format, text, strlen(text), &err);
}

/* The record's text, or "" if there is no good copy. */
static const char *get(void)
{
    static char text[101];
    durable_record_t record;
    assert_true(durable_record_read(&record, path, &format, &err));
    snprintf(text, sizeof text, "%s", record.data ? record.data : "");
    free(record.data);
    return text;
}

/* In a child, so that the fault may be a kill. Tells whether the fault struck. */
static bool put_with_fault(const char *folder, long n, fault_mode_t mode, bool *acknowledged)
{
    pid_t child = fork();
    if (child == 0) {
        disk_fault_set(folder, n, mode);
        bool ok = put("new");
        _exit(ok | disk_fault_struck() << 1);
    }
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    *acknowledged = WIFEXITED(status) && WEXITSTATUS(status) & 1;
    return WIFSIGNALED(status) || WEXITSTATUS(status) & 2;
}

static void fail_every_call(const char *folder, fault_mode_t mode, bool recovering)
{
    long n = 0;
    bool struck;
    do {
        scratch_empty(folder);
        assert_true(put("good") && put(recovering ? "to be damaged" : "good"));
        if (recovering)
            scratch_flip_bit(path, 300);
        bool acknowledged;
        struck = put_with_fault(folder, ++n, mode, &acknowledged);
        assert_int_equal(acknowledged, !struck);
        if (acknowledged || strcmp(get(), "good") != 0)
            assert_string_equal(get(), "new");
    } while (struck);
    assert_in_range(n, 5, 6); /* a write, two syncs, and one or two renames */
    scratch_flip_bit(path, 300);
    assert_string_equal(get(), "good");
}

static void a_fault_at_any_call_leaves_the_old_or_the_new(void **state)
{
    name_file(state, "record");
    for (fault_mode_t mode = FAULT_ONCE; mode <= FAULT_KILL; mode++) {
        fail_every_call(*state, mode, false);
        fail_every_call(*state, mode, true);
    }
}

static void every_flipped_bit_and_every_cut_is_noticed(void **state)
{
    name_file(state, "record");
    assert_true(put("older") && put("newer"));
    size_t size = scratch_size(path);
    for (size_t bit = 0; bit < 8 * size; bit++) {
        scratch_flip_bit(path, bit);
        assert_string_equal(get(), "older");
        scratch_flip_bit(path, bit);
    }
    assert_string_equal(get(), "newer");
    while (size-- > 0) {
        assert_int_equal(truncate(path, (off_t)size), 0);
        assert_string_equal(get(), "older");
    }
    assert_true(durable_record_remove(path, &err));
    assert_null(scratch_find(*state, ""));
    assert_string_equal(get(), "");
}

static void a_newer_version_is_refused_and_unharmed(void **state)
{
    name_file(state, "record");
    durable_format_t newer = format;
    newer.version++;
    assert_true(put("old") && durable_record_write(path, &newer, "future", 6, &err));
    durable_record_t record;
    assert_false(durable_record_read(&record, path, &format, &err));
    assert_non_null(strstr(err.message, "newer release"));
    assert_false(put("old again"));
    assert_true(durable_record_read(&record, path, &newer, &err));
    assert_string_equal(record.data, "future");
    free(record.data);
}

static void plain_files_keep_their_mode_and_limit(void **state)
{
    name_file(state, "a/b/c/");
    assert_true(durable_make_folder(path, &err));
    name_file(state, "a/b/c/token");
    assert_true(durable_write(path, "secret", 6, 0600, &err));
    struct stat status;
    assert_int_equal(stat(path, &status), 0);
    assert_int_equal(status.st_mode & 0777, 0600);
    char *data;
    size_t size;
    assert_false(durable_read(path, 5, &data, &size, &err));
    assert_true(durable_read(path, 6, &data, &size, &err));
    assert_string_equal(data, "secret");
    free(data);
    assert_false(durable_make_folder(path, &err));
    assert_non_null(strstr(err.message, "Not a directory"));
}

static void a_lock_has_one_holder(void **state)
{
    name_file(state, "lock");
    durable_lock_t first, second;
    assert_true(durable_lock(&first, path, "", "the folder", &err));
    assert_false(durable_lock(&second, path, "", "the folder", &err));
    assert_string_equal(err.message, "the folder is in use by another process");
    durable_unlock(&second);
    durable_unlock(&first);
    assert_true(durable_lock(&second, path, "", "the folder", &err));
    durable_unlock(&second);
    assert_null(scratch_find(*state, ""));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCRATCH_TEST(a_fault_at_any_call_leaves_the_old_or_the_new),
        SCRATCH_TEST(every_flipped_bit_and_every_cut_is_noticed),
        SCRATCH_TEST(a_newer_version_is_refused_and_unharmed),
        SCRATCH_TEST(plain_files_keep_their_mode_and_limit),
        SCRATCH_TEST(a_lock_has_one_holder),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
