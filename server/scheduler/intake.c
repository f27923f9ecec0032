/* Taking in a worker's report. Every part of it may have come before, and changes nothing then. */
#include "server/scheduler/state.h"
#include "server/scheduler/work.h"

#include "common/base/log.h"
#include "common/proof/proof.h"
#include "common/range/band.h"

#include <inttypes.h>
#include <math.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

/* Chance alone leaves a stretch that should have this many factors with none once in 10^21. */
#define SURE_OF_FACTORS 50

#define NO_REASON "no reason was given"

/* The weight of the latest unit in a worker's speed, and the bounds on what is believed. */
#define SPEED_WEIGHT 0.3
#define LEAST_SPEED 0.001
#define MOST_SPEED 64

/* Seconds. A shorter stretch times the sieve's set-up, which its cost leaves out. */
#define LEAST_TIMED_STRETCH 1.0

typedef struct {
    coordinator_t *coordinator;
    store_t *store;
    const worker_t *worker;
    intake_t *intake;
    lease_t lease;
    int64_t tests, factors; /* that are new, and what they cost */
    double cost;
} entry_t;

static void refuse(intake_t *intake, size_t count, const char *reason)
{
    intake->receipt.refused += (int64_t)count;
    if (!intake->receipt.reason)
        intake->receipt.reason = reason;
}

static bool refuse_all(intake_t *intake, const char *reason)
{
    refuse(intake, intake->report->results.count + intake->report->factors.count - intake->next,
           reason);
    return true;
}

static void update_bitmap(entry_t *entry)
{
    const range_t *range = &entry->intake->band;
    const report_t *report = entry->intake->report;
    band_t band = {.range = *range, .width = range->n_hi - range->n_lo + 1};
    size_t bytes;
    band.alive = store_bitmap(entry->store, entry->lease.stretch.band_id, &bytes);
    for (size_t i = 0; band.alive && i < report->factors.count; i++) {
        const unit_factor_t *factor = &report->factors.items[i];
        band_remove(&band, band_index(&band, (size_t)factor->d_index, (uint64_t)factor->n));
    }
    store_set_bitmap(entry->store, entry->lease.stretch.band_id, band.alive, bytes);
    free(band.alive);
}

static bool record_factors(entry_t *entry, int64_t *budget)
{
    intake_t *intake = entry->intake;
    size_t count = intake->report->factors.count;
    for (; intake->next < count && 0 < *budget; --*budget) {
        const unit_factor_t *factor = &intake->report->factors.items[intake->next++];
        place_t place = {entry->lease.range_id, 0, (uint64_t)factor->n, (uint64_t)factor->d_index};
        int64_t id = store_number_at(entry->store, &place);
        char text[24];
        snprintf(text, sizeof text, "%" PRIu64, factor->p);
        entry->factors += id && record_factor(entry->coordinator, id, text);
        entry->lease.factors_found += id && factor->p >= entry->lease.stretch.from;
        intake->receipt.recorded++;
    }
    store_count_removed(entry->store, entry->lease.stretch.band_id, entry->factors);
    store_save_lease(entry->store, &entry->lease, NULL);
    if (intake->next == count)
        update_bitmap(entry);
    return intake->next == count;
}

static void record_answer(entry_t *entry, const item_t *item, const char *answer)
{
    proof_row_t proof;
    if (!store_pending_proof(entry->store, item->number_id, &proof) || proof.id != item->proof_id)
        return; /* it was settled meanwhile */
    size_t length = strlen(proof.expected);
    if (strlen(answer) == length && sodium_memcmp(answer, proof.expected, length) == 0) {
        record_proof(entry->coordinator, &proof, PROOF_HOLDS, answer);
        store_add_credit(entry->store, entry->worker->volunteer_id, proof.cost, 0, 0);
        entry->cost += proof.cost;
    } else {
        store_add_failed_claim(entry->store, proof.id, entry->worker->volunteer_id, entry->lease.id,
                               answer);
        judge_again(entry->coordinator, item->number_id);
    }
}

static void record_contradiction(entry_t *entry, const unit_result_t *result)
{
    scheduler_event(entry->coordinator,
                    &(event_t){"inconclusive", true, 0, result->id, entry->worker->volunteer_id},
                    "gave tests that contradict each other on worker %" PRId64 ": %s",
                    entry->worker->id, result->reason ? result->reason : NO_REASON);
    leases_return_number(entry->coordinator, &entry->lease, entry->worker, result->id,
                         LEASE_FAILED);
}

static void record_test(entry_t *entry, const unit_result_t *result)
{
    const char *version = entry->intake->report->version;
    source_t source = {.lease_id = entry->lease.id,
                       .worker_id = entry->worker->id,
                       .volunteer_id = entry->worker->volunteer_id,
                       .origin = entry->lease.kind == UNIT_CONFIRM ? ORIGIN_CONFIRM : ORIGIN_TEST,
                       .trusted = entry->worker->trusted,
                       .version = version ? version : entry->lease.version};
    entry->cost += record_result(entry->coordinator, result->id, &source, result);
    entry->tests++;
}

/* Returns why it is refused, or NULL. */
static const char *take_result(entry_t *entry, const unit_result_t *result, const char *factor)
{
    item_t item;
    if (!store_item(entry->store, entry->lease.id, result->id, &item))
        return "a result is for a candidate that is not in the unit";
    if (item.has_result)
        return NULL;
    bool is_claim = entry->lease.kind == UNIT_CLAIM;
    if (is_claim ? !result->certificate : !result_is_well_formed(result))
        return "a result is malformed";
    item.has_result = true;
    store_save_item(entry->store, entry->lease.id, &item);
    if (is_claim) {
        record_answer(entry, &item, result->certificate);
        leases_return_number(entry->coordinator, &entry->lease, entry->worker, result->id,
                             LEASE_DONE);
    } else if (result->verdict == REPORTED_INCONCLUSIVE) {
        record_contradiction(entry, result);
    } else if (factor) {
        entry->factors += record_factor(entry->coordinator, result->id, factor);
    } else {
        record_test(entry, result);
    }
    return NULL;
}

static void note_success(entry_t *entry)
{
    worker_t worker;
    if (!store_worker(entry->store, entry->worker->id, &worker))
        return;
    double seconds = entry->intake->report->seconds;
    bool is_timed = entry->lease.kind == UNIT_TEST ||
                    (entry->lease.kind == UNIT_SIEVE && entry->lease.cost >= LEAST_TIMED_STRETCH);
    if (is_timed && seconds > 0) {
        double speed = fmin(fmax(entry->lease.cost / seconds, LEAST_SPEED), MOST_SPEED);
        worker.speed += (speed - worker.speed) * (worker.speed > 0 ? SPEED_WEIGHT : 1);
    }
    worker.strikes = 0;
    worker.benched_until = 0;
    store_save_worker(entry->store, &worker);
}

/* Nobody can prove that a stretch has no more factors. One with none where many are due earns
 * nothing, but is not held against the worker: a list that was sieved before is like that too. */
static void finish_stretch(entry_t *entry)
{
    const lease_t *lease = &entry->lease;
    store_finish_stretch(entry->store, &lease->stretch);
    if (lease->factors_expected >= SURE_OF_FACTORS && !lease->factors_found) {
        log_info("worker %" PRId64 " found no factor where about %.0f were due", entry->worker->id,
                 lease->factors_expected);
        return;
    }
    store_add_credit(entry->store, entry->worker->volunteer_id, lease->cost, 0, 0);
    entry->cost += lease->cost;
}

/* Why the unit counts as failed, or NULL. */
static const char *failure_of(entry_t *entry)
{
    const report_t *report = entry->intake->report;
    if (report->status == REPORT_FAILED)
        return report->reason ? report->reason : NO_REASON;
    bool lacking =
        report->status == REPORT_DONE && store_items_wanted(entry->store, entry->lease.id);
    return lacking ? "results were missing" : NULL;
}

static void end_lease(entry_t *entry)
{
    report_status_t status = entry->intake->report->status;
    lease_t *lease = &entry->lease;
    if (status == REPORT_PARTIAL || lease->state > LEASE_EXPIRED)
        return;
    const char *failure = failure_of(entry);
    if (failure) {
        log_info("worker %" PRId64 " failed a unit: %s", entry->worker->id, failure);
        leases_end(entry->coordinator, lease, LEASE_FAILED, failure);
    } else if (status == REPORT_RELEASED) {
        leases_end(entry->coordinator, lease, LEASE_RELEASED, NULL);
    } else {
        if (lease->kind == UNIT_SIEVE)
            finish_stretch(entry);
        note_success(entry);
        leases_end(entry->coordinator, lease, LEASE_DONE, NULL);
    }
}

/* A report that cannot be believed at all. Its work goes back in the queue. */
static bool throw_out(entry_t *entry, lease_state_t state, const char *reason)
{
    if (entry->lease.state <= LEASE_EXPIRED)
        leases_end(entry->coordinator, &entry->lease, state, reason);
    return refuse_all(entry->intake, reason);
}

static bool punish_false_factor(entry_t *entry)
{
    const worker_t *worker = entry->worker;
    if (!worker->trusted)
        blame_offence(entry->coordinator, worker->volunteer_id, "a false factor");
    else if (entry->lease.state <= LEASE_EXPIRED)
        scheduler_event(
            entry->coordinator, &(event_t){"wrong", true, .volunteer_id = worker->volunteer_id},
            "trusted worker %" PRId64 " sent a false factor: check the machine", worker->id);
    return throw_out(entry, LEASE_FAILED, "a factor is false");
}

static void record_results(entry_t *entry)
{
    intake_t *intake = entry->intake;
    for (size_t i = 0; i < intake->report->results.count; i++) {
        const char *refusal =
            take_result(entry, &intake->report->results.items[i], intake->factors[i]);
        if (refusal)
            refuse(intake, 1, refusal);
        else
            intake->receipt.recorded++;
    }
}

bool intake_record(intake_t *intake, coordinator_t *coordinator, const worker_t *worker,
                   int64_t *budget)
{
    const report_t *report = intake->report;
    entry_t entry = {coordinator, coordinator->store, worker, .intake = intake};
    *budget -= 1 + (int64_t)report->results.count;
    if (!leases_load(coordinator, worker, report->lease, &entry.lease))
        return refuse_all(intake, "the lease is not this worker's");
    if (store_version_blocked(entry.store, report->version ? report->version : entry.lease.version))
        return throw_out(&entry, LEASE_RELEASED, "the operator has blocked this version: upgrade");
    if (intake->has_false)
        return punish_false_factor(&entry);

    bool finished = !intake->band.form || record_factors(&entry, budget);
    if (finished) {
        if (report->factors.count > intake->next)
            refuse(intake, report->factors.count, "factors came for a unit that is not a sieve");
        record_results(&entry);
        end_lease(&entry);
        coordinator->counts.reports++;
    }
    if (entry.factors > 0)
        store_add_credit(entry.store, worker->volunteer_id, 0, 0, entry.factors);
    if (entry.tests > 0 || entry.factors > 0 || entry.cost > 0)
        store_add_activity(entry.store, entry.lease.range_id, entry.tests, entry.factors,
                           entry.cost);
    return finished;
}

size_t work_proof_limit(coordinator_t *coordinator, const worker_t *worker, int64_t lease_id,
                        int64_t number_id)
{
    store_t *store = coordinator->store;
    lease_t lease;
    item_t item;
    number_row_t number;
    if (!leases_load(coordinator, worker, lease_id, &lease) ||
        !store_item(store, lease_id, number_id, &item) || !item.proof_depth ||
        !store_number(store, number_id, &number))
        return 0;
    return proof_size_limit(number.digits, (int)item.proof_depth);
}

void work_add_proof(coordinator_t *coordinator, int64_t lease_id, int64_t number_id,
                    const void *data, size_t size)
{
    item_t item;
    if (!store_item(coordinator->store, lease_id, number_id, &item) || item.has_proof)
        return;
    item.has_proof = true;
    store_save_item(coordinator->store, lease_id, &item);
    store_add_proof(coordinator->store, number_id, lease_id, data, size);
    if (item.has_result)
        judge_again(coordinator, number_id);
}
