/* Requests for work that wait until there is some, so that workers need not poll. */
#pragma once

#include "server/api/request.h"

void waiting_room_open(coordinator_t *coordinator);

/* Sends everyone away. The coordinator must be stopping. */
void waiting_room_close(coordinator_t *coordinator);

/* As request_park: runs `next` when there may be new work to lease, or when the coordinator's clock
 * reaches `until`. */
bool waiting_room_park(request_t *request, double until, handler_fn *next);

/* Marks a waiting request of the same worker as superseded, and has it answered soon. */
void waiting_room_supersede(const request_t *request);
