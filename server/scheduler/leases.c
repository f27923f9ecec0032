#include "server/scheduler/leases.h"

#include "server/scheduler/events.h"
#include "server/scheduler/judge.h"

#include <assert.h>
#include <inttypes.h>
#include <math.h>

#define EXPIRE_AT_ONCE 16 /* leases in one step */

/* Rounds of leases that a worker may let lapse before the operator is told. */
#define HOARDING_STRIKES 3
#define LONGEST_BENCH_SECONDS 3600

/* Three failures set work aside. But one bad machine must not do that to a range that others could
 * finish, and a lapse is most often a machine that was switched off. So both count for less. */
static int64_t failure_points(coordinator_t *coordinator, lease_state_t state, bool same_culprit)
{
    if (state != LEASE_FAILED && state != LEASE_EXPIRED)
        return 0;
    bool discounted = same_culprit && coordinator_census(coordinator).volunteers > 1;
    int64_t points = discounted ? 1 : FAILURE_POINTS;
    return state == LEASE_FAILED ? points : points / 2;
}

void leases_return_number(coordinator_t *coordinator, const lease_t *lease, const worker_t *worker,
                          int64_t number_id, lease_state_t state)
{
    number_row_t number;
    if (!store_number(coordinator->store, number_id, &number) || number.lease_id != lease->id)
        return;
    int64_t points = failure_points(coordinator, state, number.failed_by == worker->volunteer_id);
    number.failures += points;
    number.failed_by = points ? worker->volunteer_id : number.failed_by;
    number.lease_id = LEASE_NONE;
    judge_number(coordinator, &number);
}

static void return_numbers(coordinator_t *coordinator, const lease_t *lease, const worker_t *worker,
                           lease_state_t state)
{
    item_t items[PROTOCOL_MAX_BATCH];
    size_t count = store_open_items(coordinator->store, lease->id, items);
    for (size_t i = 0; i < count; i++)
        leases_return_number(coordinator, lease, worker, items[i].number_id, state);
}

static void return_stretch(coordinator_t *coordinator, const lease_t *lease, lease_state_t state)
{
    if (store_return_stretch(coordinator->store, lease->id,
                             failure_points(coordinator, state, false), FAILURE_LIMIT))
        events_raise(coordinator->store, &(event_t){"aside", true, .range_id = lease->range_id},
                     "sieving range %" PRId64 " from %" PRIu64 " to %" PRIu64
                     " keeps failing, and is set aside",
                     lease->range_id, lease->stretch.from, lease->stretch.to);
}

/* All the leases that a worker holds at one time make one strike between them. From the second, it
 * sits out ever longer, so that others get the work first. Finishing a unit clears its strikes. */
static void strike(coordinator_t *coordinator, const lease_t *lease, worker_t *worker, bool lapsed)
{
    if (lease->strikes != worker->strikes)
        return;
    worker->strikes++;
    if (worker->strikes >= 2) {
        worker->benched_until = coordinator_clock(coordinator) +
                                fmin(exp2((double)worker->strikes - 2), LONGEST_BENCH_SECONDS);
        store_halve_standing(coordinator->store, worker->volunteer_id);
    }
    store_save_worker(coordinator->store, worker);
    if (lapsed && worker->strikes == HOARDING_STRIKES)
        events_raise(coordinator->store,
                     &(event_t){"hoarding", true, .volunteer_id = worker->volunteer_id},
                     "worker %" PRId64 " keeps taking units and not finishing them: it now gets "
                     "one at a time",
                     worker->id);
}

void leases_end(coordinator_t *coordinator, lease_t *lease, lease_state_t state, const char *reason)
{
    assert(coordinator->in_step && state != LEASE_OPEN);
    worker_t worker;
    if (!store_worker(coordinator->store, lease->worker_id, &worker))
        return;
    bool was_open = lease->state == LEASE_OPEN;
    lease->state = state;
    store_save_lease(coordinator->store, lease, reason);
    /* What is taken from someone who is shut out is no fault of the work. And a laptop that sleeps
     * every night of a long test counts once. */
    if (worker.revoked || worker.caught || (state == LEASE_EXPIRED && lease->lapsed))
        state = LEASE_RELEASED;
    if (lease->kind == UNIT_SIEVE)
        return_stretch(coordinator, lease, state);
    else
        return_numbers(coordinator, lease, &worker, state);
    if (was_open && (state == LEASE_FAILED || (state == LEASE_EXPIRED && !worker.trusted)))
        strike(coordinator, lease, &worker, state == LEASE_EXPIRED);
    coordinator_changed(coordinator);
}

void leases_expire(coordinator_t *coordinator)
{
    int64_t ids[EXPIRE_AT_ONCE];
    size_t count = store_overdue_leases(coordinator->store, coordinator_clock(coordinator), ids,
                                        EXPIRE_AT_ONCE);
    lease_t lease;
    for (size_t i = 0; i < count; i++)
        if (store_lease(coordinator->store, ids[i], &lease))
            leases_end(coordinator, &lease, LEASE_EXPIRED, NULL);
}

bool leases_wanted(store_t *store, const lease_t *lease)
{
    if (lease->state > LEASE_EXPIRED || store_version_blocked(store, lease->version) ||
        (lease->kind != UNIT_CONFIRM && store_range_closed(store, lease->range_id) &&
         !store_lease_outlives_range(store, lease->id)))
        return false;
    return lease->kind == UNIT_SIEVE ? store_stretch_wanted(store, &lease->stretch)
                                     : store_items_wanted(store, lease->id);
}

static void retake(coordinator_t *coordinator, const lease_t *lease)
{
    if (lease->kind == UNIT_SIEVE) {
        store_retake_stretch(coordinator->store, &lease->stretch, lease->id);
        return;
    }
    item_t items[PROTOCOL_MAX_BATCH];
    size_t count = store_open_items(coordinator->store, lease->id, items);
    for (size_t i = 0; i < count; i++)
        store_take_number(coordinator->store, items[i].number_id, items[i].need, lease->id);
}

void leases_extend(coordinator_t *coordinator, lease_t *lease)
{
    assert(lease->state <= LEASE_EXPIRED);
    double now = coordinator_clock(coordinator);
    if (now >= lease->last_call)
        return;
    if (lease->state == LEASE_EXPIRED)
        retake(coordinator, lease);
    lease->state = LEASE_OPEN;
    lease->deadline = fmin(now + lease->hold, lease->last_call);
    store_save_lease(coordinator->store, lease, NULL);
}

bool leases_load(store_t *store, const worker_t *worker, int64_t id, lease_t *lease)
{
    return store_lease(store, id, lease) && lease->worker_id == worker->id;
}

bool leases_heartbeat(coordinator_t *coordinator, const worker_t *worker, int64_t lease_id)
{
    lease_t lease;
    if (!leases_load(coordinator->store, worker, lease_id, &lease) ||
        !leases_wanted(coordinator->store, &lease))
        return false;
    leases_extend(coordinator, &lease);
    return true;
}

void leases_release_all(coordinator_t *coordinator, const worker_t *worker)
{
    int64_t id;
    lease_t lease;
    while (store_open_leases(coordinator->store, worker->id, NULL, &id, 1) &&
           store_lease(coordinator->store, id, &lease))
        leases_end(coordinator, &lease, LEASE_RELEASED, NULL);
}
