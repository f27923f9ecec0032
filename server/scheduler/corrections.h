/* The operator's second thoughts about results: withdrawing them, vouching for one, trying again.
 * Each changes a fact, and leaves the consequences to the ruling. */
#pragma once

#include "server/core/coordinator.h"
#include "server/store/recalls.h"
#include "server/store/results.h"

/* Has the numbers ruled on again, a few at each review. No range becomes complete meanwhile. */
void corrections_recall(coordinator_t *coordinator, const recall_t *recall);
void corrections_review(coordinator_t *coordinator);

/* Puts a number that was set aside back in the queue, with the results that it has. */
void corrections_retry(coordinator_t *coordinator, int64_t number_id);

/* Withdraws the number's results and tests it afresh. A factor stands, and so does a report of a
 * prime, until a new primality proof decides. */
void corrections_retest(coordinator_t *coordinator, int64_t number_id);

/* Settles a mismatch: the operator vouches for this result, as if a trusted worker had sent it. */
bool corrections_vouch(coordinator_t *coordinator, int64_t result_id, err_t *err);
