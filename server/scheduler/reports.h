/* Taking in what a worker sends back. Every part of it may have come before, and changes nothing
 * then. A report's factors are checked away from the loop, between two steps:
 *
 *     if (reports_prepare(...))  reports_check(...) on the thread pool;
 *     while (!reports_record(...))  go on in another step;
 */
#pragma once

#include "common/range/range.h"
#include "server/core/coordinator.h"

typedef struct {
    const report_t *report;
    receipt_t receipt; /* its reason is a constant */

    /* Private. */
    range_t band;   /* for a sieve unit with factors */
    bool *is_stale; /* for each factor, whether it is passed over: see reports.c */
    char **numbers; /* for each result, its expression if it comes with a factor */
    char **factors; /* for each result, its factor if that has checked */
    bool has_false; /* one of the factors is false */
    size_t next;    /* factors recorded so far */
} incoming_report_t;

/* Returns whether there is anything to check. */
bool reports_prepare(incoming_report_t *incoming, store_t *store, const worker_t *worker,
                     const report_t *report);
void reports_check(incoming_report_t *incoming);

/* Records about `*budget` items and takes them off it. True once the receipt is final. */
bool reports_record(incoming_report_t *incoming, coordinator_t *coordinator, const worker_t *worker,
                    int64_t *budget);
void reports_clear(incoming_report_t *incoming);

/* The most bytes that this worker's proof for a number may have; 0 if none was asked for. */
size_t reports_proof_limit(store_t *store, const worker_t *worker, int64_t lease_id,
                           int64_t number_id);

/* Keeps a proof that is within that limit, unless it has come before. */
void reports_add_proof(coordinator_t *coordinator, int64_t lease_id, int64_t number_id,
                       const void *data, size_t size);

/* Whether the factor divides the number, and lies strictly between 1 and it. It costs a few
 * powers modulo the factor, and a product for each factor of a factorial. For any thread. */
bool reports_is_factor(const char *expression, const mpz_t factor);
