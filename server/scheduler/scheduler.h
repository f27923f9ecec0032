/* What happens next in the search. This file decides when each part of the folder runs, and holds
 * the parts that have state. None calls it back: a part returns what it found, or says
 * coordinator_changed, and the scheduler then reviews everything.
 *
 * Nothing that matters is kept outside the database. So to pause, resume, cancel, reprioritise or
 * assign a range, to trust or revoke a worker, or to clear a volunteer, change the rows and call
 * coordinator_changed. Only judge.h changes a number's state. A function of this folder that takes
 * the coordinator or a store is called within a step, unless it says otherwise. */
#pragma once

#include "server/core/coordinator.h"

/* Outside any step: before the loop runs, and after it has ended. */
void scheduler_start(coordinator_t *coordinator);
void scheduler_clear(coordinator_t *coordinator);

/* Answers a request for units, as dispatch_lease does. */
void scheduler_lease(coordinator_t *coordinator, const worker_t *worker,
                     const lease_request_t *request, lease_reply_t *reply);

/* Whether a worker for whom there is no unit may have one when the work under way is done. */
bool scheduler_work_is_coming(coordinator_t *coordinator, const worker_t *worker,
                              const lease_request_t *request);
