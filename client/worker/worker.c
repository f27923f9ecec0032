/* Decides what the worker does next. The parts below it neither call it nor know of it.
 *
 * All of this belongs to the event loop, and all times are by os_clock(). A callback only
 * records what happened and then calls advance, which does whatever is now due. */
#include "client/worker/worker.h"

#include "client/worker/control_server.h"
#include "client/worker/finds.h"
#include "client/worker/heartbeat.h"
#include "client/worker/leasing.h"
#include "client/worker/registration.h"
#include "client/worker/reporting.h"
#include "client/worker/runners.h"
#include "client/worker/status.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/os/clock.h"
#include "common/os/machine.h"
#include "common/os/process.h"
#include "common/primality/fermat.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* How often the hour, the battery and the clock that counts a suspend are looked at. */
#define TICK_SECONDS 1.0
#define WATCH_SECONDS 0.25

/* On the way out, results get this long to reach the coordinator, and threads this long to stop.
 * The promise is two seconds, and on a busy machine a thread of low priority is slow to end. */
#define KEEP_FLUSH_SECONDS 1.0
#define KEEP_EXIT_SECONDS 1.5

/* Slurm kills a job 30 seconds after its time limit. */
#define HAND_BACK_SECONDS 20.0

typedef struct {
    const worker_config_t *config;
    worker_outcome_t outcome;
    err_t failure; /* of kind ERR_NONE unless the run has failed */

    uv_loop_t loop;
    uv_timer_t timer;
    uv_async_t wake;
    uv_signal_t signals[3];

    double now, wake_at;
    double started_at, watched_at, heartbeat_at, ending_deadline;
    ending_t ending;
    bool is_registered, is_paused, is_signalled;
    const char *resting; /* why no job may run now, or NULL */

    spool_t spool;
    link_t link;
    registrar_t registrar;
    leasing_t leasing;
    runners_t runners;
    reporting_t reporting;
    json_t *finds;
    control_server_t control;
} daemon_t;

/* Whether the time has come. If not, the worker will advance when it does. */
static bool is_due(daemon_t *worker, double time)
{
    if (time > worker->now)
        worker->wake_at = fmin(worker->wake_at, time);
    return time <= worker->now;
}

static void begin_ending(daemon_t *worker, ending_t ending)
{
    static const double allowed[] = {[ENDING_FINISH] = INFINITY,
                                     [ENDING_HAND_BACK] = HAND_BACK_SECONDS,
                                     [ENDING_KEEP] = KEEP_FLUSH_SECONDS};
    if (ending <= worker->ending)
        return;
    if (worker->ending == ENDING_NONE)
        os_notify("STOPPING=1");
    worker->ending = ending;
    worker->is_paused = false;
    worker->ending_deadline = os_clock() + allowed[ending];
}

static void fail(daemon_t *worker, const err_t *why)
{
    if (worker->failure.kind == ERR_NONE)
        worker->failure = *why;
    begin_ending(worker, ENDING_KEEP);
}

static void watch(daemon_t *worker, bool found)
{
    const worker_config_t *config = worker->config;
    err_t err;
    worker->watched_at = os_clock();
    if (config->watch && !config->watch(config->context, found, &err))
        fail(worker, &err);
}

static const char *reason_to_rest(const daemon_t *worker)
{
    if (worker->is_paused)
        return "paused";
    if (!hours_open_now(&worker->config->hours))
        return "outside its hours";
    if (worker->config->pause_on_battery && os_on_battery())
        return "on battery";
    return NULL;
}

static void follow_limits(daemon_t *worker)
{
    const worker_config_t *config = worker->config;
    const char *resting = reason_to_rest(worker);
    if (resting != worker->resting && worker->ending <= ENDING_FINISH)
        log_info("the worker is %s", resting ? resting : "at work again");
    worker->resting = resting;

    if (config->time_limit > 0 && worker->ending <= ENDING_FINISH &&
        is_due(worker, worker->started_at + config->time_limit)) {
        log_info("the time limit is reached");
        begin_ending(worker, config->hand_back ? ENDING_HAND_BACK : ENDING_KEEP);
    }
}

/* Changes to the spool of the database that the coordinator now has. False until that is done. */
static bool follow_coordinator(daemon_t *worker)
{
    const home_t *home = worker->config->home;
    const char *wanted = home->identity.coordinator, *open = worker->spool.coordinator;
    if (!wanted || (open && strcmp(open, wanted) == 0))
        return true;
    for (link_channel_t which = 0; which < LINK_CHANNELS; which++)
        link_cancel(&worker->link, which);
    for (job_t *job = worker->spool.first; job; job = job->next)
        job->stop = true;
    if (worker->runners.count > 0)
        return false;
    worker->leasing = (leasing_t){worker->config, &worker->spool};
    spool_close(&worker->spool);
    err_t err;
    if (!spool_open(&worker->spool, home->path, wanted, &err))
        fail(worker, &err);
    return true;
}

static bool computes(const worker_config_t *config)
{
    return config->mode == WORKER_WORK || config->mode == WORKER_OFFLINE;
}

static bool may_lease(const daemon_t *worker)
{
    worker_mode_t mode = worker->config->mode;
    if (worker->ending != ENDING_NONE || worker->resting)
        return false;
    return mode == WORKER_WORK || (mode == WORKER_TAKE && !worker->leasing.came_empty);
}

static int64_t units_wanted(const daemon_t *worker)
{
    if (!may_lease(worker))
        return 0;
    return leasing_shortfall(&worker->leasing, worker->runners.threads, worker->runners.width);
}

static void run_jobs(daemon_t *worker)
{
    bool may_run = computes(worker->config) && !worker->resting && worker->ending <= ENDING_FINISH;
    bool is_dry = !may_lease(worker) || is_due(worker, leasing_dry_at(&worker->leasing));
    runners_advance(&worker->runners, worker->ending, may_run, is_dry);
    if (worker->config->gives_way && worker->runners.count > 0)
        is_due(worker, worker->now + THROTTLE_SECONDS);
}

static bool is_ready(daemon_t *worker, link_channel_t which)
{
    return is_due(worker, link_ready_at(&worker->link, which));
}

static job_t *job_to_report(const daemon_t *worker)
{
    bool is_leaving = worker->ending == ENDING_KEEP || worker->config->mode == WORKER_SEND;
    return reporting_next(&worker->reporting, is_leaving);
}

static void lease(daemon_t *worker)
{
    leasing_t *leasing = &worker->leasing;
    if (!may_lease(worker) && leasing->asked_for > 0)
        link_cancel(&worker->link, LINK_LEASE);
    if (!is_ready(worker, LINK_LEASE))
        return;
    int64_t want = units_wanted(worker);
    double not_before = fmax(leasing->not_before, worker->runners.after_failure.not_before);
    if (may_lease(worker) ? want > 0 && is_due(worker, not_before) : leasing->may_be_lost)
        leasing_ask(leasing, &worker->link, want, worker->runners.width,
                    worker->now - worker->started_at, worker->now);
}

static bool owes_heartbeat(daemon_t *worker)
{
    if (worker->config->mode != WORKER_WORK || worker->ending > ENDING_FINISH)
        return false;
    return worker->heartbeat_at == 0 ||
           is_due(worker, worker->heartbeat_at + heartbeat_period(&worker->spool));
}

static void talk(daemon_t *worker)
{
    if (!worker->link.async || worker->failure.kind != ERR_NONE)
        return;
    if (!worker->is_registered) {
        if (worker->ending != ENDING_KEEP && is_ready(worker, LINK_REGISTER))
            registration_send(&worker->registrar, &worker->link);
    } else if (worker->config->mode != WORKER_JOIN) {
        job_t *job = is_ready(worker, LINK_REPORT) ? job_to_report(worker) : NULL;
        if (job)
            reporting_send(&worker->reporting, &worker->link, job);
        lease(worker);
        if (owes_heartbeat(worker) && is_ready(worker, LINK_HEARTBEAT))
            heartbeat_send(&worker->spool, &worker->link);
    }
}

static void take_stock(daemon_t *worker)
{
    worker_outcome_t *outcome = &worker->outcome;
    *outcome = (worker_outcome_t){.sent = worker->reporting.units_sent};
    for (job_t *job = worker->spool.first; job; job = job->next) {
        *(job_has_ended(job) ? &outcome->unsent : &outcome->unworked) += 1;
        outcome->work_left += job->seconds_left;
    }
}

static bool has_said_everything(daemon_t *worker)
{
    bool is_reporting = link_ready_at(&worker->link, LINK_REPORT) == INFINITY;
    return !worker->link.async || (!is_reporting && !job_to_report(worker) &&
                                   units_wanted(worker) == 0 && !worker->leasing.may_be_lost);
}

static bool ending_is_over(daemon_t *worker)
{
    if (worker->ending != ENDING_KEEP && worker->outcome.unworked > 0)
        return false;
    if (worker->ending == ENDING_KEEP &&
        (!worker->is_registered || worker->link.trouble.kind != ERR_NONE))
        return true;
    return worker->failure.kind != ERR_NONE || has_said_everything(worker) ||
           link_seems_down(&worker->link, worker->now) || is_due(worker, worker->ending_deadline);
}

static bool is_over(daemon_t *worker)
{
    const worker_config_t *config = worker->config;
    if (worker->runners.count > 0)
        return false;
    take_stock(worker);
    if (config->mode != WORKER_WORK && link_seems_down(&worker->link, worker->now))
        fail(worker, &worker->link.trouble);
    if (worker->ending != ENDING_NONE)
        return ending_is_over(worker);
    switch (config->mode) {
    case WORKER_WORK:
        return config->until_idle && worker->leasing.is_idle && worker->spool.count == 0;
    case WORKER_JOIN:
        return worker->is_registered;
    case WORKER_OFFLINE:
        return worker->outcome.unworked == 0;
    default:
        return has_said_everything(worker);
    }
}

/* Whatever a stuck thread is doing, what it has left on disk is whole. */
static void exit_if_stuck(daemon_t *worker)
{
    double deadline = worker->ending_deadline + KEEP_EXIT_SECONDS - KEEP_FLUSH_SECONDS;
    if (!worker->is_signalled || !is_due(worker, deadline))
        return;
    log_warning("a job is slow to stop, and will go on from its last checkpoint");
    fflush(stdout);
    _Exit(worker->config->signal_status);
}

static void close_handles(daemon_t *worker)
{
    if (worker->link.async)
        async_close(worker->link.async);
    control_stop(&worker->control);
    uv_close((uv_handle_t *)&worker->timer, NULL);
    uv_close((uv_handle_t *)&worker->wake, NULL);
    for (size_t i = 0; i < COUNT_OF(worker->signals); i++)
        uv_close((uv_handle_t *)&worker->signals[i], NULL);
}

static void on_timer(uv_timer_t *timer);

static void advance(daemon_t *worker)
{
    if (uv_is_closing((uv_handle_t *)&worker->timer))
        return;
    worker->now = os_clock();
    worker->wake_at = worker->now + TICK_SECONDS;
    if (worker->config->watch && worker->ending == ENDING_NONE &&
        is_due(worker, worker->watched_at + WATCH_SECONDS)) {
        watch(worker, false);
        worker->wake_at = worker->now + WATCH_SECONDS;
    }
    follow_limits(worker);
    runners_collect(&worker->runners, worker->now);
    if (worker->config->finds_path)
        finds_announce(&worker->finds, worker->config->finds_path, &worker->spool);
    if (follow_coordinator(worker)) {
        run_jobs(worker);
        talk(worker);
    }
    if (is_over(worker)) {
        close_handles(worker);
        return;
    }
    exit_if_stuck(worker);
    uv_update_time(&worker->loop);
    double wait = fmax(0, worker->wake_at - os_clock());
    uv_timer_start(&worker->timer, on_timer, (uint64_t)(1000 * wait) + 1, 0);
}

static void on_timer(uv_timer_t *timer)
{
    advance(timer->loop->data);
}

static void on_wake(uv_async_t *wake)
{
    advance(wake->loop->data);
}

static void finish_report(daemon_t *worker, const err_t *refusal)
{
    sent_t sent = reporting_finish(&worker->reporting, refusal);
    if (sent != SENT_PROOF)
        leasing_expect_more(&worker->leasing);
    if (sent == SENT_FIND)
        watch(worker, true);
}

static bool on_answer(void *context, link_channel_t which, void *reply, err_t *err)
{
    daemon_t *worker = context;
    worker->now = os_clock();
    if (which == LINK_REGISTER) {
        worker->is_registered = true;
        if (!registration_accept(&worker->registrar, reply, &worker->spool, err))
            fail(worker, err);
    } else if (which == LINK_LEASE) {
        leasing_accept(&worker->leasing, reply, worker->now);
        run_jobs(worker);
        if (!leasing_save(&worker->leasing, err))
            fail(worker, err);
    } else if (which == LINK_HEARTBEAT) {
        heartbeat_accept(&worker->spool, reply);
        worker->config->home->identity.credit = ((heartbeat_reply_t *)reply)->credit;
        worker->heartbeat_at = worker->now;
    } else {
        if (reply && !reporting_check(&worker->reporting, reply, err))
            return false;
        if (reply)
            worker->config->home->identity.credit = ((receipts_t *)reply)->credit;
        finish_report(worker, NULL);
    }
    return true;
}

static void on_request_end(void *context, link_outcome_t outcome, const err_t *why)
{
    daemon_t *worker = context;
    if (outcome == LINK_UNKNOWN)
        worker->is_registered = false;
    else if (outcome == LINK_REFUSED)
        finish_report(worker, why);
    else if (outcome == LINK_FATAL)
        fail(worker, why);
    advance(worker);
}

static const char *state_of(const daemon_t *worker)
{
    if (worker->ending != ENDING_NONE)
        return worker->ending == ENDING_FINISH ? "finishing" : "stopping";
    if (worker->is_paused || worker->resting)
        return worker->is_paused ? "paused" : worker->resting;
    return worker->runners.threads > 0 ? "working" : "waiting for work";
}

static void on_order(void *context, order_t order, control_caller_t *caller)
{
    static const ending_t endings[ORDER_COUNT] = {[ORDER_FINISH] = ENDING_FINISH,
                                                  [ORDER_HAND_BACK] = ENDING_HAND_BACK,
                                                  [ORDER_STOP] = ENDING_KEEP};
    daemon_t *worker = context;
    if (order == ORDER_PAUSE || order == ORDER_RESUME) {
        worker->is_paused = order == ORDER_PAUSE;
        advance(worker);
    }
    begin_ending(worker, endings[order]);
    control_answer(caller, status_describe(&worker->config->home->identity, &worker->spool,
                                           state_of(worker), &worker->link.trouble));
    advance(worker);
}

static void on_signal(uv_signal_t *handle, int number)
{
    (void)number;
    daemon_t *worker = handle->loop->data;
    worker->is_signalled = true;
    begin_ending(worker, ENDING_KEEP);
    advance(worker);
}

static void catch_signals(daemon_t *worker)
{
    static const int numbers[COUNT_OF(worker->signals)] = {SIGTERM, SIGINT, SIGHUP};
    os_survive_broken_pipes();
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        uv_signal_init(&worker->loop, &worker->signals[i]);
        if (numbers[i] != SIGHUP || !os_hangup_is_ignored())
            uv_signal_start(&worker->signals[i], on_signal, numbers[i]);
    }
}

static bool start(daemon_t *worker, err_t *err)
{
    const worker_config_t *config = worker->config;
    const identity_t *identity = &config->home->identity;
    if (identity->coordinator &&
        !spool_open(&worker->spool, config->home->path, identity->coordinator, err))
        return false;
    if (config->mode != WORKER_OFFLINE) {
        remote_warn_if_clear(config->remote);
        worker->link.async = async_new(&worker->loop, config->remote);
        worker->is_registered = identity->bundle != NULL;
        if (!identity->bundle && !registration_prepare(&worker->registrar, &worker->spool, err))
            return false;
    }
    if (computes(config) && !fermat_self_test(&(mod_options_t){.kernel = config->kernel}, err))
        return false;
    if (config->mode == WORKER_SEND && config->hand_back)
        begin_ending(worker, ENDING_HAND_BACK);
    if (computes(config))
        control_start(&worker->control, &worker->loop);
    os_notify("READY=1");
    uv_timer_start(&worker->timer, on_timer, 0, 0);
    return true;
}

static void finish(daemon_t *worker)
{
    registration_save(&worker->registrar);
    for (job_t *job = worker->spool.first; job; job = job->next)
        job_save(job); /* any that is brief, or that met a full disk */
    worker->outcome.was_stopped = worker->ending != ENDING_NONE;
    json_decref(worker->finds);
    free(worker->reporting.proof);
    spool_close(&worker->spool);
    uv_loop_close(&worker->loop);
}

bool worker_run(const worker_config_t *config, worker_outcome_t *outcome, err_t *err)
{
    daemon_t worker = {
        .config = config,
        .started_at = os_clock(),
        .link = {config, on_answer, on_request_end, &worker},
        .registrar = {config, config->home->identity.credit},
        .leasing = {config, &worker.spool},
        .runners = {config, &worker.spool, &worker.wake, MAX(config->threads_per_job, 1)},
        .reporting = {&worker.spool},
        .control = {config->home->path, on_order, &worker},
    };
    int status = uv_loop_init(&worker.loop);
    if (status == 0)
        status = uv_async_init(&worker.loop, &worker.wake, on_wake);
    if (status != 0)
        return err_set(err, ERR_SYSTEM, "cannot start the event loop: %s", uv_strerror(status));
    worker.loop.data = &worker;
    uv_timer_init(&worker.loop, &worker.timer);
    catch_signals(&worker);

    if (!start(&worker, err)) {
        worker.failure = *err;
        close_handles(&worker);
    }
    uv_run(&worker.loop, UV_RUN_DEFAULT);
    finish(&worker);
    *outcome = worker.outcome;
    *err = worker.failure;
    return worker.failure.kind == ERR_NONE;
}
