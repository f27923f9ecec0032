/* What each unfinished range is waiting for, and what the operator can do about it. */
#pragma once

#include "server/core/coordinator.h"

#include <jansson.h>

/* The first two take about 50 microseconds for each range, and only read. */

/* Gives each of an array of ranges' objects its "waiting", as schema/openapi.yaml has it. That is
 * empty only for a range that is complete. */
void waiting_annotate(store_t *store, const policy_t *policy, json_t *ranges);

/* The active ranges that cannot be completed as things stand, each as {id, waiting}. */
json_t *waiting_stalled(store_t *store, const policy_t *policy);

/* Why there is no unit for this worker, in a line for its log. Free it. */
char *waiting_for_worker(coordinator_t *coordinator, const worker_t *worker,
                         const lease_request_t *request);
