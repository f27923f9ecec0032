/* Group commit. Steps collect in one transaction while the loop has events to serve. Then one sync
 * covers them all, and only then is anyone told. The busier the loop, the larger the group. */
#include "server/core/coordinator.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/os/clock.h"

#include <assert.h>
#include <stdlib.h>

/* Slow work has these threads besides those for proofs. */
#define OTHER_SLOW_THREADS 2

/* A disk that stays full fails every step: say so now and then, not thousands of times a second. */
#define COMPLAINT_SECONDS 10

/* Writes wait this long for another program's lock, and look at it this often. */
#define LOCK_PATIENCE_SECONDS 5
#define LOCK_POLL_MILLISECONDS 10

/* A worker that is silent for longer has left: heartbeats are never further apart. */
#define CENSUS_SECONDS 1800

/* It has one of the two functions. */
typedef struct {
    void (*plain)(void *data);
    committed_fn *committed;
    void *data;
} callback_t;

typedef struct {
    size_t count;
    callback_t *items;
} callbacks_t;

struct chore {
    list_link_t link;
    uv_timer_t timer;
    coordinator_t *coordinator;
    step_fn *step;
    void *data;
    bool due;
};

typedef struct coordinator_core {
    uv_thread_t thread; /* the loop's */
    uv_idle_t turn;     /* active while there is something to commit, or a chore is due */
    uv_timer_t lock_poll;
    double clock_offset;
    double quiet_until;
    double locked_out_since; /* 0 if the lock was free at the last look */
    callbacks_t after_commit, put_off, watchers;
    list_head_t chores; /* the newest first */
    workforce_t census;
    double census_until;
} coordinator_core_t;

static void add_callback(callbacks_t *list, callback_t callback)
{
    list->items = mem_resize(list->items, list->count + 1, sizeof callback);
    list->items[list->count++] = callback;
}

/* Those that are added meanwhile stay for the next time. */
static void call_and_forget(callbacks_t *list, const err_t *failure)
{
    callbacks_t called = *list;
    *list = (callbacks_t){0};
    for (size_t i = 0; i < called.count; i++)
        if (called.items[i].committed)
            called.items[i].committed(called.items[i].data, failure);
        else
            called.items[i].plain(called.items[i].data);
    free(called.items);
}

static void on_turn(uv_idle_t *turn);

static void take_a_turn(coordinator_t *coordinator)
{
    uv_idle_start(&coordinator->core->turn, on_turn);
}

double coordinator_clock(const coordinator_t *coordinator)
{
    return coordinator->core->clock_offset + os_awake_clock();
}

static void complain(coordinator_t *coordinator, const err_t *err)
{
    if (os_clock() < coordinator->core->quiet_until)
        return;
    coordinator->core->quiet_until = os_clock() + COMPLAINT_SECONDS;
    log_error("%s", err->message);
}

/* Takes the write lock if it is free, without holding the loop up if it is not. */
static bool should_wait_for_lock(coordinator_t *coordinator)
{
    coordinator_core_t *core = coordinator->core;
    uv_thread_t self = uv_thread_self();
    assert(uv_thread_equal(&self, &core->thread) && !coordinator->in_step);
    take_a_turn(coordinator);
    if (!store_is_locked_out(coordinator->store)) {
        core->locked_out_since = 0;
        return false;
    }
    if (core->locked_out_since == 0)
        core->locked_out_since = os_clock();
    return !coordinator->stopping && os_clock() < core->locked_out_since + LOCK_PATIENCE_SECONDS;
}

static void resume_put_off(coordinator_core_t *core)
{
    uv_timer_stop(&core->lock_poll);
    call_and_forget(&core->put_off, NULL);
}

static void on_lock_poll(uv_timer_t *timer)
{
    coordinator_t *coordinator = timer->data;
    if (!should_wait_for_lock(coordinator))
        resume_put_off(coordinator->core);
}

bool coordinator_put_off(coordinator_t *coordinator, void (*again)(void *data), void *data)
{
    coordinator_core_t *core = coordinator->core;
    if (!should_wait_for_lock(coordinator))
        return false;
    if (core->put_off.count == 0)
        uv_timer_start(&core->lock_poll, on_lock_poll, 0, LOCK_POLL_MILLISECONDS);
    add_callback(&core->put_off, (callback_t){again, .data = data});
    return true;
}

bool coordinator_step(coordinator_t *coordinator, step_fn *step, void *data, err_t *err)
{
    should_wait_for_lock(coordinator); /* so that store_begin does not */
    store_begin(coordinator->store);
    coordinator->in_step = true;
    bool ok = step(coordinator, data, err);
    coordinator->in_step = false;
    if (store_end(coordinator->store, ok, err))
        return ok;
    complain(coordinator, err);
    return false;
}

void coordinator_after_commit(coordinator_t *coordinator, committed_fn *done, void *data)
{
    add_callback(&coordinator->core->after_commit, (callback_t){.committed = done, .data = data});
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
        for (chore_t *chore = coordinator->core->chores.first; chore; chore = chore->link.next)
            chore->due = false;
    }
    call_and_forget(&coordinator->core->after_commit, ok ? NULL : &err);
}

static void run_chores(coordinator_t *coordinator)
{
    for (chore_t *chore = coordinator->core->chores.first; chore; chore = chore->link.next) {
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
    coordinator_core_t *core = coordinator->core = mem_alloc(1, sizeof *core);
    core->thread = uv_thread_self();
    offload_init(&coordinator->pool, coordinator->loop,
                 coordinator->policy.proof_threads + OTHER_SLOW_THREADS, &coordinator->stopping);
    uv_idle_init(coordinator->loop, &core->turn);
    core->turn.data = coordinator;
    uv_timer_init(coordinator->loop, &core->lock_poll);
    core->lock_poll.data = coordinator;
    /* Nobody is served yet, so this step may wait for the lock, which those of the start share. */
    store_begin(coordinator->store);
    core->clock_offset = store_clock(coordinator->store) - os_awake_clock();
    return store_end(coordinator->store, true, err);
}

void coordinator_stop(coordinator_t *coordinator)
{
    coordinator->stopping = true;
    resume_put_off(coordinator->core);
    for (chore_t *chore = coordinator->core->chores.first; chore; chore = chore->link.next)
        uv_close((uv_handle_t *)&chore->timer, NULL);
}

void coordinator_clear(coordinator_t *coordinator)
{
    coordinator_core_t *core = coordinator->core;
    uv_close((uv_handle_t *)&core->turn, NULL);
    uv_close((uv_handle_t *)&core->lock_poll, NULL);
    uv_run(coordinator->loop, UV_RUN_DEFAULT);
    for (chore_t *chore = core->chores.first, *next; chore; chore = next) {
        next = chore->link.next;
        free(chore);
    }
    assert(core->after_commit.count == 0 && core->put_off.count == 0);
    free(core->watchers.items);
    free(core);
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
    list_insert(&coordinator->core->chores, NULL, chore);
    uv_timer_init(coordinator->loop, &chore->timer);
    chore->timer.data = chore;
    uv_timer_start(&chore->timer, on_chore_timer, 0, (uint64_t)(seconds * 1000) + 1);
    return chore;
}

void coordinator_changed(coordinator_t *coordinator)
{
    const callbacks_t *watchers = &coordinator->core->watchers;
    for (size_t i = 0; i < watchers->count; i++)
        watchers->items[i].plain(watchers->items[i].data);
}

void coordinator_watch(coordinator_t *coordinator, void (*changed)(void *data), void *data)
{
    add_callback(&coordinator->core->watchers, (callback_t){changed, .data = data});
}

workforce_t coordinator_census(coordinator_t *coordinator)
{
    coordinator_core_t *core = coordinator->core;
    double now = coordinator_clock(coordinator);
    if (now >= core->census_until) {
        core->census = store_census(coordinator->store, CENSUS_SECONDS);
        core->census.threads = MAX(core->census.threads, 1);
        /* Counting takes about a microsecond for each, so this keeps it to a thousandth. */
        core->census_until = now + 1e-3 * (double)core->census.counted;
    }
    return core->census;
}
