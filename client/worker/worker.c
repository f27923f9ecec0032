/* The worker's life: starting, deciding what is due, and ending. */
#include "client/worker/state.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/system.h"
#include "common/primality/fermat.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* How often the hour, the battery and the clock that counts a suspend are looked at. */
#define TICK_SECONDS 1.0
#define WATCH_SECONDS 0.25

/* On the way out, results get this long to reach the coordinator, and threads this long to stop.
 * The promise is two seconds, and on a busy machine a thread of low priority is slow to end. */
#define KEEP_FLUSH_SECONDS 1.0
#define KEEP_EXIT_SECONDS 1.5

/* Slurm kills a job 30 seconds after its time limit. */
#define HAND_BACK_SECONDS 20.0

bool worker_is_due(worker_t *worker, double time)
{
    if (time > worker->now)
        worker->wake_at = fmin(worker->wake_at, time);
    return time <= worker->now;
}

void worker_end(worker_t *worker, ending_t ending)
{
    static const double allowed[] = {[ENDING_FINISH] = INFINITY,
                                     [ENDING_HAND_BACK] = HAND_BACK_SECONDS,
                                     [ENDING_KEEP] = KEEP_FLUSH_SECONDS};
    if (ending <= worker->ending)
        return;
    if (worker->ending == ENDING_NONE)
        system_notify("STOPPING=1");
    worker->ending = ending;
    worker->is_paused = false;
    worker->ending_deadline = system_clock() + allowed[ending];
}

void worker_fail(worker_t *worker, const err_t *why)
{
    if (worker->failure.kind == ERR_NONE)
        worker->failure = *why;
    worker_end(worker, ENDING_KEEP);
}

void worker_watch(worker_t *worker, bool found)
{
    const worker_config_t *config = worker->config;
    err_t err;
    worker->watched_at = system_clock();
    if (config->watch && !config->watch(config->context, found, &err))
        worker_fail(worker, &err);
}

static const char *reason_to_rest(const worker_t *worker)
{
    if (worker->is_paused)
        return "paused";
    if (!hours_open_now(&worker->config->hours))
        return "outside its hours";
    if (worker->config->pause_on_battery && system_on_battery())
        return "on battery";
    return NULL;
}

static void follow_limits(worker_t *worker)
{
    const worker_config_t *config = worker->config;
    const char *resting = reason_to_rest(worker);
    if (resting != worker->resting && worker->ending <= ENDING_FINISH)
        log_info("the worker is %s", resting ? resting : "at work again");
    worker->resting = resting;

    if (config->time_limit > 0 && worker->ending <= ENDING_FINISH &&
        worker_is_due(worker, worker->started_at + config->time_limit)) {
        log_info("the time limit is reached");
        worker_end(worker, config->hand_back ? ENDING_HAND_BACK : ENDING_KEEP);
    }
}

/* Changes to the spool of the database that the coordinator now has. False until that is done. */
static bool follow_coordinator(worker_t *worker)
{
    const char *wanted = worker->identity->coordinator, *open = worker->spool.coordinator;
    if (!wanted || (open && strcmp(open, wanted) == 0))
        return true;
    for (channel_id_t channel = 0; channel < CHANNEL_COUNT; channel++)
        link_cancel(worker, channel);
    for (job_t *job = spool_first(&worker->spool); job; job = spool_next(job))
        job->stop = true;
    if (worker->crew.runners > 0)
        return false;
    worker->leasing = (leasing_t){0};
    spool_close(&worker->spool);
    err_t err;
    if (!spool_open(&worker->spool, worker->config->home->path, wanted, &err))
        worker_fail(worker, &err);
    return true;
}

static void talk(worker_t *worker)
{
    if (!worker->link.async || worker->failure.kind != ERR_NONE)
        return;
    if (!worker->link.is_registered) {
        join_advance(worker);
    } else if (worker->config->mode != WORKER_JOIN) {
        report_advance(worker);
        lease_advance(worker);
        lease_keep_alive(worker);
    }
}

static void take_stock(worker_t *worker)
{
    worker_outcome_t *outcome = &worker->outcome;
    outcome->unsent = outcome->unworked = 0;
    outcome->work_left = 0;
    for (job_t *job = spool_first(&worker->spool); job; job = spool_next(job)) {
        *(job_has_ended(job) ? &outcome->unsent : &outcome->unworked) += 1;
        outcome->work_left += job_progress(job).seconds_left;
    }
}

static bool has_said_everything(worker_t *worker)
{
    return !worker->link.async || (report_is_settled(worker) && lease_is_settled(worker));
}

static bool ending_is_over(worker_t *worker)
{
    if (worker->ending != ENDING_KEEP && worker->outcome.unworked > 0)
        return false;
    if (worker->ending == ENDING_KEEP &&
        (!worker->link.is_registered || worker->link.trouble.kind != ERR_NONE))
        return true;
    return worker->failure.kind != ERR_NONE || has_said_everything(worker) ||
           link_seems_down(worker) || worker_is_due(worker, worker->ending_deadline);
}

static bool is_over(worker_t *worker)
{
    const worker_config_t *config = worker->config;
    if (worker->crew.runners > 0)
        return false;
    take_stock(worker);
    if (config->mode != WORKER_WORK && link_seems_down(worker))
        worker_fail(worker, &worker->link.trouble);
    if (worker->ending != ENDING_NONE)
        return ending_is_over(worker);
    switch (config->mode) {
    case WORKER_WORK:
        return config->until_idle && worker->leasing.is_idle && worker->spool.count == 0;
    case WORKER_JOIN:
        return worker->link.is_registered;
    case WORKER_OFFLINE:
        return worker->outcome.unworked == 0;
    default:
        return has_said_everything(worker);
    }
}

/* Whatever a stuck thread is doing, what it has left on disk is whole. */
static void exit_if_stuck(worker_t *worker)
{
    double deadline = worker->ending_deadline + KEEP_EXIT_SECONDS - KEEP_FLUSH_SECONDS;
    if (!worker->is_signalled || !worker_is_due(worker, deadline))
        return;
    log_warning("a job is slow to stop, and will go on from its last checkpoint");
    fflush(stdout);
    _exit(worker->config->signal_status);
}

static void close_handles(worker_t *worker)
{
    if (worker->link.async)
        async_close(worker->link.async);
    control_stop(worker);
    uv_close((uv_handle_t *)&worker->timer, NULL);
    uv_close((uv_handle_t *)&worker->wake, NULL);
    for (size_t i = 0; i < COUNT_OF(worker->signals); i++)
        uv_close((uv_handle_t *)&worker->signals[i], NULL);
}

static void on_timer(uv_timer_t *timer)
{
    worker_advance(timer->loop->data);
}

void worker_advance(worker_t *worker)
{
    if (uv_is_closing((uv_handle_t *)&worker->timer))
        return;
    worker->now = system_clock();
    worker->wake_at = worker->now + TICK_SECONDS;
    if (worker->config->watch && worker->ending == ENDING_NONE &&
        worker_is_due(worker, worker->watched_at + WATCH_SECONDS)) {
        worker_watch(worker, false);
        worker->wake_at = worker->now + WATCH_SECONDS;
    }
    follow_limits(worker);
    crew_collect(worker);
    finds_announce(worker);
    if (follow_coordinator(worker)) {
        crew_advance(worker);
        talk(worker);
    }
    if (is_over(worker)) {
        close_handles(worker);
        return;
    }
    exit_if_stuck(worker);
    uv_update_time(&worker->loop);
    double wait = fmax(0, worker->wake_at - system_clock());
    uv_timer_start(&worker->timer, on_timer, (uint64_t)(1000 * wait) + 1, 0);
}

static void on_wake(uv_async_t *wake)
{
    worker_advance(wake->loop->data);
}

static void on_signal(uv_signal_t *handle, int number)
{
    (void)number;
    worker_t *worker = handle->loop->data;
    worker->is_signalled = true;
    worker_end(worker, ENDING_KEEP);
    worker_advance(worker);
}

static void catch_signals(worker_t *worker)
{
    static const int numbers[COUNT_OF(worker->signals)] = {SIGTERM, SIGINT, SIGHUP};
    signal(SIGPIPE, SIG_IGN);
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        struct sigaction old;
        sigaction(numbers[i], NULL, &old);
        uv_signal_init(&worker->loop, &worker->signals[i]);
        if (numbers[i] != SIGHUP || old.sa_handler != SIG_IGN) /* as nohup leaves it */
            uv_signal_start(&worker->signals[i], on_signal, numbers[i]);
    }
}

static bool prepare(worker_t *worker, err_t *err)
{
    const worker_config_t *config = worker->config;
    const char *coordinator = worker->identity->coordinator;
    if (coordinator && !spool_open(&worker->spool, config->home->path, coordinator, err))
        return false;
    if (config->mode != WORKER_OFFLINE && !join_prepare(worker, err))
        return false;
    if (config->mode != WORKER_WORK && config->mode != WORKER_OFFLINE)
        return true;
    return fermat_self_test(&(mod_options_t){.kernel = config->kernel}, err);
}

static void start(worker_t *worker)
{
    const worker_config_t *config = worker->config;
    if (config->mode != WORKER_OFFLINE)
        worker->link.async = async_new(&worker->loop, config->remote);
    if (config->mode == WORKER_SEND && config->hand_back)
        worker_end(worker, ENDING_HAND_BACK);
    if (config->mode == WORKER_WORK || config->mode == WORKER_OFFLINE)
        control_start(worker);
    system_notify("READY=1");
    uv_timer_start(&worker->timer, on_timer, 0, 0);
}

static void finish(worker_t *worker)
{
    err_t err;
    if (worker->is_identity_unsaved && !worker->is_joining &&
        !identity_save(worker->identity, worker->config->home->path, &err))
        log_warning("%s", err.message);
    for (job_t *job = spool_first(&worker->spool); job; job = spool_next(job))
        job_save(job); /* any that is brief, or that met a full disk */
    worker->outcome.was_stopped = worker->ending != ENDING_NONE;
    json_decref(worker->finds);
    free(worker->reporting.proof);
    spool_close(&worker->spool);
    uv_loop_close(&worker->loop);
}

bool worker_run(const worker_config_t *config, worker_outcome_t *outcome, err_t *err)
{
    worker_t worker = {
        .config = config,
        .identity = &config->home->identity,
        .started_at = system_clock(),
        .crew.last_threads = config->threads_per_job ? config->threads_per_job : 1,
    };
    int status = uv_loop_init(&worker.loop);
    if (status == 0)
        status = uv_async_init(&worker.loop, &worker.wake, on_wake);
    if (status != 0)
        return err_set(err, ERR_SYSTEM, "cannot start the event loop: %s", uv_strerror(status));
    worker.loop.data = &worker;
    uv_timer_init(&worker.loop, &worker.timer);
    catch_signals(&worker);

    if (prepare(&worker, err)) {
        start(&worker);
    } else {
        worker.failure = *err;
        close_handles(&worker);
    }
    uv_run(&worker.loop, UV_RUN_DEFAULT);
    finish(&worker);
    *outcome = worker.outcome;
    *err = worker.failure;
    return worker.failure.kind == ERR_NONE;
}
