/* Which unit comes next, and when a result is believed. Call these within a step.
 *
 * The scheduler keeps nothing that matters outside the database. So to pause, resume, cancel,
 * reprioritise or assign a range, to trust or revoke a worker, or to clear a volunteer, change
 * the rows and call scheduler_changed. Never change the table number: use the calls below. */
#pragma once

#include "server/core/coordinator.h"
#include "server/store/recalls.h"
#include "server/store/results.h"

void scheduler_start(coordinator_t *coordinator);
void scheduler_clear(coordinator_t *coordinator);

/* Looks again, soon, at what there is to lay out, hand out, take back or call complete. */
void scheduler_changed(coordinator_t *coordinator);

/* Has `changed` called whenever a worker that was given nothing might now be given a unit, or be
 * told that nothing is left. It is called within steps, so it should only take a note. */
void scheduler_watch(coordinator_t *coordinator, void (*changed)(coordinator_t *coordinator));

/* Widens a range that has a form to n_lo..n_hi. */
bool scheduler_extend(coordinator_t *coordinator, int64_t range_id, uint64_t n_lo, uint64_t n_hi,
                      err_t *err);

/* Withdraws the number's results and tests it afresh. A factor stands, and so does a report of a
 * prime, until a new proof decides. */
void scheduler_retest(coordinator_t *coordinator, int64_t number_id);

/* Puts a number that was set aside back in the queue, with the results that it has. */
void scheduler_retry(coordinator_t *coordinator, int64_t number_id);

/* Settles a mismatch: the operator vouches for this result, as if a trusted worker had sent it. */
bool scheduler_vouch(coordinator_t *coordinator, int64_t result_id, err_t *err);

/* Has the numbers ruled on again, a few at a time. No range becomes complete meanwhile. */
void scheduler_recall(coordinator_t *coordinator, const recall_t *recall);

/* The next two are for imports. */
typedef enum {
    IMPORT_ADDED,
    IMPORT_KNOWN,     /* nothing has changed */
    IMPORT_NOT_PRIME, /* the same, for a prime that has been shown to be composite */
} import_outcome_t;

/* The factor must have been checked. */
import_outcome_t scheduler_import_factor(coordinator_t *coordinator, int64_t number_id,
                                         const char *factor);

/* A residue counts as a first test or, if `accepted`, as a checked one. A prime is proved again. */
import_outcome_t scheduler_import_result(coordinator_t *coordinator, int64_t number_id,
                                         const unit_result_t *result, bool accepted);
