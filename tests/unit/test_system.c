/* The system layer, on machines that are described under $CURIO_SYSROOT. */
#include "client/worker/throttle.h"
#include "common/base/durable.h"
#include "common/base/memory.h"
#include "common/base/settings.h"
#include "common/os/file.h"
#include "common/os/machine.h"
#include "tests/unit/unit.h"

#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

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
    assert_int_equal(os_cpus(), 1);
    assert_int_equal(os_memory(), 7000000);
}

/* A container sees its own group at the root, under a path that names the host's. */
static void version_1_limits_count_in_a_container(void **state)
{
    (void)state;
    describe("/proc/self", "cgroup", "5:cpuset:/\n4:memory:/docker/1\n3:cpu,cpuacct:/docker/1");
    describe("/sys/fs/cgroup/cpu", "cpu.cfs_quota_us", "100000");
    describe("/sys/fs/cgroup/cpu", "cpu.cfs_period_us", "100000");
    describe("/sys/fs/cgroup/memory", "memory.limit_in_bytes", "5000000");
    assert_int_equal(os_cpus(), 1);
    assert_int_equal(os_memory(), 5000000);
}

static void the_affinity_mask_counts(void **state)
{
    (void)state;
    cpu_set_t all, one;
    assert_int_equal(sched_getaffinity(0, sizeof all, &all), 0);
    assert_int_equal(os_cpus(), CPU_COUNT(&all));
    CPU_ZERO(&one);
    CPU_SET((size_t)sched_getcpu(), &one);
    assert_int_equal(sched_setaffinity(0, sizeof one, &one), 0);
    assert_int_equal(os_cpus(), 1);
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
    assert_int_equal(os_cache_size(1), 49152);
    assert_true(os_cache_size(2) > 0);
}

/* The seconds that one processor has spent, as proc(5) lists them. The next is always busy. */
static void describe_load(int cpu, double user, double nice, double kernel)
{
    double ticks = (double)sysconf(_SC_CLK_TCK), all = (user + nice + kernel + 1) * 100 * ticks;
    char *text = mem_printf("cpu  %.0f 0 0 0\ncpu%d %.0f %.0f %.0f 7\ncpu%d %.0f 0 0 0\nintr 5",
                            all, cpu, user * ticks, nice * ticks, kernel * ticks, cpu + 1, all);
    describe("/proc", "stat", text);
    free(text);
}

static void a_core_is_free_unless_a_program_that_is_not_niced_wants_it(void **state)
{
    (void)state;
    cpu_set_t all, one;
    int cpu = sched_getcpu();
    CPU_ZERO(&one);
    CPU_SET((size_t)cpu, &one);
    assert_int_equal(sched_getaffinity(0, sizeof all, &all), 0);
    assert_int_equal(sched_setaffinity(0, sizeof one, &one), 0);
    throttle_t throttle = {0};
    assert_true(throttle_free_cores(&throttle, 50) > 1000); /* nothing is known */
    describe_load(cpu, 500, 0, 0);
    assert_true(throttle_free_cores(&throttle, 100) > 1000);
    describe_load(cpu, 500, 100, 0);
    assert_int_equal(throttle_free_cores(&throttle, 200), 1);
    describe_load(cpu, 525, 150, 25);
    assert_int_equal(throttle_free_cores(&throttle, 300), 0);
    describe_load(cpu, 535, 240, 25);
    assert_int_equal(throttle_free_cores(&throttle, 400), 1);
    assert_int_equal(sched_setaffinity(0, sizeof all, &all), 0);

    assert_true(throttle_share(2, 1) == 1 && throttle_share(6, 8) == 0.75);
    assert_true(throttle_share(-1, 1) > 0 && throttle_share(0, 1) < 0.05);
}

static void supply(const char *name, const char *attribute, const char *value)
{
    char *folder = mem_printf("/sys/class/power_supply/%s", name);
    describe(folder, attribute, value);
    free(folder);
}

static void add_battery(const char *name, const char *status)
{
    supply(name, "type", "Battery");
    supply(name, "status", status);
}

static void only_the_machines_own_battery_counts(void **state)
{
    (void)state;
    assert_false(os_on_battery());
    add_battery("mouse", "Discharging");
    supply("mouse", "scope", "Device");
    add_battery("BAT1", "Discharging");
    supply("BAT1", "present", "0");
    supply("charger", "type", "USB");
    supply("charger", "status", "Discharging");
    assert_false(os_on_battery());

    add_battery("BAT0", "Discharging");
    supply("BAT0", "online", "1");
    supply("mouse", "status", "Charging");
    supply("tablet", "type", "Mains");
    supply("tablet", "online", "1");
    supply("tablet", "scope", "Device");
    assert_true(os_on_battery());
}

/* The names and values are those of the kernel's Documentation/ABI/testing/sysfs-class-power. */
static void every_kind_of_charger_counts(void **state)
{
    (void)state;
    static const char *const types[] = {"Mains", "USB", "USB_C", "USB_PD", "USB_DCP", "Wireless"};
    add_battery("BAT0", "Discharging");
    supply("AC", "type", "Mains");
    supply("AC", "online", "0");
    supply("charger", "status", "Discharging");
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        supply("charger", "type", types[i]);
        supply("charger", "online", "0");
        assert_true(os_on_battery());
        supply("charger", "online", "1");
        assert_false(os_on_battery());
        supply("charger", "online", "2");
        assert_false(os_on_battery());
    }
}

static void a_port_that_gives_power_is_no_charger(void **state)
{
    (void)state;
    add_battery("BAT0", "Discharging");
    supply("ucsi", "type", "USB");
    supply("ucsi", "online", "1");
    supply("ucsi/device/typec/port0", "power_role", "[source] sink");
    assert_true(os_on_battery());
    supply("ucsi/device/typec/port1", "power_role", "source [sink]");
    assert_false(os_on_battery());
}

static void a_second_battery_and_a_ups_count(void **state)
{
    (void)state;
    add_battery("BAT0", "Not charging");
    add_battery("BAT1", "Discharging");
    assert_true(os_on_battery());
    supply("BAT0", "status", "Charging");
    assert_false(os_on_battery());

    supply("AC", "type", "Mains");
    supply("AC", "online", "1");
    supply("ups", "type", "UPS");
    supply("ups", "status", "Full");
    assert_false(os_on_battery());
    supply("ups", "status", "Discharging");
    assert_true(os_on_battery());
}

static void assert_folder(os_folder_t folder, const char *expected)
{
    char *path = settings_folder(NULL, folder, &err);
    assert_string_equal(path, expected);
    free(path);
}

static void folders_follow_xdg(void **state)
{
    (void)state;
    setenv("HOME", "/home/a", 1);
    setenv("XDG_CONFIG_HOME", "/config", 1);
    setenv("XDG_STATE_HOME", "relative", 1);
    assert_folder(OS_FOLDER_CONFIG, "/config/curio");
    assert_folder(OS_FOLDER_STATE, "/home/a/.local/state/curio");
}

static int make_root(void **state)
{
    (void)state;
    snprintf(root, sizeof root, "/tmp/curio-system-XXXXXX");
    return !mkdtemp(root) || setenv("CURIO_SYSROOT", root, 1);
}

static int remove_root(void **state)
{
    (void)state;
    return !os_remove_tree(root);
}

#define ON_ITS_OWN_MACHINE(test) cmocka_unit_test_setup_teardown(test, make_root, remove_root)

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_ITS_OWN_MACHINE(a_limit_above_the_group_counts),
        ON_ITS_OWN_MACHINE(version_1_limits_count_in_a_container),
        ON_ITS_OWN_MACHINE(the_affinity_mask_counts),
        ON_ITS_OWN_MACHINE(the_data_cache_is_found),
        ON_ITS_OWN_MACHINE(a_core_is_free_unless_a_program_that_is_not_niced_wants_it),
        ON_ITS_OWN_MACHINE(only_the_machines_own_battery_counts),
        ON_ITS_OWN_MACHINE(every_kind_of_charger_counts),
        ON_ITS_OWN_MACHINE(a_port_that_gives_power_is_no_charger),
        ON_ITS_OWN_MACHINE(a_second_battery_and_a_ups_count),
        cmocka_unit_test(folders_follow_xdg),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
