/* When a result is believed. A number's state is never changed step by step: it is worked out anew
 * from all its results, so their order cannot matter, and withdrawing one needs no special case.
 *
 * Strangers' results can settle a number, but only a factor or a trusted result can put anyone in
 * the wrong. Two accounts of one cheat therefore cannot frame an honest participant. */
#include "server/scheduler/state.h"

#include <inttypes.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

/* What the Fermat test gives for a prime. */
#define RESIDUE_OF_A_PRIME "0000000000000001"

typedef struct {
    coordinator_t *coordinator;
    number_row_t *number; /* the ruling is written here */
    number_row_t before;
    result_row_t *results; /* those that still stand */
    size_t count;
    const result_row_t *claim, *confirmation; /* for a prime */
} trial_t;

static bool says_composite(const result_row_t *result)
{
    return result->verdict == CLAIM_COMPOSITE;
}

static bool agree(const result_row_t *a, const result_row_t *b)
{
    if (!says_composite(a) || !says_composite(b))
        return says_composite(a) == says_composite(b);
    return !a->res64[0] || !b->res64[0] || strcmp(a->res64, b->res64) == 0;
}

/* A stranger's "composite" that neither a match nor `verify none` is enough for. */
static bool is_suspect(const result_row_t *result)
{
    return result->suspect || !result->res64[0] || strcmp(result->res64, RESIDUE_OF_A_PRIME) == 0;
}

void judge_set_state(coordinator_t *coordinator, const number_row_t *number, result_row_t *result,
                     result_state_t state)
{
    if (result->state == state)
        return;
    int change = (state == RESULT_ACCEPTED) - (result->state == RESULT_ACCEPTED);
    result->state = state;
    store_save_result(coordinator->store, result);
    if (change && result->participant_id)
        store_add_credit(coordinator->store, result->participant_id, change * number->cost, change,
                         0);
}

void judge_catch(coordinator_t *coordinator, int64_t participant_id, bool proved_too,
                 const char *reason)
{
    bool first_time = store_catch(coordinator->store, participant_id, reason);
    if (first_time)
        scheduler_event(coordinator,
                        &(event_t){"caught", .alarm = true, .participant_id = participant_id},
                        "participant %" PRId64 " sent %s: it gets no more work, and its "
                        "unconfirmed results are tested again",
                        participant_id, reason);
    if (first_time || proved_too)
        scheduler_recall(coordinator, &(recall_t){participant_id, .proved_too = proved_too});
}

static void uphold(trial_t *trial, result_row_t *result)
{
    judge_set_state(trial->coordinator, trial->number, result, RESULT_ACCEPTED);
}

/* `at_fault` is false for what an honest worker could have said. */
static void reject(trial_t *trial, result_row_t *result, bool at_fault)
{
    judge_set_state(trial->coordinator, trial->number, result, RESULT_WRONG);
    if (at_fault && result->participant_id && !result->trusted)
        judge_catch(trial->coordinator, result->participant_id, result->proved,
                    says_composite(result) ? "a false residue" : "a false prime");
    else if (at_fault)
        scheduler_event(trial->coordinator,
                        &(event_t){"wrong", true, 0, trial->number->id, result->participant_id},
                        "had a wrong result that was %s",
                        result->origin == ORIGIN_IMPORT ? "imported"
                                                        : "trusted: check the machine");
}

static void rule(trial_t *trial, number_state_t state, need_t need)
{
    trial->number->state = state;
    trial->number->need = need;
}

static void rule_by_factor(trial_t *trial)
{
    for (result_row_t *result = trial->results; result < trial->results + trial->count; result++) {
        if (says_composite(result))
            uphold(trial, result);
        else
            reject(trial, result, result->verdict == CLAIM_PRIME);
    }
    rule(trial, STATE_FACTORED, NEED_NONE);
}

/* The trusted result that more than half of them agree with, one with a residue if possible. */
static const result_row_t *find_authority(const trial_t *trial)
{
    const result_row_t *best = NULL;
    for (size_t i = 0; i < trial->count; i++) {
        int lead = 0;
        for (size_t j = 0; j < trial->count; j++)
            if (trial->results[j].trusted)
                lead += agree(&trial->results[i], &trial->results[j]) ? 1 : -1;
        if (trial->results[i].trusted && lead > 0 && (!best || !best->res64[0]))
            best = &trial->results[i];
    }
    return best;
}

static const result_row_t *first_claim(const trial_t *trial)
{
    for (size_t i = 0; i < trial->count; i++)
        if (!says_composite(&trial->results[i]))
            return &trial->results[i];
    return NULL;
}

/* A reported prime is struck off only by a second look that set out to prove it. */
static bool can_decide(const trial_t *trial, const result_row_t *authority)
{
    if (!says_composite(authority) || !first_claim(trial))
        return true;
    for (const result_row_t *result = trial->results; result < trial->results + trial->count;
         result++)
        if (result->origin == ORIGIN_CONFIRM && result->trusted && says_composite(result))
            return true;
    return false;
}

static void rule_by_authority(trial_t *trial, const result_row_t *authority)
{
    bool composite = says_composite(authority);
    result_row_t *end = trial->results + trial->count;
    if (composite) {
        rule(trial, STATE_VERIFIED, NEED_NONE);
        memcpy(trial->number->res64, authority->res64, sizeof authority->res64);
    } else {
        trial->claim = first_claim(trial);
        for (const result_row_t *result = trial->claim + 1; result < end; result++)
            if (result->origin == ORIGIN_CONFIRM && result->trusted && !says_composite(result))
                trial->confirmation = result;
        rule(trial, trial->confirmation ? STATE_PRIME : STATE_REPORTED,
             trial->confirmation ? NEED_NONE : NEED_CONFIRM);
    }
    /* A pseudoprime is a probable prime to a worker that has no proof for it. */
    bool pseudoprime = composite && is_suspect(authority);
    for (result_row_t *result = trial->results; result < end; result++) {
        if (!agree(result, authority))
            reject(trial, result, !(pseudoprime && result->verdict == CLAIM_PROBABLE_PRIME));
        else if (composite || trial->confirmation)
            uphold(trial, result);
    }
}

static bool is_matched(const trial_t *trial, const result_row_t *result)
{
    for (const result_row_t *other = trial->results; other < trial->results + trial->count; other++)
        if (other->participant_id != result->participant_id && !is_suspect(other) &&
            agree(result, other))
            return true;
    return false;
}

/* A stranger's residue that the ranges' rules accept, or NULL. */
static const result_row_t *find_believed(const trial_t *trial)
{
    verify_t verify = store_number_verify(trial->coordinator->store, trial->number->id);
    bool needs_proof =
        verify == VERIFY_PROOF && trial->number->digits >= trial->coordinator->policy.proof_digits;
    const result_row_t *believed = NULL;
    for (const result_row_t *result = trial->results; result < trial->results + trial->count;
         result++) {
        if (result->proved)
            return result;
        if (!believed && !needs_proof && !is_suspect(result) &&
            ((verify == VERIFY_NONE && !trial->number->disputed) || is_matched(trial, result)))
            believed = result;
    }
    return believed;
}

static need_t need_after_belief(const trial_t *trial)
{
    if (trial->number->disputed)
        return NEED_REFEREE;
    if (trial->before.state == STATE_VERIFIED)
        return trial->before.need == NEED_AUDIT ? NEED_AUDIT : NEED_NONE;
    double chance = (randombytes_random() + 0.5) / 0x1p32;
    return chance < trial->coordinator->policy.audit_share ? NEED_AUDIT : NEED_NONE;
}

static need_t need_before_belief(trial_t *trial)
{
    coordinator_t *coordinator = trial->coordinator;
    proof_row_t proof;
    if (store_pending_proof(coordinator->store, trial->number->id, &proof)) {
        for (size_t i = 0; i < trial->count; i++)
            if (trial->results[i].id == proof.result_id)
                trial->number->tested_by = trial->results[i].participant_id;
        /* After a failed certificate comes a second worker, if there is one, and then ourselves. */
        int64_t certifiers = scheduler_crowd(coordinator).participants > 2 ? 2 : 1;
        return proof.expected[0] && proof.failed_certificates < certifiers ? NEED_CERTIFY
                                                                           : NEED_FOLD;
    }
    size_t suspects = 0;
    for (size_t i = 0; i < trial->count; i++)
        suspects += is_suspect(&trial->results[i]);
    bool in_doubt = trial->number->disputed || suspects > 0;
    bool small = trial->number->digits <= coordinator->policy.own_digits;
    return (in_doubt && small) || suspects > 1 ? NEED_REFEREE : NEED_CHECK;
}

static void rule_among_strangers(trial_t *trial)
{
    const result_row_t *believed = find_believed(trial);
    trial->number->tested_by = (believed ? believed : trial->results)->participant_id;
    if (believed) {
        rule(trial, STATE_VERIFIED, need_after_belief(trial));
        memcpy(trial->number->res64, believed->res64, sizeof believed->res64);
    } else {
        rule(trial, STATE_COMPOSITE, need_before_belief(trial));
    }
    for (result_row_t *result = trial->results; result < trial->results + trial->count; result++)
        judge_set_state(trial->coordinator, trial->number, result,
                        believed && agree(result, believed) ? RESULT_ACCEPTED : RESULT_PENDING);
}

static void rule_without_authority(trial_t *trial)
{
    bool any_trusted = false;
    for (size_t i = 0; i < trial->count; i++) {
        any_trusted |= trial->results[i].trusted;
        for (size_t j = 0; j < i; j++)
            trial->number->disputed |= !agree(&trial->results[i], &trial->results[j]);
    }
    trial->claim = first_claim(trial);
    if (trial->claim)
        rule(trial, STATE_REPORTED, NEED_CONFIRM);
    else if (any_trusted) /* and they contradict each other */
        rule(trial, STATE_COMPOSITE, NEED_REFEREE);
    else if (trial->count > 0)
        rule_among_strangers(trial);
    else
        rule(trial, STATE_WAITING, NEED_TEST);
}

static bool is_plain_test(need_t need)
{
    return need == NEED_TEST || need == NEED_CHECK;
}

/* What follows from the state and the need. */
static void settle_details(trial_t *trial)
{
    number_row_t *number = trial->number;
    if (number->need && number->failures >= FAILURE_LIMIT)
        rule(trial, number->state == STATE_VERIFIED ? STATE_VERIFIED : STATE_ASIDE, NEED_NONE);
    if (number->need != NEED_CHECK && number->need != NEED_CERTIFY && number->need != NEED_AUDIT)
        number->tested_by = 0;
    /* A test that is under way when a late result comes in will serve as its check. */
    if (number->need != trial->before.need &&
        !(is_plain_test(number->need) && is_plain_test(trial->before.need)))
        number->lease_id = LEASE_NONE;
    if (number->state == STATE_WAITING && number->lease_id != LEASE_NONE)
        number->state = STATE_TESTING;
}

static void announce(trial_t *trial, const char *kind, bool alarm, const char *text)
{
    int64_t finder = trial->claim ? trial->claim->participant_id : 0;
    scheduler_event(trial->coordinator, &(event_t){kind, alarm, 0, trial->number->id, finder}, "%s",
                    text);
}

static void publish_prime(trial_t *trial)
{
    store_t *store = trial->coordinator->store;
    int64_t id = trial->number->id;
    if (!trial->claim) {
        if (store_unlist_prime(store, id))
            announce(trial, "refuted", true, "was reported prime, and is not");
    } else if (!trial->confirmation) {
        if (store_list_prime(store, id, trial->claim->id, 0))
            announce(trial, "prime", false,
                     trial->claim->verdict == CLAIM_PRIME ? "is reported prime"
                                                          : "is reported as a probable prime");
    } else if (store_list_prime(store, id, trial->claim->id, trial->confirmation->id)) {
        announce(trial, "confirmed", false,
                 trial->confirmation->verdict == CLAIM_PRIME ? "is confirmed prime"
                                                             : "is confirmed as a probable prime");
        store_stop_ranges_at(store, id);
    }
}

static void publish(trial_t *trial)
{
    store_t *store = trial->coordinator->store;
    const number_row_t *number = trial->number, *before = &trial->before;
    store_save_number(store, number);
    if (trial->claim || before->state == STATE_REPORTED || before->state == STATE_PRIME ||
        before->state == STATE_ASIDE)
        publish_prime(trial);
    if (number->disputed && !before->disputed)
        announce(trial, "mismatch", true, "has results that disagree");
    if (number->state == STATE_ASIDE && before->state != STATE_ASIDE)
        announce(trial, "aside", true, "keeps failing, and is set aside");
    if (number->state == STATE_VERIFIED || number->state == STATE_FACTORED ||
        number->state == STATE_PRIME)
        store_delete_proofs(store, number->id);
    scheduler_changed(trial->coordinator);
}

void judge_number(coordinator_t *coordinator, number_row_t *number)
{
    trial_t trial = {coordinator, number, .before = *number};
    size_t count;
    trial.results = store_results(coordinator->store, number->id, &count);
    for (size_t i = 0; i < count; i++)
        if (trial.results[i].state != RESULT_WRONG)
            trial.results[trial.count++] = trial.results[i];

    number->disputed = false;
    number->res64[0] = '\0';
    const result_row_t *authority = find_authority(&trial);
    if (number->has_factor)
        rule_by_factor(&trial);
    else if (authority && can_decide(&trial, authority))
        rule_by_authority(&trial, authority);
    else
        rule_without_authority(&trial);
    settle_details(&trial);
    publish(&trial);
    free(trial.results);
}

void judge_again(coordinator_t *coordinator, int64_t number_id)
{
    number_row_t number;
    if (store_number(coordinator->store, number_id, &number))
        judge_number(coordinator, &number);
}
