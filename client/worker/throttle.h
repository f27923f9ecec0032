/* Giving way to other programs.
 *
 * The kernel weighs a thread's priority only within its terminal session or cgroup, and shares the
 * cores evenly among those. Lowering the whole group would slow the user's other programs in it. So
 * the worker sees how many cores others want, and its jobs rest for as long as they are wanted. */
#pragma once

#include "common/os/machine.h"

#include <stdatomic.h>

/* How often to look. It is long enough for the kernel's counts, which are in hundredths. */
#define THROTTLE_SECONDS 0.5

/* All zeros at first. */
typedef struct {
    os_load_t load;
    double looked_at;
    int free_cores;
} throttle_t;

/* The cores that other programs have not wanted of late. `now` is by os_awake_clock(). */
int throttle_free_cores(throttle_t *throttle, double now);

/* The share of the time for which a job may compute, when earlier jobs have left it `free_cores`.
 * It is never 0, so that a busy machine ends its units too. */
double throttle_share(int free_cores, int threads);

/* On a job's thread: rests after `worked` seconds, until the share allows more or `stop` is set. */
void throttle_rest(double worked, const _Atomic double *share, const atomic_bool *stop);
