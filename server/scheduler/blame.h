/* Catching volunteers, and clearing them. Their results are never touched: each ruling reads its
 * senders' conduct, so a change of conduct only has their numbers ruled on again, later. */
#pragma once

#include "server/core/coordinator.h"
#include "server/store/results.h"

/* Catches a volunteer for what no later result can undo. */
void blame_offence(coordinator_t *coordinator, int64_t volunteer_id, const char *offence);

/* Counts a false proof or blinded claim, a habit of which is an offence. */
void blame_slip(coordinator_t *coordinator, int64_t volunteer_id, const char *offence);

/* Catches or clears the sender of a result whose `at_fault` has just changed. `witness_id` is the
 * worker whose word that rests on, or 0. */
void blame_result(coordinator_t *coordinator, const result_row_t *result, int64_t witness_id);
