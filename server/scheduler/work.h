/* The scheduler's side of what workers ask. Call these within a step. */
#pragma once

#include "common/range/range.h"
#include "server/scheduler/scheduler.h"
#include "server/store/leases.h"

/* Fills `reply` but for its protocol, with parts for message_clear to free. Its `idle` says only
 * that there is no unit now, and it has a reason only if that lies with the worker. */
void work_lease(coordinator_t *coordinator, const worker_t *worker, const lease_request_t *request,
                lease_reply_t *reply);

/* Whether a worker for whom there is no unit may have one when the work under way is done. */
bool work_is_coming(coordinator_t *coordinator, const worker_t *worker,
                    const lease_request_t *request);

/* Extends the lease. False if it is no longer wanted, or is not this worker's. */
bool work_heartbeat(coordinator_t *coordinator, const worker_t *worker, int64_t lease_id);

/* Takes back the leases that the worker has, bundles apart. */
void work_release_all(coordinator_t *coordinator, const worker_t *worker);

/* The most bytes that this worker's proof for a candidate of a lease may have; 0 if none was asked
 * for. */
size_t work_proof_limit(coordinator_t *coordinator, const worker_t *worker, int64_t lease_id,
                        int64_t number_id);

/* Keeps a proof that is within that limit, unless it has come before. */
void work_add_proof(coordinator_t *coordinator, int64_t lease_id, int64_t number_id,
                    const void *data, size_t size);

/* A report on its way in. Its factors are checked away from the loop, between two steps:
 *
 *     if (intake_prepare(...))  intake_check(...) on the thread pool;
 *     while (!intake_record(...))  go on in another step;
 */
typedef struct {
    const report_t *report;
    receipt_t receipt; /* its reason is a constant */

    /* Private. */
    range_t band;   /* for a sieve unit with factors */
    char **numbers; /* for each result, its expression if it comes with a factor */
    char **factors; /* for each result, its factor if that has checked */
    bool has_false; /* one of the factors is false */
    size_t next;    /* factors recorded so far */
} intake_t;

/* Returns whether there is anything to check. */
bool intake_prepare(intake_t *intake, coordinator_t *coordinator, const worker_t *worker,
                    const report_t *report);
void intake_check(intake_t *intake);

/* Records about `*budget` items and takes them off it. True once the receipt is final. */
bool intake_record(intake_t *intake, coordinator_t *coordinator, const worker_t *worker,
                   int64_t *budget);
void intake_clear(intake_t *intake);

/* Whether a result is one that can be recorded: a known verdict, and a residue in hex if any. */
bool result_is_well_formed(const unit_result_t *result);

/* Whether the factor divides the number, and lies strictly between 1 and it. */
bool intake_divides(const char *expression, const mpz_t factor);
