/* Which units a worker is given. */
#pragma once

#include "server/core/coordinator.h"
#include "server/scheduler/reservations.h"
#include "server/store/offers.h"

/* Set `coordinator`, and zero the rest. */
typedef struct {
    coordinator_t *coordinator;
    bool has_many_ranges; /* for its owner to set */
    reservations_t reservations;
    int64_t turn_range_id; /* the open range whose turn goes on, when there are many */
    int turn_units_left;
    double turn_until;
} dispatcher_t;

/* Fills `reply` but for its protocol, with parts for message_clear to free. Its `idle` says only
 * that there is no unit now, and it has a reason only if that lies with the worker. */
void dispatch_lease(dispatcher_t *dispatcher, const worker_t *worker,
                    const lease_request_t *request, lease_reply_t *reply);

/* What a worker may be given: of kinds of unit, of ranges, and of numbers. */
bool dispatch_can_do(const lease_request_t *request, unit_kind_t kind);
bool dispatch_suits(const lease_request_t *request, const offer_t *offer);
taker_t dispatch_taker(const worker_t *worker, const lease_request_t *request);
