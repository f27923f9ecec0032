#include "server/scheduler/blame.h"

#include "common/base/memory.h"
#include "server/scheduler/events.h"
#include "server/store/conduct.h"
#include "server/store/recalls.h"

#include <inttypes.h>

/* Why a volunteer would be caught. */
typedef struct {
    const char *reason;
    int64_t number_id; /* that shows it; or 0 */
    char witness[48];  /* ", according to ...", or "" */
} charge_t;

/* The results in doubt are those up to its pardon, or all, so two stand for the rest. */
static bool doubts_the_same(const conduct_t *a, const conduct_t *b)
{
    const int64_t ids[] = {a->pardoned_to, INT64_MAX};
    for (size_t i = 0; i < COUNT_OF(ids); i++)
        if (conduct_doubts(a, ids[i], false) != conduct_doubts(b, ids[i], false) ||
            conduct_doubts(a, ids[i], true) != conduct_doubts(b, ids[i], true))
            return false;
    return true;
}

static void follow(coordinator_t *coordinator, int64_t volunteer_id, const conduct_t *before,
                   const charge_t *charge)
{
    store_t *store = coordinator->store;
    conduct_t after = store_conduct(store, volunteer_id);
    if (doubts_the_same(before, &after))
        return;
    bool is_caught = conduct_is_caught(&after);
    if (is_caught && store_catch(store, volunteer_id, charge->reason))
        events_raise(store, &(event_t){"caught", true, 0, charge->number_id, volunteer_id},
                     "%sparticipant %" PRId64 " sent %s%s: it gets no more work, and its "
                     "unconfirmed results are tested again",
                     charge->number_id ? "shows that " : "", volunteer_id, charge->reason,
                     charge->witness);
    if (!is_caught && store_clear(store, volunteer_id))
        events_raise(store, &(event_t){"cleared", true, .volunteer_id = volunteer_id},
                     "participant %" PRId64 " is no longer caught, since nothing now shows it "
                     "wrong: it gets work again and its results count, but any trust that its "
                     "workers had must be given again",
                     volunteer_id);
    store_add_recall(store, &(recall_t){volunteer_id, .despite_proof = true});
    coordinator_changed(coordinator);
}

void blame_offence(coordinator_t *coordinator, int64_t volunteer_id, const char *offence)
{
    conduct_t before = store_conduct(coordinator->store, volunteer_id);
    store_add_offence(coordinator->store, volunteer_id);
    follow(coordinator, volunteer_id, &before, &(charge_t){.reason = offence});
}

void blame_slip(coordinator_t *coordinator, int64_t volunteer_id, const char *offence)
{
    int64_t slips, tests;
    store_count_bad_proof(coordinator->store, volunteer_id, &slips, &tests);
    if (conduct_is_habit(slips, tests))
        blame_offence(coordinator, volunteer_id, offence);
}

void blame_result(coordinator_t *coordinator, const result_row_t *result, int64_t witness_id)
{
    const testimony_t *said = &result->said;
    if (result->finding.at_fault && (said->trusted || !said->volunteer_id))
        events_raise(coordinator->store,
                     &(event_t){"wrong", true, 0, result->number_id, said->volunteer_id},
                     "had a wrong result that was %s",
                     said->origin == ORIGIN_IMPORT ? "imported" : "trusted: check the machine");
    if (!said->volunteer_id)
        return;
    conduct_t before = store_conduct(coordinator->store, said->volunteer_id);
    store_recount_faults(coordinator->store, said->volunteer_id);
    charge_t charge = {said->verdict == REPORTED_COMPOSITE ? "a false residue" : "a false prime",
                       .number_id = result->number_id};
    if (witness_id)
        snprintf(charge.witness, sizeof charge.witness, ", according to worker %" PRId64,
                 witness_id);
    follow(coordinator, said->volunteer_id, &before, &charge);
}
