/* Group commit. Steps pile up in one transaction while the loop has events to serve. Then one sync
 * covers them all, and only then is anyone told. The busier the coordinator, the larger the group.
 */
#include "server/core/coordinator.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/system.h"

#include <stdlib.h>
#include <sys/queue.h>

/* libuv's pool has these besides the threads for proofs. Slow jobs may not take the quick ones. */
#define OTHER_SLOW_THREADS 2
#define QUICK_THREADS 2

/* A disk that stays full fails every step: say so now and then, not thousands of times a second. */
#define COMPLAINT_SECONDS 10

/* Writes wait this long for another program's lock, and look at it this often. */
#define LOCK_PATIENCE_SECONDS 5
#define LOCK_POLL_MILLISECONDS 10

typedef struct writer {
    void (*again)(void *data);
    void *data;
    STAILQ_ENTRY(writer) link;
} writer_t;

typedef struct waiter {
    committed_fn *done;
    void *data;
    STAILQ_ENTRY(waiter) link;
} waiter_t;

struct chore {
    uv_timer_t timer;
    coordinator_t *coordinator;
    step_fn *step;
    void *data;
    bool due;
    SLIST_ENTRY(chore) link;
};

typedef struct job {
    uv_work_t request;
    coordinator_t *coordinator;
    job_speed_t speed;
    void (*work)(void *data);
    void (*done)(void *data);
    void *data;
    STAILQ_ENTRY(job) link;
} job_t;

STAILQ_HEAD(waiters, waiter);
STAILQ_HEAD(writers, writer);

typedef struct engine {
    uv_idle_t turn; /* active while there is something to commit, or a chore is due */
    double clock_offset;
    double quiet_until;
    struct waiters waiters;
    double locked_out_since; /* 0 if the lock was free at the last look */
    uv_timer_t lock_poll;
    struct writers put_off;
    SLIST_HEAD(, chore) chores;
    STAILQ_HEAD(, job) slow_jobs; /* those that wait for a thread */
    int slow_running, slow_threads;
} engine_t;

static void on_turn(uv_idle_t *turn);

static void take_a_turn(coordinator_t *coordinator)
{
    uv_idle_start(&coordinator->engine->turn, on_turn);
}

double coordinator_clock(const coordinator_t *coordinator)
{
    return coordinator->engine->clock_offset + system_awake_clock();
}

static void complain(coordinator_t *coordinator, const err_t *err)
{
    if (system_clock() < coordinator->engine->quiet_until)
        return;
    coordinator->engine->quiet_until = system_clock() + COMPLAINT_SECONDS;
    log_error("%s", err->message);
}

/* Takes the write lock if it is free, without holding the loop up if it is not. */
static bool should_wait_for_lock(coordinator_t *coordinator)
{
    engine_t *engine = coordinator->engine;
    take_a_turn(coordinator);
    if (!store_is_locked_out(coordinator->store)) {
        engine->locked_out_since = 0;
        return false;
    }
    if (engine->locked_out_since == 0)
        engine->locked_out_since = system_clock();
    return !coordinator->stopping &&
           system_clock() < engine->locked_out_since + LOCK_PATIENCE_SECONDS;
}

static void resume_writers(engine_t *engine)
{
    uv_timer_stop(&engine->lock_poll);
    struct writers resumed = STAILQ_HEAD_INITIALIZER(resumed);
    STAILQ_CONCAT(&resumed, &engine->put_off);
    for (writer_t *writer = STAILQ_FIRST(&resumed), *next; writer; writer = next) {
        next = STAILQ_NEXT(writer, link);
        writer->again(writer->data);
        free(writer);
    }
}

static void on_lock_poll(uv_timer_t *timer)
{
    coordinator_t *coordinator = timer->data;
    if (!should_wait_for_lock(coordinator))
        resume_writers(coordinator->engine);
}

bool coordinator_put_off(coordinator_t *coordinator, void (*again)(void *data), void *data)
{
    engine_t *engine = coordinator->engine;
    if (!should_wait_for_lock(coordinator))
        return false;
    if (STAILQ_EMPTY(&engine->put_off))
        uv_timer_start(&engine->lock_poll, on_lock_poll, 0, LOCK_POLL_MILLISECONDS);
    writer_t *writer = mem_alloc(1, sizeof *writer);
    *writer = (writer_t){.again = again, .data = data};
    STAILQ_INSERT_TAIL(&engine->put_off, writer, link);
    return true;
}

bool coordinator_step(coordinator_t *coordinator, step_fn *step, void *data, err_t *err)
{
    should_wait_for_lock(coordinator); /* so that store_begin does not */
    store_begin(coordinator->store);
    bool ok = step(coordinator, data, err);
    if (store_end(coordinator->store, ok, err))
        return ok;
    complain(coordinator, err);
    return false;
}

void coordinator_after_commit(coordinator_t *coordinator, committed_fn *done, void *data)
{
    waiter_t *waiter = mem_alloc(1, sizeof *waiter);
    *waiter = (waiter_t){.done = done, .data = data};
    STAILQ_INSERT_TAIL(&coordinator->engine->waiters, waiter, link);
    take_a_turn(coordinator);
}

static void commit(coordinator_t *coordinator)
{
    store_t *store = coordinator->store;
    err_t err;
    if (store_has_changes(store)) {
        store_begin(store);
        store_set_clock(store, coordinator_clock(coordinator));
        store_end(store, true, &err);
        coordinator->counts.commits++;
    }
    bool ok = store_commit(store, &err);
    if (!ok) {
        complain(coordinator, &err);
        /* Chores wait for their timers, or they would spin on a full disk. */
        for (chore_t *chore = SLIST_FIRST(&coordinator->engine->chores); chore;
             chore = SLIST_NEXT(chore, link))
            chore->due = false;
    }

    /* Those who join while these are told belong to the next commit. */
    struct waiters told = STAILQ_HEAD_INITIALIZER(told);
    STAILQ_CONCAT(&told, &coordinator->engine->waiters);
    for (waiter_t *waiter = STAILQ_FIRST(&told), *next; waiter; waiter = next) {
        next = STAILQ_NEXT(waiter, link);
        waiter->done(waiter->data, ok ? NULL : &err);
        free(waiter);
    }
}

static void run_chores(coordinator_t *coordinator)
{
    for (chore_t *chore = SLIST_FIRST(&coordinator->engine->chores); chore;
         chore = SLIST_NEXT(chore, link)) {
        if (!chore->due || coordinator->stopping)
            continue;
        chore->due = false;
        err_t err;
        if (should_wait_for_lock(coordinator) ||
            coordinator_step(coordinator, chore->step, chore->data, &err))
            continue;
        complain(coordinator, &err);
        chore->due = false; /* it may have asked for another turn before it failed */
    }
}

static void on_turn(uv_idle_t *turn)
{
    uv_idle_stop(turn);
    run_chores(turn->data);
    commit(turn->data);
}

bool coordinator_init(coordinator_t *coordinator, err_t *err)
{
    engine_t *engine = coordinator->engine = mem_alloc(1, sizeof *engine);
    engine->slow_threads = coordinator->policy.proof_threads + OTHER_SLOW_THREADS;
    char pool[16];
    snprintf(pool, sizeof pool, "%d", engine->slow_threads + QUICK_THREADS);
    uv_os_setenv("UV_THREADPOOL_SIZE", pool); /* read when the first job is queued */
    uv_idle_init(coordinator->loop, &engine->turn);
    engine->turn.data = coordinator;
    uv_timer_init(coordinator->loop, &engine->lock_poll);
    engine->lock_poll.data = coordinator;
    STAILQ_INIT(&engine->waiters);
    STAILQ_INIT(&engine->put_off);
    STAILQ_INIT(&engine->slow_jobs);
    /* Nobody is served yet, so this step may wait for the lock, which those of the start share. */
    store_begin(coordinator->store);
    engine->clock_offset = store_clock(coordinator->store) - system_awake_clock();
    return store_end(coordinator->store, true, err);
}

void coordinator_stop(coordinator_t *coordinator)
{
    coordinator->stopping = true;
    resume_writers(coordinator->engine);
    for (chore_t *chore = SLIST_FIRST(&coordinator->engine->chores); chore;
         chore = SLIST_NEXT(chore, link))
        uv_close((uv_handle_t *)&chore->timer, NULL);
}

void coordinator_clear(coordinator_t *coordinator)
{
    engine_t *engine = coordinator->engine;
    uv_close((uv_handle_t *)&engine->turn, NULL);
    uv_close((uv_handle_t *)&engine->lock_poll, NULL);
    uv_run(coordinator->loop, UV_RUN_DEFAULT);
    for (chore_t *chore = SLIST_FIRST(&engine->chores), *next; chore; chore = next) {
        next = SLIST_NEXT(chore, link);
        free(chore);
    }
    free(engine);
}

void coordinator_soon(chore_t *chore)
{
    chore->due = true;
    take_a_turn(chore->coordinator);
}

static void on_chore_timer(uv_timer_t *timer)
{
    coordinator_soon(timer->data);
}

chore_t *coordinator_every(coordinator_t *coordinator, double seconds, step_fn *step, void *data)
{
    chore_t *chore = mem_alloc(1, sizeof *chore);
    *chore = (chore_t){.coordinator = coordinator, .step = step, .data = data};
    SLIST_INSERT_HEAD(&coordinator->engine->chores, chore, link);
    uv_timer_init(coordinator->loop, &chore->timer);
    chore->timer.data = chore;
    uv_timer_start(&chore->timer, on_chore_timer, 0, (uint64_t)(seconds * 1000) + 1);
    return chore;
}

static void on_job_thread(uv_work_t *request)
{
    job_t *job = request->data;
    if (!job->coordinator->stopping)
        job->work(job->data);
}

static void on_job_done(uv_work_t *request, int status);

static void start_job(job_t *job)
{
    job->request.data = job;
    job->coordinator->engine->slow_running += job->speed == JOB_SLOW;
    uv_queue_work(job->coordinator->loop, &job->request, on_job_thread, on_job_done);
}

static void on_job_done(uv_work_t *request, int status)
{
    (void)status;
    job_t *job = request->data;
    engine_t *engine = job->coordinator->engine;
    job_t *next = STAILQ_FIRST(&engine->slow_jobs);
    if (job->speed == JOB_SLOW) {
        engine->slow_running--;
        if (next) {
            STAILQ_REMOVE_HEAD(&engine->slow_jobs, link);
            start_job(next);
        }
    }
    job->done(job->data);
    free(job);
}

void coordinator_offload(coordinator_t *coordinator, job_speed_t speed, void (*work)(void *data),
                         void (*done)(void *data), void *data)
{
    job_t *job = mem_alloc(1, sizeof *job);
    *job = (job_t){
        .coordinator = coordinator, .speed = speed, .work = work, .done = done, .data = data};
    if (speed == JOB_SLOW && coordinator->engine->slow_running >= coordinator->engine->slow_threads)
        STAILQ_INSERT_TAIL(&coordinator->engine->slow_jobs, job, link);
    else
        start_job(job);
}
