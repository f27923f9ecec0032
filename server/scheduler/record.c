/* Writing down what has been found, by workers, imports and the coordinator alike. */
#include "server/scheduler/state.h"
#include "server/scheduler/work.h"

#include "common/base/memory.h"

#include <stdlib.h>
#include <string.h>

bool result_is_well_formed(const unit_result_t *result)
{
    const char *res64 = result->res64;
    return result->verdict != CLAIM_UNKNOWN &&
           (!res64 || (strlen(res64) == 16 && strspn(res64, "0123456789ABCDEFabcdef") == 16));
}

/* Whether a result that stands says the same. A participant of 0 stands for anyone. */
static bool has_said(store_t *store, int64_t number_id, int64_t participant_id,
                     const unit_result_t *result)
{
    size_t count;
    result_row_t *known = store_results(store, number_id, &count);
    bool composite = result->verdict == CLAIM_COMPOSITE, found = false;
    for (size_t i = 0; i < count && !found; i++)
        found = (!participant_id || known[i].participant_id == participant_id) &&
                (known[i].verdict == CLAIM_COMPOSITE) == composite &&
                (!composite || !result->res64 || strcasecmp(known[i].res64, result->res64) == 0);
    free(known);
    return found;
}

double record_result(coordinator_t *coordinator, int64_t number_id, const source_t *source,
                     const unit_result_t *result)
{
    number_row_t number;
    if (!store_number(coordinator->store, number_id, &number))
        return 0;
    /* Saying a thing twice neither checks it nor earns twice. */
    if (source->trusted || !has_said(coordinator->store, number_id, source->participant_id, result))
        store_add_result(coordinator->store, number_id, source, result);
    if (number.lease_id == source->lease_id && source->origin != ORIGIN_IMPORT)
        number.lease_id = LEASE_NONE;
    number.failures = 0;
    judge_number(coordinator, &number);
    return number.cost;
}

bool record_factor(coordinator_t *coordinator, int64_t number_id, const char *factor)
{
    if (!store_set_factor(coordinator->store, number_id, factor))
        return false;
    judge_again(coordinator, number_id);
    return true;
}

/* A fault while a proof is made leaves the residue right, so the residue decides, once it has been
 * tested again. Only a habit of bad proofs is enough by itself. */
static void note_bad_proof(coordinator_t *coordinator, const result_row_t *result)
{
    scheduler_event(coordinator,
                    &(event_t){"proof", true, 0, result->number_id, result->participant_id},
                    "came with a proof that fails, and is tested again");
    if (store_count_bad_proof(coordinator->store, result->participant_id))
        judge_catch(coordinator, result->participant_id, false, "false proofs");
}

void record_proof(coordinator_t *coordinator, const proof_row_t *proof, proof_outcome_t outcome,
                  const char *answer)
{
    store_t *store = coordinator->store;
    result_row_t result;
    if (!store_result(store, proof->result_id, &result))
        return;
    result.proved = outcome == PROOF_HOLDS;
    result.suspect = outcome == PROOF_FAILS || outcome == PROOF_UNCONVINCING;
    store_save_result(store, &result);
    if (outcome == PROOF_FAILS)
        note_bad_proof(coordinator, &result);

    int64_t certifiers[8];
    size_t count =
        answer ? store_wrong_certifiers(store, proof->id, answer, certifiers, COUNT_OF(certifiers))
               : 0;
    for (size_t i = 0; i < count; i++)
        judge_catch(coordinator, certifiers[i], false, "a false certificate");
    store_delete_proof(store, proof->id);
}

bool scheduler_import_factor(coordinator_t *coordinator, int64_t number_id, const char *factor)
{
    return record_factor(coordinator, number_id, factor);
}

bool scheduler_import_result(coordinator_t *coordinator, int64_t number_id,
                             const unit_result_t *result, bool accepted)
{
    if (!result_is_well_formed(result) || result->verdict == CLAIM_INCONCLUSIVE ||
        has_said(coordinator->store, number_id, 0, result))
        return false;
    source_t source = {.origin = ORIGIN_IMPORT,
                       .proved = accepted && result->verdict == CLAIM_COMPOSITE,
                       .version = ""};
    record_result(coordinator, number_id, &source, result);
    return true;
}
