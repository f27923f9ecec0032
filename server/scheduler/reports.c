#include "server/scheduler/reports.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/number/algebraic.h"
#include "common/proof/proof.h"
#include "common/range/band.h"
#include "server/scheduler/blame.h"
#include "server/scheduler/events.h"
#include "server/scheduler/judge.h"
#include "server/scheduler/leases.h"
#include "server/scheduler/ranges.h"
#include "server/scheduler/record.h"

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

/* One step of recording a report. */
typedef struct {
    coordinator_t *coordinator;
    store_t *store;
    const worker_t *worker;
    incoming_report_t *incoming;
    lease_t lease;
    const char *version;    /* of the program that did the work */
    int64_t tests, factors; /* that are new, and what they cost */
    double cost;
} recording_t;

static bool is_in_band(const range_t *band, const unit_factor_t *factor)
{
    return (uint64_t)factor->d_index < band->row_count && (uint64_t)factor->n >= band->n_lo &&
           (uint64_t)factor->n <= band->n_hi;
}

/* Checking a factor of n! takes n products. So where the numbers have no terms, only the first
 * factor of each is checked and kept, and sending one over and over costs the coordinator nothing.
 */
static void mark_stale(incoming_report_t *incoming, store_t *store, int64_t range_id)
{
    const report_t *report = incoming->report;
    json_t *met = json_object();
    for (size_t i = 0; i < report->factors.count; i++) {
        const unit_factor_t *factor = &report->factors.items[i];
        place_t place = {range_id, 0, (uint64_t)factor->n, (uint64_t)factor->d_index};
        char name[48];
        snprintf(name, sizeof name, "%" PRId64 " %" PRId64, factor->d_index, factor->n);
        incoming->is_stale[i] = is_in_band(&incoming->band, factor) &&
                                (json_object_get(met, name) || !store_lacks_factor(store, &place));
        json_object_set_new(met, name, json_true());
    }
    json_decref(met);
}

bool reports_prepare(incoming_report_t *incoming, store_t *store, const worker_t *worker,
                     const report_t *report)
{
    *incoming = (incoming_report_t){.report = report, .receipt.lease = report->lease};
    range_init(&incoming->band);
    incoming->numbers = mem_alloc(report->results.count, sizeof *incoming->numbers);
    incoming->factors = mem_alloc(report->results.count, sizeof *incoming->factors);
    incoming->is_stale = mem_alloc(report->factors.count, sizeof *incoming->is_stale);
    lease_t lease;
    band_row_t band;
    bool any = false;
    if (report->factors.count > 0 && leases_load(store, worker, report->lease, &lease) &&
        lease.kind == UNIT_SIEVE && store_band(store, lease.stretch.band_id, &band))
        any = ranges_load(store, lease.range_id, &band, &incoming->band);
    if (any && incoming->band.kind >= SEQUENCE_FACTORIAL)
        mark_stale(incoming, store, lease.range_id);
    for (size_t i = 0; i < report->results.count; i++) {
        const unit_result_t *result = &report->results.items[i];
        item_t item;
        if (result->factor && leases_load(store, worker, report->lease, &lease) &&
            store_item(store, lease.id, result->id, &item) && !item.has_result) {
            incoming->numbers[i] = store_expression(store, result->id);
            any = true;
        }
    }
    return any;
}

static bool divides_candidate(const range_t *band, const unit_factor_t *factor)
{
    if (!is_in_band(band, factor))
        return false;
    candidate_t number;
    range_candidate(&number, band, (size_t)factor->d_index, (uint64_t)factor->n);
    return candidate_has_factor_ui(&number, factor->p);
}

bool reports_is_factor(const char *expression, const mpz_t factor)
{
    err_t err;
    sparse_t sparse;
    if (number_parse_terms(&sparse, expression, &err))
        return sparse_has_factor(&sparse, factor);
    formula_t formula = {0};
    bool divides = expr_compile(&formula.expr, expression, &err);
    if (divides) {
        candidate_t number;
        sequence_t lone = {SEQUENCE_GENERAL, &formula, .q = 1, .regular_lo = 1};
        candidate_init(&number, &lone, 0);
        divides = candidate_has_factor(&number, factor);
    }
    formula_clear(&formula);
    return divides;
}

/* A factor of the number, to be freed, if the worker's is one or if its shape gives one. An
 * algebraic factor may be too long for a message. */
static char *checked_factor(const char *expression, const char *text)
{
    mpz_t factor;
    mpz_init(factor);
    bool divides = text[strspn(text, "0123456789")] == '\0' && mpz_set_str(factor, text, 10) == 0 &&
                   reports_is_factor(expression, factor);
    mpz_clear(factor);
    if (divides)
        return mem_strdup(text + strspn(text, "0"));
    err_t err;
    sparse_t number;
    char part[SPARSE_TEXT_SIZE];
    bool has_terms = number_parse_terms(&number, expression, &err);
    return algebraic_factor_text(part, has_terms ? &number : NULL, expression) ? mem_strdup(part)
                                                                               : NULL;
}

void reports_check(incoming_report_t *incoming)
{
    const report_t *report = incoming->report;
    for (size_t i = 0; incoming->band.form && i < report->factors.count && !incoming->has_false;
         i++)
        incoming->has_false = !incoming->is_stale[i] &&
                              !divides_candidate(&incoming->band, &report->factors.items[i]);
    for (size_t i = 0; i < report->results.count && !incoming->has_false; i++) {
        const char *text = report->results.items[i].factor;
        if (!incoming->numbers[i])
            continue;
        incoming->factors[i] = checked_factor(incoming->numbers[i], text);
        /* One that fills its field may have been cut short. */
        incoming->has_false |= !incoming->factors[i] && strlen(text) < PROTOCOL_MAX_FACTOR_DIGITS;
    }
}

void reports_clear(incoming_report_t *incoming)
{
    for (size_t i = 0; i < incoming->report->results.count; i++) {
        free(incoming->numbers[i]);
        free(incoming->factors[i]);
    }
    free(incoming->is_stale);
    free(incoming->numbers);
    free(incoming->factors);
    range_clear(&incoming->band);
}

static void refuse(incoming_report_t *incoming, size_t count, const char *reason)
{
    incoming->receipt.refused += (int64_t)count;
    if (!incoming->receipt.reason)
        incoming->receipt.reason = reason;
}

static bool refuse_all(incoming_report_t *incoming, const char *reason)
{
    const report_t *report = incoming->report;
    refuse(incoming, report->results.count + report->factors.count - incoming->next, reason);
    return true;
}

static void update_bitmap(recording_t *rec)
{
    const range_t *range = &rec->incoming->band;
    const report_t *report = rec->incoming->report;
    band_t band = {.range = *range, .width = range->n_hi - range->n_lo + 1};
    size_t bytes;
    band.alive = store_bitmap(rec->store, rec->lease.stretch.band_id, &bytes);
    for (size_t i = 0; band.alive && i < report->factors.count; i++) {
        const unit_factor_t *factor = &report->factors.items[i];
        band_remove(&band, band_index(&band, (size_t)factor->d_index, (uint64_t)factor->n));
    }
    store_set_bitmap(rec->store, rec->lease.stretch.band_id, band.alive, bytes);
    free(band.alive);
}

static bool record_factors(recording_t *rec, int64_t *budget)
{
    incoming_report_t *incoming = rec->incoming;
    size_t count = incoming->report->factors.count;
    for (; incoming->next < count && 0 < *budget; --*budget) {
        bool is_stale = incoming->is_stale[incoming->next];
        const unit_factor_t *factor = &incoming->report->factors.items[incoming->next++];
        place_t place = {rec->lease.range_id, 0, (uint64_t)factor->n, (uint64_t)factor->d_index};
        int64_t id = is_stale ? 0 : store_number_at(rec->store, &place);
        char text[24];
        snprintf(text, sizeof text, "%" PRIu64, factor->p);
        rec->factors += id && record_factor(rec->coordinator, id, text);
        rec->lease.factors_found += id && factor->p >= rec->lease.stretch.from;
        incoming->receipt.recorded++;
    }
    store_count_removed(rec->store, rec->lease.stretch.band_id, rec->factors);
    store_save_lease(rec->store, &rec->lease, NULL);
    if (incoming->next == count)
        update_bitmap(rec);
    return incoming->next == count;
}

static void record_answer(recording_t *rec, const item_t *item, const char *answer)
{
    proof_row_t proof;
    if (!store_pending_proof(rec->store, item->number_id, &proof) || proof.id != item->proof_id)
        return; /* it was settled meanwhile */
    size_t length = strlen(proof.expected);
    if (strlen(answer) == length && sodium_memcmp(answer, proof.expected, length) == 0) {
        record_proof(rec->coordinator, &proof, PROOF_HOLDS, answer);
        store_add_credit(rec->store, rec->worker->volunteer_id, proof.cost, 0, 0);
        rec->cost += proof.cost;
    } else {
        store_add_failed_claim(rec->store, proof.id, rec->worker->volunteer_id, rec->lease.id,
                               answer);
        judge_again(rec->coordinator, item->number_id);
    }
}

static void record_contradiction(recording_t *rec, const unit_result_t *result)
{
    events_raise(rec->store,
                 &(event_t){"inconclusive", true, 0, result->id, rec->worker->volunteer_id},
                 "gave tests that contradict each other on worker %" PRId64 ": %s", rec->worker->id,
                 result->reason ? result->reason : NO_REASON);
    leases_return_number(rec->coordinator, &rec->lease, rec->worker, result->id, LEASE_FAILED);
}

static void record_test(recording_t *rec, const unit_result_t *result)
{
    result_source_t source = {.lease_id = rec->lease.id,
                              .worker_id = rec->worker->id,
                              .volunteer_id = rec->worker->volunteer_id,
                              .origin =
                                  rec->lease.kind == UNIT_CONFIRM ? ORIGIN_CONFIRM : ORIGIN_TEST,
                              .trusted = rec->worker->trusted,
                              .version = rec->version};
    rec->cost += record_result(rec->coordinator, result->id, &source, result);
    rec->tests++;
}

/* Returns why it is refused, or NULL. */
static const char *take_result(recording_t *rec, const unit_result_t *result, const char *factor)
{
    item_t item;
    if (!store_item(rec->store, rec->lease.id, result->id, &item))
        return "a result is for a candidate that is not in the unit";
    if (item.has_result)
        return NULL;
    bool is_claim = rec->lease.kind == UNIT_CLAIM;
    if (is_claim ? !result->certificate : !record_is_well_formed(result))
        return "a result is malformed";
    if (!is_claim && !factor &&
        !record_is_to_base(result, store_fermat_base(rec->store, result->id)))
        return "a residue is to another base than the unit's";
    item.has_result = true;
    store_save_item(rec->store, rec->lease.id, &item);
    if (is_claim) {
        record_answer(rec, &item, result->certificate);
        leases_return_number(rec->coordinator, &rec->lease, rec->worker, result->id, LEASE_DONE);
    } else if (result->verdict == REPORTED_INCONCLUSIVE) {
        record_contradiction(rec, result);
    } else if (factor) {
        rec->factors += record_factor(rec->coordinator, result->id, factor);
    } else {
        record_test(rec, result);
    }
    return NULL;
}

static void note_success(recording_t *rec)
{
    worker_t worker;
    if (!store_worker(rec->store, rec->worker->id, &worker))
        return;
    double seconds = rec->incoming->report->seconds;
    bool is_timed = rec->lease.kind == UNIT_TEST ||
                    (rec->lease.kind == UNIT_SIEVE && rec->lease.cost >= LEAST_TIMED_STRETCH);
    if (is_timed && seconds > 0) {
        double speed = fmin(fmax(rec->lease.cost / seconds, LEAST_SPEED), MOST_SPEED);
        worker.speed += (speed - worker.speed) * (worker.speed > 0 ? SPEED_WEIGHT : 1);
    }
    worker.strikes = 0;
    worker.benched_until = 0;
    store_save_worker(rec->store, &worker);
}

/* Nobody can show that a stretch has no more factors. One with none where many are due earns
 * nothing, but is not held against the worker: a list that was sieved before is like that too. */
static void finish_stretch(recording_t *rec)
{
    const lease_t *lease = &rec->lease;
    store_finish_stretch(rec->store, &lease->stretch);
    if (lease->factors_expected >= SURE_OF_FACTORS && !lease->factors_found) {
        log_info("worker %" PRId64 " found no factor where about %.0f were due", rec->worker->id,
                 lease->factors_expected);
        return;
    }
    store_add_credit(rec->store, rec->worker->volunteer_id, lease->cost, 0, 0);
    rec->cost += lease->cost;
}

static void end_lease(recording_t *rec)
{
    const report_t *report = rec->incoming->report;
    lease_t *lease = &rec->lease;
    if (report->status == REPORT_PARTIAL || lease->state > LEASE_EXPIRED)
        return;
    bool lacks_results = report->status == REPORT_DONE && store_items_wanted(rec->store, lease->id);
    if (report->status == REPORT_FAILED || lacks_results) {
        const char *failure = lacks_results    ? "results were missing"
                              : report->reason ? report->reason
                                               : NO_REASON;
        log_info("worker %" PRId64 " failed a unit: %s", rec->worker->id, failure);
        leases_end(rec->coordinator, lease, LEASE_FAILED, failure);
    } else if (report->status == REPORT_RELEASED) {
        leases_end(rec->coordinator, lease, LEASE_RELEASED, NULL);
    } else {
        if (lease->kind == UNIT_SIEVE)
            finish_stretch(rec);
        note_success(rec);
        leases_end(rec->coordinator, lease, LEASE_DONE, NULL);
    }
}

/* A report that cannot be believed at all. Its work goes back in the queue. */
static bool throw_out(recording_t *rec, lease_state_t state, const char *reason)
{
    if (rec->lease.state <= LEASE_EXPIRED)
        leases_end(rec->coordinator, &rec->lease, state, reason);
    return refuse_all(rec->incoming, reason);
}

static bool punish_false_factor(recording_t *rec)
{
    const worker_t *worker = rec->worker;
    if (!worker->trusted)
        blame_offence(rec->coordinator, worker->volunteer_id, "a false factor");
    else if (rec->lease.state <= LEASE_EXPIRED)
        events_raise(rec->store, &(event_t){"wrong", true, .volunteer_id = worker->volunteer_id},
                     "trusted worker %" PRId64 " sent a false factor: check the machine",
                     worker->id);
    return throw_out(rec, LEASE_FAILED, "a factor is false");
}

static void record_results(recording_t *rec)
{
    incoming_report_t *incoming = rec->incoming;
    for (size_t i = 0; i < incoming->report->results.count; i++) {
        const char *refusal =
            take_result(rec, &incoming->report->results.items[i], incoming->factors[i]);
        if (refusal)
            refuse(incoming, 1, refusal);
        else
            incoming->receipt.recorded++;
    }
}

bool reports_record(incoming_report_t *incoming, coordinator_t *coordinator, const worker_t *worker,
                    int64_t *budget)
{
    const report_t *report = incoming->report;
    recording_t rec = {coordinator, coordinator->store, worker, .incoming = incoming};
    *budget -= 1 + (int64_t)report->results.count;
    if (!leases_load(rec.store, worker, report->lease, &rec.lease))
        return refuse_all(incoming, "the lease is not this worker's");
    rec.version = report->version ? report->version : rec.lease.version;
    if (store_version_blocked(rec.store, rec.version))
        return throw_out(&rec, LEASE_RELEASED, "the operator has blocked this version: upgrade");
    if (incoming->has_false)
        return punish_false_factor(&rec);

    bool finished = !incoming->band.form || record_factors(&rec, budget);
    if (finished) {
        if (report->factors.count > incoming->next)
            refuse(incoming, report->factors.count, "factors came for a unit that is not a sieve");
        record_results(&rec);
        end_lease(&rec);
        coordinator->counts.reports++;
    }
    if (rec.factors > 0)
        store_add_credit(rec.store, worker->volunteer_id, 0, 0, rec.factors);
    if (rec.tests > 0 || rec.factors > 0 || rec.cost > 0)
        store_add_activity(rec.store, rec.lease.range_id, rec.tests, rec.factors, rec.cost);
    return finished;
}

size_t reports_proof_limit(store_t *store, const worker_t *worker, int64_t lease_id,
                           int64_t number_id)
{
    lease_t lease;
    item_t item;
    number_row_t number;
    if (!leases_load(store, worker, lease_id, &lease) ||
        !store_item(store, lease_id, number_id, &item) || !item.proof_depth ||
        !store_number(store, number_id, &number))
        return 0;
    return proof_size_limit(number.digits, (int)item.proof_depth);
}

void reports_add_proof(coordinator_t *coordinator, int64_t lease_id, int64_t number_id,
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
