#include "server/scheduler/record.h"

#include "common/base/memory.h"
#include "common/primality/aprcl.h"
#include "common/primality/fermat.h"
#include "server/scheduler/blame.h"
#include "server/scheduler/events.h"
#include "server/scheduler/judge.h"

#include <assert.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* A ruling takes the square of a number's results, and a stranger can hand a unit back, and answer
 * it later, any number of times. */
#define MOST_RESULTS_OF_ONE 8

bool record_is_well_formed(const unit_result_t *result)
{
    const char *res64 = result->res64;
    return result->verdict != REPORTED_UNKNOWN &&
           (!res64 || (strlen(res64) == 16 && strspn(res64, "0123456789ABCDEFabcdef") == 16));
}

bool record_is_to_base(const unit_result_t *result, int64_t base)
{
    return result->verdict != REPORTED_COMPOSITE || !result->res64 ||
           (result->base ? result->base : FERMAT_BASE) == base;
}

static bool proves_small_primes(const policy_t *policy)
{
    return aprcl_is_built() && policy->own_digits >= APRCL_MAX_DIGITS;
}

skill_t record_skill_allowed(const policy_t *policy, skill_t skill)
{
    return skill == SKILL_FORMULAS && !proves_small_primes(policy) ? SKILL_SMALL_PROOFS : skill;
}

/* A worker's "probable prime" confirms one only after the strong Lucas test, and only where the
 * coordinator could do no better. Otherwise it is one more test. */
static origin_t origin_of(const coordinator_t *coordinator, const number_row_t *number,
                          const result_source_t *source, const unit_result_t *result)
{
    if (source->origin != ORIGIN_CONFIRM || !source->worker_id ||
        result->verdict != REPORTED_PROBABLE_PRIME)
        return source->origin;
    bool by_lucas = result->method && strcmp(result->method, "strong-lucas") == 0;
    bool is_provable =
        number->digits <= APRCL_MAX_DIGITS && proves_small_primes(&coordinator->policy);
    return by_lucas && !is_provable ? ORIGIN_CONFIRM : ORIGIN_TEST;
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

double record_result(coordinator_t *coordinator, int64_t number_id, const result_source_t *source,
                     const unit_result_t *result)
{
    assert(record_is_well_formed(result));
    store_t *store = coordinator->store;
    number_row_t number;
    if (!store_number(store, number_id, &number))
        return 0;
    bool is_stranger = source->volunteer_id && !source->trusted;
    bool is_kept = !is_stranger || !has_said_enough(store, number_id, source->volunteer_id, result);
    result_source_t timed = *source;
    timed.origin = origin_of(coordinator, &number, source, result);
    timed.late = is_stranger && could_be_copied(&number, source->lease_id, result);
    if (is_kept)
        store_add_result(store, number_id, &timed, result);

    /* An answer that moves nothing on must not bring its sender the same number for ever. */
    bool is_vain = timed.origin != source->origin && number.confirm_skill > SKILL_RELEASED;
    bool helps = is_kept && !is_vain && (result->verdict != REPORTED_COMPOSITE || result->res64);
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

/* Workers of the first release compute blinded claims with no error check. */
static void note_wrong_answers(coordinator_t *coordinator, const proof_row_t *proof,
                               int64_t number_id, const char *answer)
{
    int64_t answerers[8];
    size_t count = store_wrong_answerers(coordinator->store, proof->id, answer, answerers,
                                         COUNT_OF(answerers));
    for (size_t i = 0; i < count; i++) {
        events_raise(coordinator->store,
                     &(event_t){"certificate", true, 0, number_id, answerers[i]},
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
    result.said.proof_holds = outcome == PROOF_HOLDS;
    result.said.suspect = outcome == PROOF_FAILS || outcome == PROOF_UNCONVINCING;
    store_save_result(store, &result);
    /* A fault while a proof is made leaves the residue right, so the residue decides, once it has
     * been tested again. */
    if (outcome == PROOF_FAILS) {
        events_raise(store,
                     &(event_t){"proof", true, 0, result.number_id, result.said.volunteer_id},
                     "came with a proof that fails, and is tested again");
        blame_slip(coordinator, result.said.volunteer_id, "false proofs");
    }
    if (answer)
        note_wrong_answers(coordinator, proof, result.number_id, answer);
    store_delete_proof(store, proof->id);
    judge_again(coordinator, result.number_id);
}
