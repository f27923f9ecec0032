/* The system layer, on machines that are described under $CURIO_SYSROOT. */
#include "common/base/durable.h"
#include "common/base/memory.h"
#include "common/base/system.h"
#include "tests/unit/unit.h"

#include <ftw.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>

static char root[32];
static err_t err;

static void describe(const char *folder, const char *name, const char *contents)
{
    char *parent = mem_printf("%s%s", root, folder), *path = mem_printf("%s/%s", parent, name);
    assert_true(durable_make_folder(parent, &err));
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fprintf(file, "%s\n", contents);
    fclose(file);
    free(parent);
    free(path);
}

static void a_limit_above_the_group_counts(void **state)
{
    (void)state;
    describe("/proc/self", "cgroup", "0::/slice/job");
    describe("/sys/fs/cgroup/slice/job", "cpu.max", "max 100000");
    describe("/sys/fs/cgroup/slice/job", "memory.max", "9000000");
    describe("/sys/fs/cgroup/slice", "cpu.max", "50000 100000");
    describe("/sys/fs/cgroup/slice", "memory.max", "7000000");
    assert_int_equal(system_cpus(), 1);
    assert_int_equal(system_memory(), 7000000);
}

/* A container sees its own group at the root, under a path that names the host's. */
static void version_1_limits_count_in_a_container(void **state)
{
    (void)state;
    describe("/proc/self", "cgroup", "5:cpuset:/\n4:memory:/docker/1\n3:cpu,cpuacct:/docker/1");
    describe("/sys/fs/cgroup/cpu", "cpu.cfs_quota_us", "100000");
    describe("/sys/fs/cgroup/cpu", "cpu.cfs_period_us", "100000");
    describe("/sys/fs/cgroup/memory", "memory.limit_in_bytes", "5000000");
    assert_int_equal(system_cpus(), 1);
    assert_int_equal(system_memory(), 5000000);
}

static void the_affinity_mask_counts(void **state)
{
    (void)state;
    cpu_set_t all, one;
    assert_int_equal(sched_getaffinity(0, sizeof all, &all), 0);
    assert_int_equal(system_cpus(), CPU_COUNT(&all));
    CPU_ZERO(&one);
    CPU_SET((size_t)sched_getcpu(), &one);
    assert_int_equal(sched_setaffinity(0, sizeof one, &one), 0);
    assert_int_equal(system_cpus(), 1);
    assert_int_equal(sched_setaffinity(0, sizeof all, &all), 0);
}

static void the_data_cache_is_found(void **state)
{
    (void)state;
    describe("/sys/devices/system/cpu/cpu0/cache/index0", "level", "1");
    describe("/sys/devices/system/cpu/cpu0/cache/index0", "type", "Instruction");
    describe("/sys/devices/system/cpu/cpu0/cache/index0", "size", "64K");
    describe("/sys/devices/system/cpu/cpu0/cache/index1", "level", "1");
    describe("/sys/devices/system/cpu/cpu0/cache/index1", "type", "Data");
    describe("/sys/devices/system/cpu/cpu0/cache/index1", "size", "48K");
    assert_int_equal(system_cache_size(1), 49152);
    assert_true(system_cache_size(2) > 0);
}

static void only_the_machines_own_battery_counts(void **state)
{
    (void)state;
    assert_false(system_on_battery());
    describe("/sys/class/power_supply/mouse", "status", "Discharging");
    describe("/sys/class/power_supply/mouse", "scope", "Device");
    assert_false(system_on_battery());
    describe("/sys/class/power_supply/BAT0", "status", "Discharging");
    assert_true(system_on_battery());
    describe("/sys/class/power_supply/AC", "type", "Mains");
    describe("/sys/class/power_supply/AC", "online", "1");
    assert_false(system_on_battery());
}

static void assert_folder(system_folder_t folder, const char *expected)
{
    char *path = system_folder(folder, &err);
    assert_string_equal(path, expected);
    free(path);
}

static void folders_follow_xdg(void **state)
{
    (void)state;
    setenv("HOME", "/home/a", 1);
    setenv("XDG_CONFIG_HOME", "/config", 1);
    setenv("XDG_STATE_HOME", "relative", 1);
    assert_folder(SYSTEM_FOLDER_CONFIG, "/config/curio");
    assert_folder(SYSTEM_FOLDER_STATE, "/home/a/.local/state/curio");
}

static int make_root(void **state)
{
    (void)state;
    snprintf(root, sizeof root, "/tmp/curio-system-XXXXXX");
    return !mkdtemp(root) || setenv("CURIO_SYSROOT", root, 1);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    (void)status, (void)type, (void)walk;
    return remove(path);
}

static int remove_root(void **state)
{
    (void)state;
    return nftw(root, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

#define ON_ITS_OWN_MACHINE(test) cmocka_unit_test_setup_teardown(test, make_root, remove_root)

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_ITS_OWN_MACHINE(a_limit_above_the_group_counts),
        ON_ITS_OWN_MACHINE(version_1_limits_count_in_a_container),
        ON_ITS_OWN_MACHINE(the_affinity_mask_counts),
        ON_ITS_OWN_MACHINE(the_data_cache_is_found),
        ON_ITS_OWN_MACHINE(only_the_machines_own_battery_counts),
        cmocka_unit_test(folders_follow_xdg),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
