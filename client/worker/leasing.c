#include "client/worker/leasing.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/range/form.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Bounds on what the coordinator may ask for, so that it can neither spin nor stall the worker. */
#define MIN_ASK_SECONDS 0.2
#define MAX_ASK_SECONDS 3600.0

/* On a machine that has other uses too, a unit may take twice as long as was estimated. */
#define HOLD_PER_STOCK 2.0

/* This close to the time limit, units are asked to fit in what is left, but not to be tiny. */
#define LAST_UNITS_SECONDS 900.0
#define MIN_UNIT_SECONDS 10.0

/* Someone is waiting for a bundle, so this only covers the opening of a new range. */
#define BUNDLE_WAIT_SECONDS 1.0

/* A request that is kept waiting this long is not about to bring work. */
#define DRY_SECONDS 2.0
#define REASON_WAIT_SECONDS 5.0

int64_t leasing_shortfall(const leasing_t *leasing, int busy_threads, int width)
{
    const worker_config_t *config = leasing->config;
    int slots = config->machine.threads / width;
    int free_slots = (config->machine.threads - busy_threads) / width;
    double waiting = 0, in_hand = 0, latest = 0;
    for (job_t *job = leasing->spool->first; job; job = job->next) {
        latest = job->unit.seconds;
        if (job_is_waiting(job)) {
            waiting++;
            in_hand += job->seconds_left;
        }
    }
    double wanted = free_slots - waiting;
    double lack = config->stock * config->machine.threads - in_hand;
    if (lack > 0) /* never more than doubling, since the next units may be far longer */
        wanted = fmax(wanted, fmin(ceil(lack / fmax(latest, 1e-3)), fmax(slots, waiting)));
    double room = PROTOCOL_MAX_HELD - (double)leasing->spool->count;
    return (int64_t)fmax(0, fmin(wanted, fmin(room, PROTOCOL_MAX_UNITS)));
}

static double unit_seconds(const worker_config_t *config, double age)
{
    double left = config->time_limit - age;
    if (config->unit_seconds > 0 || config->time_limit == 0 || left > LAST_UNITS_SECONDS)
        return config->unit_seconds;
    return fmax(left / 2, MIN_UNIT_SECONDS);
}

/* A coordinator of the first release gives no reason. */
static void say_why_idle(leasing_t *leasing, const lease_reply_t *reply)
{
    const worker_config_t *config = leasing->config;
    const char *reason = reply->reason ? reply->reason : "it gives no reason";
    bool is_ending = config->until_idle && leasing->is_idle;
    if (config->is_quiet || leasing->is_stale || leasing->spool->count > 0 ||
        leasing->asked_for == 0 || strcmp(reason, leasing->reason) == 0)
        return;
    snprintf(leasing->reason, sizeof leasing->reason, "%s", reason);
    log_info("the coordinator has no work now%s: %s",
             is_ending || config->mode != WORKER_WORK ? "" : "; waiting for more", reason);
}

void leasing_accept(leasing_t *leasing, lease_reply_t *reply, double now)
{
    size_t held = leasing->spool->count;
    for (size_t i = 0; i < reply->units.count && leasing->spool->count < PROTOCOL_MAX_HELD; i++)
        spool_add(leasing->spool, &reply->units.items[i]);
    leasing->may_be_lost = false;
    leasing->came_empty = leasing->spool->count == held;
    leasing->is_idle = leasing->came_empty && reply->idle && !leasing->is_stale;
    if (leasing->came_empty && !leasing->is_stale)
        leasing->not_before = fmax(leasing->asked_at + MIN_ASK_SECONDS,
                                   now + backoff_obey(fmin(reply->retry_after, MAX_ASK_SECONDS)));
    if (leasing->came_empty)
        say_why_idle(leasing, reply);
    else
        leasing->reason[0] = '\0';
}

bool leasing_save(leasing_t *leasing, err_t *err)
{
    const worker_config_t *config = leasing->config;
    bool ok = true;
    for (job_t *job = leasing->spool->first; ok && job; job = job->next) {
        bool is_brief = fmax(job->unit.seconds, config->stock) < JOB_BRIEF_SECONDS;
        if (!job->runner && !(is_brief && config->mode == WORKER_WORK))
            ok = job_save(job) || config->mode != WORKER_TAKE;
    }
    /* Only now, since a unit whose record was lost may have come again to find its checkpoint. */
    if (!leasing->has_swept)
        spool_sweep(leasing->spool);
    leasing->has_swept = true;
    return ok || err_set(err, ERR_SYSTEM, "cannot write the bundle %s", config->home->path);
}

static message_texts_t known_forms(void)
{
    message_texts_t forms = {0};
    while (form_at(forms.count))
        forms.count++;
    forms.items = mem_alloc(forms.count + 2, sizeof *forms.items);
    for (size_t i = 0; i < forms.count; i++)
        forms.items[i] = form_at(i)->name;
    forms.items[forms.count++] = PROTOCOL_ANY_FORM;
    forms.items[forms.count++] = PROTOCOL_ANY_FORMULA;
    return forms;
}

/* The wait is short until the log has said why there is no work. */
static double patience(const leasing_t *leasing)
{
    if (leasing->config->mode != WORKER_WORK)
        return BUNDLE_WAIT_SECONDS;
    bool owes_reason = !leasing->config->is_quiet && !leasing->reason[0];
    return owes_reason ? REASON_WAIT_SECONDS : PROTOCOL_MAX_WAIT;
}

void leasing_ask(leasing_t *leasing, link_t *link, int64_t want, int width, double age, double now)
{
    const worker_config_t *config = leasing->config;
    lease_request_t message = {
        .protocol = PROTOCOL_VERSION,
        .version = CURIO_VERSION,
        .forms = known_forms(),
        .kinds = {(const char **)unit_kind_names + UNIT_SIEVE, UNIT_KINDS - UNIT_SIEVE},
        .threads = MAX(1, config->machine.threads / width),
        .max_digits = (int64_t)resources_max_digits(&config->machine),
        .want = want,
        .seconds = unit_seconds(config, age),
        .held = spool_leases(leasing->spool),
        .wait = want > 0 ? patience(leasing) : 0,
        .until_idle = config->until_idle,
        .hold = fmin(fmax(config->hold, HOLD_PER_STOCK * config->stock), PROTOCOL_MAX_HOLD),
        .bundle = config->home->identity.bundle,
    };
    link_post(link, LINK_LEASE, &message);
    free(message.forms.items);
    free(message.held.items);

    leasing->asked_at = now;
    leasing->asked_for = want;
    leasing->is_stale = false;
    leasing->may_be_lost = true;
}

void leasing_expect_more(leasing_t *leasing)
{
    leasing->is_stale = true;
    leasing->is_idle = false;
    leasing->not_before = 0;
}

double leasing_dry_at(const leasing_t *leasing)
{
    if (leasing->came_empty)
        return 0;
    return leasing->may_be_lost ? leasing->asked_at + DRY_SECONDS : INFINITY;
}
