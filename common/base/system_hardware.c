/* What the machine has and what this process may use of it, from /sys and /proc. */
#include "common/base/memory.h"
#include "common/base/system.h"

#include <dirent.h>
#include <limits.h>
#include <math.h>
#include <sched.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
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
PRINTF_LIKE(1, 2) static attribute_t attribute(const char *format, ...)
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
static int within_cpu_limit(int count)
{
    return (int)ceil(cgroup_limit("cpu", cpu_limit, count));
}

int system_cpus(void)
{
    cpu_mask_t mask = affinity();
    return within_cpu_limit(CPU_COUNT_S(sizeof mask, mask.sets));
}

size_t system_cache_size(int level)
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

char *system_cpu_name(void)
{
    char line[256], name[128] = "";
    FILE *file = open_under_sysroot("/proc/cpuinfo");
    if (file) {
        while (fgets(line, sizeof line, file))
            if (sscanf(line, "model name : %127[^\n]", name) == 1)
                break;
        fclose(file);
    }
    struct utsname machine;
    return mem_strdup(*name ? name : uname(&machine) == 0 ? machine.machine : "unknown");
}

uint64_t system_memory(void)
{
    double installed = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    return (uint64_t)cgroup_limit("memory", memory_limit, installed);
}

bool system_on_battery(void)
{
    static const char folder[] = "/sys/class/power_supply";
    char *path = mem_printf("%s%s", sysroot(), folder);
    DIR *supplies = opendir(path);
    free(path);
    if (!supplies)
        return false;
    bool discharging = false, plugged_in = false;
    for (const struct dirent *entry; (entry = readdir(supplies));) {
        const char *name = entry->d_name;
        if (attribute_is(attribute("%s/%s/scope", folder, name), "Device"))
            continue; /* a mouse or a headset */
        if (attribute_is(attribute("%s/%s/status", folder, name), "Discharging"))
            discharging = true;
        else if (attribute_is(attribute("%s/%s/type", folder, name), "Mains"))
            plugged_in |= attribute_is(attribute("%s/%s/online", folder, name), "1");
    }
    closedir(supplies);
    return discharging && !plugged_in;
}
