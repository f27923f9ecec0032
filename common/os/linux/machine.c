/* Reads /sys and /proc. libuv's own answers know of fewer limits, and not of $CURIO_SYSROOT. */
#include "common/os/machine.h"

#include "common/os/file.h"

#include <ctype.h>
#include <glob.h>
#include <math.h>
#include <sched.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

/* The most that the kernel can be built for. A plain cpu_set_t stops at 1,024. */
#define MAX_CPUS 8192

typedef struct {
    cpu_set_t sets[MAX_CPUS / CPU_SETSIZE];
} cpu_mask_t;

typedef struct {
    char text[128]; /* empty if the file could not be read */
} attribute_t;

static const char *sysroot(void)
{
    const char *root = getenv("CURIO_SYSROOT");
    return root ? root : "";
}

static FILE *open_under_sysroot(const char *path)
{
    char full[PATH_MAX];
    snprintf(full, sizeof full, "%s%s", sysroot(), path);
    return fopen(full, "re");
}

/* The first line of the file with this path. */
__attribute__((format(printf, 1, 2))) static attribute_t attribute(const char *format, ...)
{
    char path[PATH_MAX];
    va_list args;
    va_start(args, format);
    vsnprintf(path, sizeof path, format, args);
    va_end(args);

    attribute_t value = {""};
    FILE *file = open_under_sysroot(path);
    if (!file)
        return value;
    if (!fgets(value.text, sizeof value.text, file))
        value.text[0] = '\0';
    value.text[strcspn(value.text, "\n")] = '\0';
    fclose(file);
    return value;
}

static bool attribute_is(attribute_t value, const char *text)
{
    return strcmp(value.text, text) == 0;
}

static double attribute_number(attribute_t value)
{
    return strtod(value.text, NULL);
}

/* Reads one cgroup's limit, which is 0 or less if it has none. Version 2 has one tree of groups,
 * and version 1 a tree for each controller. */
typedef double limit_fn(const char *group, bool version_2);

static double cpu_limit(const char *group, bool version_2)
{
    double quota, period;
    if (version_2) {
        attribute_t both = attribute("/sys/fs/cgroup%s/cpu.max", group);
        char *rest;
        quota = strtod(both.text, &rest);
        period = strtod(rest, NULL);
    } else {
        quota = attribute_number(attribute("/sys/fs/cgroup/cpu%s/cpu.cfs_quota_us", group));
        period = attribute_number(attribute("/sys/fs/cgroup/cpu%s/cpu.cfs_period_us", group));
    }
    return period > 0 ? quota / period : 0;
}

static double memory_limit(const char *group, bool version_2)
{
    return attribute_number(
        version_2 ? attribute("/sys/fs/cgroup%s/memory.max", group)
                  : attribute("/sys/fs/cgroup/memory%s/memory.limit_in_bytes", group));
}

static bool list_has(char *list, const char *item)
{
    while (list)
        if (strcmp(strsep(&list, ","), item) == 0)
            return true;
    return false;
}

/* The tightest limit on the process's group and on those above it, or `most` if that is lower. */
static double cgroup_limit(const char *controller, limit_fn *read_limit, double most)
{
    FILE *file = open_under_sysroot("/proc/self/cgroup");
    if (!file)
        return most;
    char line[PATH_MAX];
    while (fgets(line, sizeof line, file)) { /* ID:CONTROLLERS:GROUP */
        char *group = line;
        strsep(&group, ":");
        char *controllers = strsep(&group, ":");
        if (!group || (*controllers && !list_has(controllers, controller)))
            continue;
        for (char *end = group + strcspn(group, "\n"); end; end = strrchr(group, '/')) {
            *end = '\0';
            double limit = read_limit(group, !*controllers);
            if (limit > 0 && limit < most)
                most = limit;
        }
    }
    fclose(file);
    return most;
}

static cpu_mask_t affinity(void)
{
    cpu_mask_t mask = {0};
    if (sched_getaffinity(0, sizeof mask, mask.sets) != 0)
        CPU_SET_S(0, sizeof mask, mask.sets);
    return mask;
}

/* A quota of 1.5 processors takes two threads to use. */
int os_cpus(void)
{
    cpu_mask_t mask = affinity();
    return (int)ceil(cgroup_limit("cpu", cpu_limit, CPU_COUNT_S(sizeof mask, mask.sets)));
}

os_load_t os_load(void)
{
    os_load_t load = {0};
    FILE *file = open_under_sysroot("/proc/stat");
    if (!file)
        return load;
    cpu_mask_t mask = affinity();
    char line[512]; /* cpuN USER NICE SYSTEM ..., in ticks */
    while (fgets(line, sizeof line, file) && strncmp(line, "cpu", 3) == 0) {
        char *rest = line + 3;
        if (!isdigit((unsigned char)*rest) ||
            !CPU_ISSET_S(strtoul(rest, &rest, 10), sizeof mask, mask.sets))
            continue;
        double user = strtod(rest, &rest);
        (void)strtod(rest, &rest);
        load.seconds += (user + strtod(rest, NULL)) / (double)sysconf(_SC_CLK_TCK);
        load.cpus++;
    }
    fclose(file);
    /* Time in the kernel is not told apart by priority. */
    struct rusage own;
    if (getrusage(RUSAGE_SELF, &own) == 0)
        load.seconds -= (double)own.ru_stime.tv_sec + (double)own.ru_stime.tv_usec * 1e-6;
    return load;
}

size_t os_cache_size(int level)
{
    static const char folder[] = "/sys/devices/system/cpu/cpu0/cache/index";
    for (int i = 0;; i++) {
        double found = attribute_number(attribute("%s%d/level", folder, i));
        if (found == 0)
            break;
        if (found != level || attribute_is(attribute("%s%d/type", folder, i), "Instruction"))
            continue;
        double kilobytes = attribute_number(attribute("%s%d/size", folder, i));
        if (kilobytes > 0)
            return (size_t)kilobytes << 10;
    }
    /* What nearly every 64-bit processor has at the least. */
    return level == 1 ? 32 << 10 : level == 2 ? 256 << 10 : 2 << 20;
}

void os_cpu_name(char name[OS_CPU_NAME_SIZE])
{
    uv_utsname_t system;
    snprintf(name, OS_CPU_NAME_SIZE, "%s", uv_os_uname(&system) == 0 ? system.machine : "unknown");
    char line[256];
    FILE *file = open_under_sysroot("/proc/cpuinfo");
    if (file) {
        while (fgets(line, sizeof line, file))
            if (sscanf(line, "model name : %127[^\n]", name) == 1)
                break;
        fclose(file);
    }
}

uint64_t os_memory(void)
{
    double installed = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    return (uint64_t)cgroup_limit("memory", memory_limit, installed);
}

void *os_allocate_aligned(size_t alignment, size_t size, bool huge)
{
    void *block = aligned_alloc(alignment, size);
    if (block && huge)
        madvise(block, size, MADV_HUGEPAGE);
    return block;
}

#define SUPPLIES "/sys/class/power_supply"

/* In the order in which one overrules another. */
typedef enum {
    POWER_UNKNOWN,
    POWER_BATTERY,
    POWER_OUTSIDE,
    POWER_UPS, /* whatever is plugged into it takes it for the mains */
} power_t;

/* Some USB-C controllers are "online" while they only charge a telephone. */
static bool only_gives_power(const char *supply)
{
    char pattern[PATH_MAX];
    snprintf(pattern, sizeof pattern, "%s" SUPPLIES "/%s/device/typec/*/power_role", sysroot(),
             supply);
    glob_t ports;
    bool gives = glob(pattern, GLOB_NOSORT, NULL, &ports) == 0;
    for (size_t i = 0; gives && i < ports.gl_pathc; i++)
        gives = strstr(attribute("%s", ports.gl_pathv[i] + strlen(sysroot())).text, "[source]");
    globfree(&ports);
    return gives;
}

static power_t power_of(const char *supply)
{
    if (attribute_is(attribute(SUPPLIES "/%s/scope", supply), "Device") || /* such as a mouse */
        attribute_is(attribute(SUPPLIES "/%s/present", supply), "0"))
        return POWER_UNKNOWN;
    attribute_t type = attribute(SUPPLIES "/%s/type", supply);
    attribute_t status = attribute(SUPPLIES "/%s/status", supply);
    if (attribute_is(type, "UPS"))
        return attribute_is(status, "Discharging") ? POWER_UPS : POWER_UNKNOWN;
    if (attribute_is(type, "Battery")) /* it may be all that shows of a charger */
        return attribute_is(status, "Discharging") ? POWER_BATTERY
               : attribute_is(status, "Charging")  ? POWER_OUTSIDE
                                                   : POWER_UNKNOWN;
    /* Mains, USB of any kind, or wireless. One whose voltage can be set is online as 2. */
    bool is_online = attribute_number(attribute(SUPPLIES "/%s/online", supply)) > 0;
    return is_online && !only_gives_power(supply) ? POWER_OUTSIDE : POWER_UNKNOWN;
}

static void note_supply(void *context, const char *folder, const char *name)
{
    (void)folder;
    power_t *power = context, its = power_of(name);
    *power = its > *power ? its : *power;
}

bool os_on_battery(void)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s" SUPPLIES, sysroot());
    power_t power = POWER_UNKNOWN;
    os_list(path, "", note_supply, &power);
    return power == POWER_BATTERY || power == POWER_UPS;
}
