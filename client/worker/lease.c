/* Taking units, and keeping their leases alive. */
#include "client/worker/state.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/range/form.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Bounds on what the coordinator may ask for, so that it can neither spin nor stall the worker. */
#define MIN_ASK_SECONDS 0.2
#define MAX_ASK_SECONDS 3600.0
#define MIN_HEARTBEAT_SECONDS 0.1
#define MAX_HEARTBEAT_SECONDS 3600.0

/* On a machine that has other uses too, a unit may take twice as long as was estimated. */
#define HOLD_PER_STOCK 2.0

/* This close to the time limit, units are asked to fit in what is left, but not to be tiny. */
#define LAST_UNITS_SECONDS 900.0
#define MIN_UNIT_SECONDS 10.0

/* Someone is waiting for a bundle, so this only covers the laying out of a new range. */
#define BUNDLE_WAIT_SECONDS 1.0

/* A request that is kept waiting this long is not about to bring work. */
#define DRY_SECONDS 2.0
#define REASON_WAIT_SECONDS 5.0

/* Enough to fill the free cores, and then the stock. */
static int64_t units_wanted(const worker_t *worker)
{
    const worker_config_t *config = worker->config;
    double slots = floor((double)config->machine.threads / worker->crew.last_threads);
    double waiting = 0, in_hand = 0, latest = 0;
    for (job_t *job = spool_first(&worker->spool); job; job = spool_next(job)) {
        latest = job->unit.seconds;
        if (!job->runner && !job_has_ended(job)) {
            waiting++;
            in_hand += job_progress(job).seconds_left;
        }
    }
    int free_slots = (config->machine.threads - worker->crew.threads) / worker->crew.last_threads;
    double wanted = free_slots - waiting;
    double lack = config->stock * config->machine.threads - in_hand;
    if (lack > 0) /* never more than doubling, since the next units may be far longer */
        wanted = fmax(wanted, fmin(ceil(lack / fmax(latest, 1e-3)), fmax(slots, waiting)));
    double room = PROTOCOL_MAX_HELD - (double)worker->spool.count;
    return (int64_t)fmax(0, fmin(wanted, fmin(room, PROTOCOL_MAX_UNITS)));
}

static double unit_seconds(const worker_t *worker)
{
    const worker_config_t *config = worker->config;
    double left = worker->started_at + config->time_limit - worker->now;
    if (config->unit_seconds > 0 || config->time_limit == 0 || left > LAST_UNITS_SECONDS)
        return config->unit_seconds;
    return fmax(left / 2, MIN_UNIT_SECONDS);
}

static size_t take_units(worker_t *worker, lease_reply_t *reply)
{
    size_t taken = 0;
    for (size_t i = 0; i < reply->units.count && worker->spool.count < PROTOCOL_MAX_HELD; i++) {
        if (!spool_find(&worker->spool, reply->units.items[i].lease)) {
            spool_add(&worker->spool, &reply->units.items[i]);
            taken++;
        }
    }
    return taken;
}

/* The jobs that start at once are saved by their own threads. */
static void save_waiting_jobs(worker_t *worker)
{
    const worker_config_t *config = worker->config;
    crew_advance(worker);
    for (job_t *job = spool_first(&worker->spool); job; job = spool_next(job)) {
        bool is_brief = fmax(job->unit.seconds, config->stock) < JOB_BRIEF_SECONDS;
        if (job->runner || (is_brief && config->mode == WORKER_WORK))
            continue;
        if (!job_save(job) && config->mode == WORKER_TAKE) {
            err_t err;
            err_set(&err, ERR_SYSTEM, "cannot write the bundle %s", config->home->path);
            worker_fail(worker, &err);
            return;
        }
    }
}

/* A coordinator of the first release gives no reason. */
static void say_why_idle(worker_t *worker, const lease_reply_t *reply)
{
    const worker_config_t *config = worker->config;
    leasing_t *leasing = &worker->leasing;
    const char *reason = reply->reason ? reply->reason : "it gives no reason";
    bool is_ending = config->until_idle && leasing->is_idle;
    if (config->is_quiet || leasing->is_stale || worker->spool.count > 0 ||
        leasing->asked_for == 0 || strcmp(reason, leasing->reason) == 0)
        return;
    snprintf(leasing->reason, sizeof leasing->reason, "%s", reason);
    log_info("the coordinator has no work now%s: %s",
             is_ending || config->mode != WORKER_WORK ? "" : "; waiting for more", reason);
}

static bool on_units(worker_t *worker, void *message, err_t *err)
{
    (void)err;
    lease_reply_t *reply = message;
    leasing_t *leasing = &worker->leasing;
    leasing->may_be_lost = false;
    leasing->came_empty = take_units(worker, reply) == 0;
    leasing->is_idle = leasing->came_empty && reply->idle && !leasing->is_stale;
    if (leasing->came_empty && !leasing->is_stale)
        leasing->not_before =
            fmax(leasing->asked_at + MIN_ASK_SECONDS,
                 worker->now + backoff_obey(fmin(reply->retry_after, MAX_ASK_SECONDS)));
    if (leasing->came_empty)
        say_why_idle(worker, reply);
    else
        leasing->reason[0] = '\0';

    save_waiting_jobs(worker);
    /* Only now, since a unit whose record was lost may have come again to find its checkpoint. */
    if (!leasing->has_swept)
        spool_sweep(&worker->spool);
    leasing->has_swept = true;
    return true;
}

static message_texts_t known_forms(void)
{
    message_texts_t forms = {0};
    while (form_at(forms.count))
        forms.count++;
    forms.items = mem_alloc(forms.count + 1, sizeof *forms.items);
    for (size_t i = 0; i < forms.count; i++)
        forms.items[i] = form_at(i)->name;
    forms.items[forms.count++] = PROTOCOL_ANY_FORM;
    return forms;
}

/* The wait is short until the log has said why there is no work. */
static double patience(const worker_t *worker)
{
    if (worker->config->mode != WORKER_WORK)
        return BUNDLE_WAIT_SECONDS;
    bool owes_reason = !worker->config->is_quiet && !worker->leasing.reason[0];
    return owes_reason ? REASON_WAIT_SECONDS : PROTOCOL_MAX_WAIT;
}

static void ask(worker_t *worker, int64_t want)
{
    static const exchange_t exchange = {&lease_reply_type, on_units, NULL};
    const worker_config_t *config = worker->config;
    lease_request_t message = {
        .protocol = PROTOCOL_VERSION,
        .version = CURIO_VERSION,
        .forms = known_forms(),
        .kinds = {(const char **)unit_kind_names + UNIT_SIEVE, UNIT_KINDS - UNIT_SIEVE},
        .threads = MAX(1, config->machine.threads / worker->crew.last_threads),
        .max_digits = (int64_t)plan_max_digits(&config->machine),
        .want = want,
        .seconds = unit_seconds(worker),
        .held = spool_leases(&worker->spool),
        .wait = want > 0 ? patience(worker) : 0,
        .until_idle = config->until_idle,
        .hold = fmin(fmax(config->hold, HOLD_PER_STOCK * config->stock), PROTOCOL_MAX_HOLD),
        .bundle = worker->identity->bundle,
    };
    request_t request = {.path = "/api/v1/leases", .max_reply = PROTOCOL_MAX_REPLY};
    link_post(worker, CHANNEL_LEASE, &exchange, request, &lease_request_type, &message);
    free(message.forms.items);
    free(message.held.items);

    worker->leasing.asked_at = worker->now;
    worker->leasing.asked_for = want;
    worker->leasing.is_stale = false;
    worker->leasing.may_be_lost = true;
}

static bool wants_units(const worker_t *worker)
{
    worker_mode_t mode = worker->config->mode;
    if (worker->ending != ENDING_NONE || worker->resting)
        return false;
    return mode == WORKER_WORK || (mode == WORKER_TAKE && !worker->leasing.came_empty);
}

void lease_advance(worker_t *worker)
{
    const leasing_t *leasing = &worker->leasing;
    if (!wants_units(worker) && leasing->asked_for > 0)
        link_cancel(worker, CHANNEL_LEASE);
    if (!link_is_ready(worker, CHANNEL_LEASE))
        return;
    if (!wants_units(worker)) {
        /* This ends a request that the coordinator still keeps waiting, and fetches its units. */
        if (leasing->may_be_lost)
            ask(worker, 0);
        return;
    }
    int64_t want = units_wanted(worker);
    double not_before = fmax(leasing->not_before, worker->crew.after_failure.not_before);
    if (want > 0 && worker_is_due(worker, not_before))
        ask(worker, want);
}

bool lease_is_settled(const worker_t *worker)
{
    if (wants_units(worker) && units_wanted(worker) > 0)
        return false;
    return !worker->leasing.may_be_lost;
}

bool lease_is_dry(worker_t *worker)
{
    const leasing_t *leasing = &worker->leasing;
    if (!wants_units(worker) || leasing->came_empty)
        return true;
    return leasing->may_be_lost && worker_is_due(worker, leasing->asked_at + DRY_SECONDS);
}

void lease_note_credit(worker_t *worker, double credit)
{
    worker->is_identity_unsaved |= credit != worker->identity->credit;
    worker->identity->credit = credit;
}

static bool on_heartbeat(worker_t *worker, void *message, err_t *err)
{
    (void)err;
    const heartbeat_reply_t *reply = message;
    for (size_t i = 0; i < reply->cancelled.count; i++) {
        job_t *job = spool_find(&worker->spool, reply->cancelled.items[i]);
        if (job && !job->unwanted && !job_has_ended(job)) {
            log_info("unit %" PRId64 " is no longer wanted", job->unit.lease);
            job->unwanted = true;
        }
    }
    lease_note_credit(worker, reply->credit);
    worker->heartbeat_at = worker->now;
    return true;
}

void lease_keep_alive(worker_t *worker)
{
    static const exchange_t exchange = {&heartbeat_reply_type, on_heartbeat, NULL};
    if (worker->config->mode != WORKER_WORK || worker->ending > ENDING_FINISH)
        return;
    double period = MAX_HEARTBEAT_SECONDS;
    for (job_t *job = spool_first(&worker->spool); job; job = spool_next(job))
        if (job->unit.heartbeat > 0)
            period = fmin(period, fmax(job->unit.heartbeat, MIN_HEARTBEAT_SECONDS));
    bool is_due = worker->heartbeat_at == 0 || worker_is_due(worker, worker->heartbeat_at + period);
    if (!is_due || !link_is_ready(worker, CHANNEL_HEARTBEAT))
        return;
    heartbeat_t message = {PROTOCOL_VERSION, spool_leases(&worker->spool)};
    link_post(worker, CHANNEL_HEARTBEAT, &exchange, (request_t){.path = "/api/v1/heartbeats"},
              &heartbeat_type, &message);
    free(message.leases.items);
}
