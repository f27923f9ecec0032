/* The running coordinator: its loop, its database, and the steps that are made on them. All of it
 * belongs to the loop's thread, but other threads may read `policy` and `stopping`. */
#pragma once

#include "server/core/offload.h"
#include "server/store/people.h"

typedef struct {
    double unit_seconds;      /* the time that a unit is sized to take */
    double lease_seconds;     /* the shortest lease */
    double heartbeat_seconds; /* the longest between heartbeats */
    double longest_hold;      /* the longest that a worker may ask for */
    double audit_share;       /* of strangers' accepted results that trusted workers test again */
    uint64_t own_digits;      /* the largest number that the coordinator tests or proves itself */
    uint64_t proof_digits;    /* the smallest that gets a residue proof */
    double claim_seconds; /* a claim that costs more than this is handed out as a blinded claim */
    int proof_threads;    /* proofs that are checked at once */
    int newcomer_leases;  /* that a volunteer may hold before any of its work has checked */
    bool private_primes;  /* the default for new ranges */
} policy_t;

/* Since the start, but for connections, which are those open now. */
typedef struct {
    uint64_t requests, refused, leases, reports, commits, connections;
    uint64_t builds; /* of public answers */
} counts_t;

typedef struct coordinator {
    /* Lent by whoever starts it. */
    uv_loop_t *loop;
    store_t *store;
    policy_t policy;

    /* For every part to use. Only this file sets the flags. */
    offload_pool_t pool;
    counts_t counts;
    atomic_bool stopping; /* long work on the thread pool must watch this */
    bool in_step;

    /* Each is made, used and freed by one file alone. */
    struct coordinator_core *core;     /* core/coordinator.c */
    struct scheduler *scheduler;       /* scheduler/scheduler.c */
    struct waiting_room *waiting_room; /* api/waiting_room.c */
    struct public_queue *public_queue; /* api/public_queue.c */
} coordinator_t;

/* Needs `loop`, `store` and `policy`, the rest being zero. */
bool coordinator_init(coordinator_t *coordinator, err_t *err);

/* After coordinator_stop, run the loop until it ends, and then call coordinator_clear. */
void coordinator_stop(coordinator_t *coordinator);
void coordinator_clear(coordinator_t *coordinator);

/* Seconds of service over the life of the database. It never jumps, and stops in an outage. */
double coordinator_clock(const coordinator_t *coordinator);

/* A step on the database. One that returns false is undone. Keep it to tens of milliseconds. */
typedef bool step_fn(coordinator_t *coordinator, void *data, err_t *err);

/* Makes a step now, outside any other. It is committed before the loop next sleeps. While another
 * program holds the database's write lock, a step can read, and fails if it writes. */
bool coordinator_step(coordinator_t *coordinator, step_fn *step, void *data, err_t *err);

/* For before a step that may write. True if another program has just taken the write lock: `again`
 * is then called once that has let go, or has had a few seconds to. */
bool coordinator_put_off(coordinator_t *coordinator, void (*again)(void *data), void *data);

/* Calls `done` once the steps so far are on disk, or with the error if they were undone. */
typedef void committed_fn(void *data, const err_t *failure);
void coordinator_after_commit(coordinator_t *coordinator, committed_fn *done, void *data);

/* A step that is made every so many seconds, for as long as the coordinator runs, starting at once.
 * A failure is logged. */
typedef struct chore chore_t;
chore_t *coordinator_every(coordinator_t *coordinator, double seconds, step_fn *step, void *data);

/* Makes it on the next turn of the loop too. Long work is a chore that does a slice and calls
 * this. */
void coordinator_soon(chore_t *chore);

/* Says that the search has changed: there may be work to hand out, to take back or to call
 * complete, or a worker that waits may now be told that none is left. */
void coordinator_changed(coordinator_t *coordinator);

/* Has `changed` called each time. That is often, and within steps, so it only takes a note. */
void coordinator_watch(coordinator_t *coordinator, void (*changed)(void *data), void *data);

/* Who has been working lately. Both counts are as of a moment ago, and `threads` is at least 1. */
workforce_t coordinator_census(coordinator_t *coordinator);
