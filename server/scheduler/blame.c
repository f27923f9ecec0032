/* Catching participants, and clearing them. Their results are never touched: each ruling reads its
 * senders' conduct, so a change of conduct only has their numbers ruled on again. */
#include "server/scheduler/state.h"

#include "server/store/conduct.h"

#include <inttypes.h>

static void announce(coordinator_t *coordinator, int64_t participant_id, bool is_caught,
                     const char *reason)
{
    if (is_caught && store_catch(coordinator->store, participant_id, reason))
        scheduler_event(coordinator, &(event_t){"caught", true, .participant_id = participant_id},
                        "participant %" PRId64 " sent %s: it gets no more work, and its "
                        "unconfirmed results are tested again",
                        participant_id, reason);
    if (!is_caught && store_clear(coordinator->store, participant_id))
        scheduler_event(coordinator, &(event_t){"cleared", true, .participant_id = participant_id},
                        "participant %" PRId64 " is no longer caught, since nothing now shows it "
                        "wrong: it gets work again, and its results count",
                        participant_id);
}

/* A sender's doubted results are those up to some id, so these few stand for all. */
static bool doubts_the_same(const conduct_t *a, const conduct_t *b)
{
    return conduct_is_caught(a) == conduct_is_caught(b) &&
           conduct_doubts(a, 0, true) == conduct_doubts(b, 0, true) &&
           conduct_doubts(a, INT64_MAX, true) == conduct_doubts(b, INT64_MAX, true);
}

static void follow(coordinator_t *coordinator, int64_t participant_id, const conduct_t *before,
                   const char *reason)
{
    conduct_t after = store_conduct(coordinator->store, participant_id);
    if (doubts_the_same(before, &after))
        return;
    announce(coordinator, participant_id, conduct_is_caught(&after), reason);
    scheduler_recall(coordinator, &(recall_t){participant_id, .proved_too = true});
}

void blame_offence(coordinator_t *coordinator, int64_t participant_id, const char *offence)
{
    conduct_t before = store_conduct(coordinator->store, participant_id);
    store_add_offence(coordinator->store, participant_id);
    follow(coordinator, participant_id, &before, offence);
}

void blame_slip(coordinator_t *coordinator, int64_t participant_id, const char *offence)
{
    int64_t slips, tests;
    store_count_bad_proof(coordinator->store, participant_id, &slips, &tests);
    if (conduct_is_habit(slips, tests))
        blame_offence(coordinator, participant_id, offence);
}

void blame_result(coordinator_t *coordinator, const result_row_t *result)
{
    const testimony_t *said = &result->said;
    if (result->finding.at_fault && (said->trusted || !said->participant_id))
        scheduler_event(coordinator,
                        &(event_t){"wrong", true, 0, result->number_id, said->participant_id},
                        "had a wrong result that was %s",
                        said->origin == ORIGIN_IMPORT ? "imported" : "trusted: check the machine");
    if (!said->participant_id)
        return;
    conduct_t before = store_conduct(coordinator->store, said->participant_id);
    store_recount_faults(coordinator->store, said->participant_id);
    follow(coordinator, said->participant_id, &before,
           said->verdict == CLAIM_COMPOSITE ? "a false residue" : "a false prime");
}
