#include "client/worker/throttle.h"

#include "common/os/clock.h"

#include <limits.h>
#include <math.h>
#include <uv.h>

/* A program that shares a core with a job gets about half of it, though it wants it all. So this
 * much of a core in use counts as the whole, and less is left to the kernel. */
#define WANTED_PART 0.3

/* About what the kernel gives the lowest priority beside the normal one. */
#define LEAST_SHARE 0.02

#define LONGEST_REST 5.0
#define NAP_SECONDS 0.05

int throttle_free_cores(throttle_t *throttle, double now)
{
    bool is_first = throttle->looked_at == 0;
    double elapsed = now - throttle->looked_at;
    if (!is_first && elapsed < THROTTLE_SECONDS)
        return throttle->free_cores;
    os_load_t load = os_load();
    double in_use = fmax(0, load.seconds - throttle->load.seconds) / elapsed;
    bool is_known = !is_first && load.cpus > 0 && load.cpus == throttle->load.cpus;
    int free_cores = is_known ? load.cpus - (int)(in_use + 1 - WANTED_PART) : INT_MAX;
    *throttle = (throttle_t){load, now, free_cores};
    return free_cores;
}

double throttle_share(int free_cores, int threads)
{
    return fmin(1, fmax(LEAST_SHARE, (double)free_cores / threads));
}

void throttle_rest(double worked, const _Atomic double *share, const atomic_bool *stop)
{
    double start = os_awake_clock();
    while (!*stop) {
        double left = start + fmin(worked * (1 / *share - 1), LONGEST_REST) - os_awake_clock();
        if (left <= 0)
            return;
        uv_sleep((unsigned)ceil(1000 * fmin(left, NAP_SECONDS)));
    }
}
