/* What a worker is asked to do. It does not change while the worker runs. */
#pragma once

#include "client/net/remote.h"
#include "client/worker/home.h"
#include "client/worker/hours.h"
#include "client/worker/resources.h"
#include "common/arith/mod.h"

typedef enum {
    WORKER_WORK, /* everything, through any outage */
    WORKER_JOIN, /* only register */

    /* The three steps of a bundle. */
    WORKER_TAKE,    /* lease until the stock is full */
    WORKER_OFFLINE, /* compute what is held, with no coordinator */
    WORKER_SEND,    /* report what has been found */
} worker_mode_t;

/* Any of these may be NULL. */
typedef struct {
    const char *name, *team, *invitation;
    const char *key;            /* of the volunteer to join */
    const char *operator_token; /* makes the worker trusted */
} worker_entry_t;

typedef struct {
    worker_mode_t mode;
    home_t *home;           /* open */
    const remote_t *remote; /* without a token */
    worker_entry_t entry;
    const char *bundle_token; /* of the worker that a bundle belongs to */

    machine_t machine;
    int threads_per_job; /* 0 chooses by resources_threads */
    kernel_t kernel;
    hours_t hours;
    bool pause_on_battery;
    bool gives_way; /* as throttle.h says. It needs os_lowest_priority() */

    /* In seconds. Each may be 0. */
    double stock;        /* of work to hold beyond what is running, for the whole machine */
    double hold;         /* that a lease should last in silence, if the stock needs no longer */
    double unit_seconds; /* that a unit should take */
    double time_limit;

    int signal_status; /* with which the process exits if a thread is stuck after a signal */
    bool until_idle;
    bool is_quiet;          /* logs nothing of its routine */
    bool hand_back;         /* at the time limit, or at once in WORKER_SEND */
    const char *finds_path; /* where finds are announced to; NULL to keep quiet about them */

    /* Optional. Runs on the event loop a few times a second, and at once with `found` when a find
     * has reached the coordinator. A failure stops the worker. */
    bool (*watch)(void *context, bool found, err_t *err);
    void *context;
} worker_config_t;
