/* How far a band is sieved, and in what stretches. The depth comes from the cost model and from the
 * candidates that are left, never from a worker's word. So the tests need not wait for the last
 * stretches to come back, and a worker who hides factors only wastes some time. */
#pragma once

#include "server/core/coordinator.h"
#include "server/store/leases.h"

/* Fill the lease's kind, stretch, cost and expected factors, for a new stretch that costs about
 * `budget` or for one that came back unfinished. False if none is worth sieving. */
bool sieving_plan(coordinator_t *coordinator, const band_row_t *band, double budget,
                  lease_t *lease);
bool sieving_plan_returned(store_t *store, int64_t range_id, lease_t *lease);
