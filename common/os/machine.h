/* What the machine has, and what this process may use of it.
 *
 * Tests describe another machine by naming a folder in $CURIO_SYSROOT: /sys and /proc are then read
 * under it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* How many threads can run at once, given the affinity mask and the cgroup's CPU limit. */
int os_cpus(void);

/* Bytes of data cache at level 1, 2 or 3, or a modest guess where the system does not say. Levels
 * 1 and 2 are those of one core; level 3 is shared. */
size_t os_cache_size(int level);

/* The processor's name, or the architecture's. */
#define OS_CPU_NAME_SIZE 128
void os_cpu_name(char name[OS_CPU_NAME_SIZE]);

/* Bytes of memory that the process may use: the machine's, or the cgroup's limit if it is lower. */
uint64_t os_memory(void);

/* As aligned_alloc. With `huge`, it hints that huge pages should back the block. */
void *os_allocate_aligned(size_t alignment, size_t size, bool huge);

/* For a process of lowered priority: the processors that it may run on, and the seconds since some
 * fixed moment that they have given to programs whose priority is not lowered. */
typedef struct {
    int cpus; /* 0 if the system does not say */
    double seconds;
} os_load_t;
os_load_t os_load(void);

/* True only if the machine is known to be running from its battery, or from that of a UPS. */
bool os_on_battery(void);
