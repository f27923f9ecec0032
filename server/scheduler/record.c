/* Writing down what has been found, by workers, imports and the coordinator alike. */
#include "server/scheduler/state.h"
#include "server/scheduler/work.h"

#include "common/base/memory.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* A ruling takes the square of a number's results, and a stranger can hand a unit back, and answer
 * it later, any number of times. */
#define MOST_RESULTS_OF_ONE 8

bool result_is_well_formed(const unit_result_t *result)
{
    const char *res64 = result->res64;
    return result->verdict != REPORTED_UNKNOWN &&
           (!res64 || (strlen(res64) == 16 && strspn(res64, "0123456789ABCDEFabcdef") == 16));
}

static bool says_the_same(const testimony_t *known, const unit_result_t *result)
{
    if (known->verdict != REPORTED_COMPOSITE || result->verdict != REPORTED_COMPOSITE)
        return (known->verdict == REPORTED_COMPOSITE) == (result->verdict == REPORTED_COMPOSITE);
    return result->res64 && strcasecmp(known->res64, result->res64) == 0;
}

/* An accepted residue is public, and so is a reported prime. */
static bool could_be_copied(const number_row_t *number, int64_t lease_id,
                            const unit_result_t *result)
{
    if (result->verdict != REPORTED_COMPOSITE)
        return number->state == STATE_REPORTED || number->state == STATE_PRIME;
    return lease_id <= number->exposed_to ||
           (result->res64 && strcasecmp(number->res64, result->res64) == 0);
}

/* Reports of a prime are counted apart, so that no other results can keep one out. */
static bool has_said_enough(store_t *store, int64_t number_id, int64_t volunteer_id,
                            const unit_result_t *result)
{
    size_t count, said = 0;
    result_row_t *known = store_results(store, number_id, &count);
    for (size_t i = 0; i < count; i++)
        said += known[i].said.volunteer_id == volunteer_id && !known[i].said.withdrawn &&
                (known[i].said.verdict == REPORTED_COMPOSITE) ==
                    (result->verdict == REPORTED_COMPOSITE);
    free(known);
    return said >= MOST_RESULTS_OF_ONE;
}

double record_result(coordinator_t *coordinator, int64_t number_id, const source_t *source,
                     const unit_result_t *result)
{
    store_t *store = coordinator->store;
    number_row_t number;
    if (!store_number(store, number_id, &number))
        return 0;
    bool is_stranger = source->volunteer_id && !source->trusted;
    bool is_kept = !is_stranger || !has_said_enough(store, number_id, source->volunteer_id, result);
    source_t timed = *source;
    timed.late = is_stranger && could_be_copied(&number, source->lease_id, result);
    if (is_kept)
        store_add_result(store, number_id, &timed, result);

    /* An answer that moves nothing on must not bring its sender the same number for ever. */
    bool helps = is_kept && (result->verdict != REPORTED_COMPOSITE || result->res64);
    if (number.lease_id == source->lease_id && source->origin != ORIGIN_IMPORT) {
        number.lease_id = LEASE_NONE;
        number.failures += FAILURE_POINTS;
    }
    number.failures = helps ? 0 : number.failures;
    judge_number(coordinator, &number);
    return helps ? number.cost : 0;
}

bool record_factor(coordinator_t *coordinator, int64_t number_id, const char *factor)
{
    if (!store_set_factor(coordinator->store, number_id, factor))
        return false;
    judge_again(coordinator, number_id);
    return true;
}

/* A fault while a proof is made leaves the residue right, so the residue decides, once it has been
 * tested again. */
static void note_bad_proof(coordinator_t *coordinator, const result_row_t *result)
{
    int64_t prover = result->said.volunteer_id;
    scheduler_event(coordinator, &(event_t){"proof", true, 0, result->number_id, prover},
                    "came with a proof that fails, and is tested again");
    blame_slip(coordinator, prover, "false proofs");
}

/* Workers of the first release compute blinded claims with no error check. */
static void note_wrong_answers(coordinator_t *coordinator, const proof_row_t *proof,
                               int64_t number_id, const char *answer)
{
    int64_t answerers[8];
    size_t count = store_wrong_answerers(coordinator->store, proof->id, answer, answerers,
                                         COUNT_OF(answerers));
    for (size_t i = 0; i < count; i++) {
        scheduler_event(coordinator, &(event_t){"certificate", true, 0, number_id, answerers[i]},
                        "had a false certificate from participant %" PRId64, answerers[i]);
        blame_slip(coordinator, answerers[i], "false certificates");
    }
}

void record_proof(coordinator_t *coordinator, const proof_row_t *proof, proof_outcome_t outcome,
                  const char *answer)
{
    store_t *store = coordinator->store;
    result_row_t result;
    if (!store_result(store, proof->result_id, &result))
        return;
    result.said.proved = outcome == PROOF_HOLDS;
    result.said.suspect = outcome == PROOF_FAILS || outcome == PROOF_UNCONVINCING;
    store_save_result(store, &result);
    if (outcome == PROOF_FAILS)
        note_bad_proof(coordinator, &result);
    if (answer)
        note_wrong_answers(coordinator, proof, result.number_id, answer);
    store_delete_proof(store, proof->id);
    judge_again(coordinator, result.number_id);
}

import_outcome_t scheduler_import_factor(coordinator_t *coordinator, int64_t number_id,
                                         const char *factor)
{
    return record_factor(coordinator, number_id, factor) ? IMPORT_ADDED : IMPORT_KNOWN;
}

static bool is_known(store_t *store, int64_t number_id, const unit_result_t *result)
{
    size_t count;
    result_row_t *known = store_results(store, number_id, &count);
    bool found = false;
    for (size_t i = 0; i < count && !found; i++) {
        const testimony_t *said = &known[i].said;
        bool was_imported = said->origin == ORIGIN_IMPORT && !said->withdrawn;
        found =
            (was_imported || known[i].finding.state != RESULT_VOID) && says_the_same(said, result);
    }
    free(known);
    return found;
}

import_outcome_t scheduler_import_result(coordinator_t *coordinator, int64_t number_id,
                                         const unit_result_t *result, bool accepted)
{
    bool says_prime = result->verdict != REPORTED_COMPOSITE;
    number_row_t number;
    if (!result_is_well_formed(result) || !store_number(coordinator->store, number_id, &number))
        return IMPORT_KNOWN;
    bool is_news =
        !(says_prime && number.has_factor) && !is_known(coordinator->store, number_id, result);
    source_t source = {.origin = ORIGIN_IMPORT, .proved = accepted && !says_prime, .version = ""};
    if (is_news) {
        record_result(coordinator, number_id, &source, result);
        store_number(coordinator->store, number_id, &number);
    }
    if (says_prime && (number.state == STATE_FACTORED || number.state == STATE_VERIFIED))
        return IMPORT_NOT_PRIME;
    return is_news ? IMPORT_ADDED : IMPORT_KNOWN;
}
