/* Everything that is specific to Linux. A port rewrites system.c and system_hardware.c.
 *
 * Tests describe another machine by naming a folder in $CURIO_SYSROOT: /sys and /proc are then read
 * under it. */
#pragma once

#include "common/base/err.h"

#include <stddef.h>
#include <stdint.h>

/* How many threads can run at once, given the affinity mask and the cgroup's CPU limit. */
int system_cpus(void);

/* Bytes of data cache at level 1, 2 or 3, or a modest guess where the system does not say. Levels
 * 1 and 2 are those of one core; level 3 is shared. */
size_t system_cache_size(int level);

/* The processor's name, or the architecture's. Free it. */
char *system_cpu_name(void);

/* Bytes of memory that the process may use: the machine's, or the cgroup's limit if it is lower. */
uint64_t system_memory(void);

/* Gives the calling thread, and the threads that it starts later, the lowest priority for the
 * processor and the disk, among the threads of its group. It cannot be undone. False if the
 * processor's was refused. */
bool system_lowest_priority(void);

/* Has the calling thread get about a tenth of a processor for which it must compete with one that
 * keeps the present priority. It cannot be undone. */
void system_lower_priority(void);

/* For a process of lowered priority: the processors that it may run on, and the seconds since some
 * fixed moment that they have given to programs whose priority is not lowered. */
typedef struct {
    int cpus; /* 0 if the system does not say */
    double seconds;
} system_load_t;
system_load_t system_load(void);

/* True only if the machine is known to be running from its battery, or from that of a UPS. */
bool system_on_battery(void);

/* The path of the program `name` in the folder of the running one. Free it. */
char *system_sibling_program(const char *name, err_t *err);

/* Seconds since some fixed moment. Neither clock jumps when the date is set. */
double system_clock(void);       /* runs on through a suspend: for deadlines */
double system_awake_clock(void); /* stands still in a suspend: for speeds and the time left */

/* Processor seconds that the calling thread has used. */
double system_thread_clock(void);

/* A hint to back the whole pages of this block with huge ones. Give it before touching them. */
void system_advise_huge_pages(void *block, size_t size);

typedef enum {
    SYSTEM_FOLDER_CONFIG, /* $XDG_CONFIG_HOME/curio, or ~/.config/curio */
    SYSTEM_FOLDER_STATE,  /* $XDG_STATE_HOME/curio, or ~/.local/state/curio: the default --dir */
} system_folder_t;

/* The folder's path, which need not exist yet. Free it. */
char *system_folder(system_folder_t folder, err_t *err);

/* Tells systemd "READY=1", "STOPPING=1" or the like, if systemd started us and is listening. */
void system_notify(const char *state);

/* Whether standard error goes to systemd's journal. */
bool system_logs_to_journal(void);
