/* What the parts of a running worker share. Nothing outside this folder includes it.
 *
 * All of it belongs to the event loop. A callback only records what happened and then calls
 * worker_advance, in which each part looks at the state and does what is now due. */
#pragma once

#include "client/net/async.h"
#include "client/worker/backoff.h"
#include "client/worker/courtesy.h"
#include "client/worker/spool.h"
#include "client/worker/worker.h"

typedef struct worker worker_t;

/* In the order of urgency: an ending can only give way to a later one. */
typedef enum {
    ENDING_NONE,
    ENDING_FINISH,    /* finish the jobs that are begun, and hand back the others */
    ENDING_HAND_BACK, /* hand back every job, with its results so far */
    ENDING_KEEP,      /* save every job for the next start */
} ending_t;

/* One kind of request. */
typedef struct {
    const message_type_t *reply_type; /* NULL if the reply's body does not matter */

    /* Fails if the reply makes no sense, and then the request is tried again. */
    bool (*answered)(worker_t *worker, void *reply, err_t *err);

    /* For a request that will never be accepted. If it is NULL, the request is tried again. */
    void (*refused)(worker_t *worker, const err_t *why);
} exchange_t;

/* Carries one request at a time, with a back-off of its own, so that no kind holds up another. */
typedef struct {
    worker_t *worker;
    const exchange_t *exchange;
    async_call_t *call;
    backoff_t backoff;
} channel_t;

typedef enum {
    CHANNEL_JOIN,
    CHANNEL_LEASE,
    CHANNEL_REPORT,
    CHANNEL_HEARTBEAT,
    CHANNEL_COUNT,
} channel_id_t;

typedef struct {
    async_t *async; /* NULL when offline */
    channel_t channels[CHANNEL_COUNT];
    bool is_registered;
    double quiet_until; /* by Retry-After */
    err_t trouble;      /* of kind ERR_NONE while the coordinator answers */
    bool is_out;        /* the trouble is with the whole coordinator, and not with one request */
    double warned_at;
} link_t;

typedef struct {
    int runners;
    int threads;     /* in use */
    uint64_t memory; /* in use */
    int last_threads;
    courtesy_t courtesy;
    backoff_t after_failure; /* keeps a broken machine from spoiling unit after unit */
} crew_t;

typedef struct {
    double asked_at, not_before;
    int64_t asked_for;
    bool is_stale;    /* a report was answered since the last request was made */
    bool is_idle;     /* the coordinator has nothing left for this worker */
    bool came_empty;  /* the last reply had no new unit */
    bool may_be_lost; /* a request went unanswered, so there may be leases that we lack */
    bool has_swept;
    char reason[PROTOCOL_MAX_REASON + 1]; /* for having no work, as last logged; or "" */
} leasing_t;

/* The request that CHANNEL_REPORT carries. */
typedef struct {
    job_t *job; /* valid while the channel is busy */
    report_t report;
    char *proof;
    int64_t last_lease; /* jobs take turns, so that one that always fails blocks no other */
} reporting_t;

struct worker {
    const worker_config_t *config;
    identity_t *identity;
    spool_t spool;
    worker_outcome_t outcome;
    err_t failure; /* of kind ERR_NONE unless the run has failed */

    uv_loop_t loop;
    uv_timer_t timer;
    uv_async_t wake;
    uv_signal_t signals[3];
    struct control *control;
    json_t *finds; /* has a key for each number in the file of finds, once that has been read */

    double now, wake_at; /* all times are by system_clock() */
    double started_at, watched_at, heartbeat_at, ending_deadline;
    ending_t ending;
    bool is_paused, is_signalled;
    const char *resting; /* why no job may run now, or NULL */
    bool is_identity_unsaved, is_joining;

    link_t link;
    crew_t crew;
    leasing_t leasing;
    reporting_t reporting;
};

/* worker.c */
void worker_advance(worker_t *worker);
void worker_end(worker_t *worker, ending_t ending);
void worker_fail(worker_t *worker, const err_t *why);
void worker_watch(worker_t *worker, bool found);

/* Whether the time has come. If not, the worker will advance when it does. */
bool worker_is_due(worker_t *worker, double time);

/* crew.c: the threads that compute. */
void crew_collect(worker_t *worker);
void crew_advance(worker_t *worker);
int crew_threads_of(const job_t *job);

/* link.c: requests, and what their failures mean. */
bool link_is_ready(worker_t *worker, channel_id_t which);
void link_send(worker_t *worker, channel_id_t which, const exchange_t *exchange, request_t request);
void link_post(worker_t *worker, channel_id_t which, const exchange_t *exchange, request_t request,
               const message_type_t *type, const void *message);
bool link_is_busy(const worker_t *worker, channel_id_t which);
void link_cancel(worker_t *worker, channel_id_t which);

/* Whether someone who waits at a terminal would have given up on the coordinator by now. */
bool link_seems_down(const worker_t *worker);

/* join.c: registration. */
bool join_prepare(worker_t *worker, err_t *err);
void join_advance(worker_t *worker);

/* lease.c: taking units, and keeping them alive. */
void lease_advance(worker_t *worker);
void lease_keep_alive(worker_t *worker);
bool lease_is_settled(const worker_t *worker);
/* Whether no more units are to be expected for now. */
bool lease_is_dry(worker_t *worker);
void lease_note_credit(worker_t *worker, double credit);

/* report.c */
void report_advance(worker_t *worker);
bool report_is_settled(worker_t *worker);

/* finds.c */
void finds_announce(worker_t *worker);

/* control_server.c: the socket behind status, pause, resume and stop. */
void control_start(worker_t *worker);
void control_stop(worker_t *worker);
