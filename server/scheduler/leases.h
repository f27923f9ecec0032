/* The life of a lease after it is given: heartbeats, its end, and what that says of its worker. */
#pragma once

#include "server/core/coordinator.h"
#include "server/store/leases.h"

/* False if there is no such lease of this worker. */
bool leases_load(store_t *store, const worker_t *worker, int64_t id, lease_t *lease);

/* Whether it is open or expired, and its work is still needed. */
bool leases_wanted(store_t *store, const lease_t *lease);

/* Moves a wanted lease's deadline on, and takes back what it lost if it had expired. */
void leases_extend(coordinator_t *coordinator, lease_t *lease);

/* The same by its id. False if it is no longer wanted, or is not this worker's. */
bool leases_heartbeat(coordinator_t *coordinator, const worker_t *worker, int64_t lease_id);

/* Puts a number back in its queue if the lease still has it, as a lease that ends so would. */
void leases_return_number(coordinator_t *coordinator, const lease_t *lease, const worker_t *worker,
                          int64_t number_id, lease_state_t state);
void leases_end(coordinator_t *coordinator, lease_t *lease, lease_state_t state,
                const char *reason);

/* End a few of those that are overdue; and all that a worker has, bundles apart. */
void leases_expire(coordinator_t *coordinator);
void leases_release_all(coordinator_t *coordinator, const worker_t *worker);
