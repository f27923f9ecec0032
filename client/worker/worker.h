/* The worker: it leases units, computes them, and reports until each report is answered. */
#pragma once

#include "client/net/remote.h"
#include "client/worker/home.h"
#include "client/worker/hours.h"
#include "client/worker/plan.h"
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
    int threads_per_job; /* 0 chooses by plan_threads */
    kernel_t kernel;
    hours_t hours;
    bool pause_on_battery;
    bool gives_way; /* as courtesy.h says. It needs system_lowest_priority() */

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

typedef struct {
    bool was_stopped; /* by a signal, an order or the time limit */
    size_t sent;      /* units whose last report was answered */
    size_t unsent;    /* units that have ended and are still held */
    size_t unworked;  /* the others that are held */
    double work_left; /* seconds that those would take one core */
} worker_outcome_t;

/* Runs until the mode's work is done, or a signal, `curio stop` or the time limit ends it. After a
 * signal the process exits within two seconds, even if a thread is stuck and this cannot return. */
bool worker_run(const worker_config_t *config, worker_outcome_t *outcome, err_t *err);
