/* What each unfinished range is waiting for, and what the operator can do about it. */
#pragma once

#include "server/scheduler/coordinator.h"
#include "server/store/people.h"

#include <jansson.h>

/* Gives each of an array of ranges' objects its "waiting", as schema/openapi.yaml has it. That is
 * empty only for a range that is complete. */
void waiting_annotate(coordinator_t *coordinator, json_t *ranges);

/* The active ranges that cannot be completed as things stand, each as {id, waiting}. */
json_t *waiting_stalled(coordinator_t *coordinator);

/* Why there is no unit for this worker, in a line for its log. Free it. */
char *waiting_for_worker(coordinator_t *coordinator, const worker_t *worker,
                         const lease_request_t *request);
