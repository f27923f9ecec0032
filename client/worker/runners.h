/* Starts and stops the threads that compute. Each running job has one, its runner, and each holds
 * some of the machine's threads and memory. A job is saved before its runner is gone. */
#pragma once

#include "client/worker/backoff.h"
#include "client/worker/config.h"
#include "client/worker/spool.h"
#include "client/worker/throttle.h"

/* What becomes of the jobs as the worker ends. An ending can only give way to a later one. */
typedef enum {
    ENDING_NONE,
    ENDING_FINISH,    /* finish the jobs that are begun, and hand back the others */
    ENDING_HAND_BACK, /* hand back every job, with its results so far */
    ENDING_KEEP,      /* save every job for the next start */
} ending_t;

/* The caller fills the first four fields, and may read the others. */
typedef struct {
    const worker_config_t *config;
    const spool_t *spool;
    uv_async_t *wake; /* sent when a runner has a find, or there is something to collect */
    int width;        /* the usual threads for the job that started last */
    int count, threads;
    uint64_t memory;
    throttle_t throttle;
    backoff_t after_failure; /* keeps a broken machine from spoiling unit after unit */
} runners_t;

/* Takes back what the runners that have ended were holding. */
void runners_collect(runners_t *runners, double now);

/* Starts, stops and hands back jobs. With `is_dry` no more are expected, so spare threads go to
 * those that are held. If the worker gives way, call it every THROTTLE_SECONDS. */
void runners_advance(runners_t *runners, ending_t ending, bool may_run, bool is_dry);
