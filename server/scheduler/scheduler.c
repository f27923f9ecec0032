#include "server/scheduler/scheduler.h"

#include "common/base/memory.h"
#include "server/scheduler/bands.h"
#include "server/scheduler/corrections.h"
#include "server/scheduler/dispatch.h"
#include "server/scheduler/events.h"
#include "server/scheduler/imports.h"
#include "server/scheduler/leases.h"
#include "server/scheduler/verifier.h"
#include "server/store/reservations.h"

#include <inttypes.h>
#include <stdlib.h>

/* Deadlines are looked at this often. Everything else is done as soon as something changes. */
#define REVIEW_SECONDS 0.5
#define IMPORTS_REVIEW_SECONDS 5

/* With more unfinished ranges than this, they are not all looked through at every change. */
#define FEW_RANGES 64
#define SCAN_REST_SECONDS 0.2

/* The clock is saved with every commit, and this often while leases run down without any. */
#define CLOCK_SECONDS 15

/* Reserved candidates that are put back in one step: about 10 ms. */
#define RELEASE_AT_ONCE 1000

typedef struct scheduler {
    chore_t *review, *review_imports;
    double scan_at; /* when every unfinished range is next looked through */
    dispatcher_t dispatcher;
    band_opener_t opener;
    verifier_t verifier;
} scheduler_t;

static bool complete_ranges(coordinator_t *coordinator)
{
    int64_t ids[FEW_RANGES];
    size_t count = store_complete_ranges(coordinator->store, ids, FEW_RANGES);
    for (size_t i = 0; i < count; i++)
        events_raise(coordinator->store, &(event_t){"complete", .range_id = ids[i]},
                     "range %" PRId64 " is complete", ids[i]);
    return count > 0;
}

/* What takes a look at every unfinished range. */
static void scan_ranges(coordinator_t *coordinator, scheduler_t *scheduler)
{
    double now = coordinator_clock(coordinator);
    if (now < scheduler->scan_at)
        return;
    bool are_many = store_count_unfinished(coordinator->store, FEW_RANGES) == FEW_RANGES;
    scheduler->dispatcher.has_many_ranges = are_many;
    bands_add_if_needed(coordinator);
    bool has_changed = complete_ranges(coordinator);
    if (store_release_reserved(coordinator->store, RELEASE_AT_ONCE) || has_changed)
        coordinator_changed(coordinator);
    else if (are_many)
        scheduler->scan_at = now + SCAN_REST_SECONDS;
}

static bool review(coordinator_t *coordinator, void *data, err_t *err)
{
    (void)err;
    scheduler_t *scheduler = data;
    leases_expire(coordinator);
    corrections_review(coordinator);
    if (store_sweep_lists(coordinator->store))
        coordinator_soon(scheduler->review);
    scan_ranges(coordinator, scheduler);
    if (bands_review(&scheduler->opener))
        scheduler->scan_at = 0; /* another range may be waiting for a band */
    verifier_review(&scheduler->verifier);
    return true;
}

static void review_soon(void *chore)
{
    coordinator_soon(chore);
}

static bool review_imports(coordinator_t *coordinator, void *data, err_t *err)
{
    (void)data, (void)err;
    if (imports_review(coordinator))
        coordinator_soon(coordinator->scheduler->review_imports);
    return true;
}

static bool save_clock(coordinator_t *coordinator, void *data, err_t *err)
{
    (void)data, (void)err;
    if (store_any_open_lease(coordinator->store))
        store_set_clock(coordinator->store, coordinator_clock(coordinator));
    return true;
}

/* Takes over what the last run's requests left half done. If this fails, their lists stay out of
 * sight until the next start, and their imports wait until they have been idle. */
static bool recover(coordinator_t *coordinator, void *data, err_t *err)
{
    (void)data, (void)err;
    store_abandon_lists(coordinator->store, 0);
    store_orphan_imports(coordinator->store);
    return true;
}

void scheduler_start(coordinator_t *coordinator)
{
    scheduler_t *scheduler = coordinator->scheduler = mem_alloc(1, sizeof *scheduler);
    *scheduler = (scheduler_t){
        .dispatcher = {coordinator}, .opener = {coordinator}, .verifier = {coordinator}};
    scheduler->review = coordinator_every(coordinator, REVIEW_SECONDS, review, scheduler);
    coordinator_watch(coordinator, review_soon, scheduler->review);
    coordinator_every(coordinator, CLOCK_SECONDS, save_clock, NULL);
    err_t unused;
    coordinator_step(coordinator, recover, NULL, &unused);
    scheduler->review_imports =
        coordinator_every(coordinator, IMPORTS_REVIEW_SECONDS, review_imports, NULL);
}

void scheduler_clear(coordinator_t *coordinator)
{
    bands_clear(&coordinator->scheduler->opener);
    reservations_clear(&coordinator->scheduler->dispatcher.reservations);
    free(coordinator->scheduler);
}

void scheduler_lease(coordinator_t *coordinator, const worker_t *worker,
                     const lease_request_t *request, lease_reply_t *reply)
{
    scheduler_t *scheduler = coordinator->scheduler;
    if (worker->trusted && dispatch_can_do(request, UNIT_CONFIRM) && !request->bundle)
        verifier_note_trusted_worker(&scheduler->verifier, dispatch_taker(worker, request).skill);
    dispatch_lease(&scheduler->dispatcher, worker, request, reply);
    if (reply->units.count > 0) /* there may be room for the next band now */
        coordinator_soon(scheduler->review);
}

bool scheduler_work_is_coming(coordinator_t *coordinator, const worker_t *worker,
                              const lease_request_t *request)
{
    store_t *store = coordinator->store;
    if (verifier_has_work(&coordinator->scheduler->verifier) || store_recall_pending(store))
        return true;
    offer_t offer;
    for (int64_t id = 0; (id = store_next_range_with_more(store, worker, id));)
        if (store_offer(store, id, &offer) && dispatch_suits(request, &offer))
            return true;
    return false;
}
