#include "server/scheduler/judge.h"

#include "common/base/memory.h"
#include "common/primality/aprcl.h"
#include "common/primality/fermat.h"
#include "server/scheduler/blame.h"
#include "server/scheduler/events.h"
#include "server/store/primes.h"
#include "server/store/proofs.h"

#include <assert.h>
#include <sodium.h>
#include <stdlib.h>

typedef struct {
    coordinator_t *coordinator;
    store_t *store;
    number_row_t *number; /* the ruling is written here */
    number_row_t before;
    size_t count;
    result_row_t *results;
    testimony_t *testimonies; /* what they say, side by side */
    ruling_t ruling;
} judging_t;

static verify_t rule_for(const judging_t *judging)
{
    verify_t verify = store_number_verify(judging->store, judging->number->id);
    bool has_proofs = judging->number->digits >= judging->coordinator->policy.proof_digits &&
                      judging->number->fermat_base == FERMAT_BASE;
    return verify == VERIFY_PROOF && !has_proofs ? VERIFY_DOUBLE : verify;
}

/* Drawn once, so that ruling again neither adds an audit nor drops one. */
static void draw_lot(judging_t *judging)
{
    number_row_t *number = judging->number;
    double chance = (randombytes_random() + 0.5) / 0x1p32;
    number->has_lot = true;
    number->picked_for_audit =
        number->state != STATE_VERIFIED && chance < judging->coordinator->policy.audit_share;
}

static evidence_t gather(judging_t *judging)
{
    const number_row_t *number = judging->number;
    bool has_strangers = false;
    for (size_t i = 0; i < judging->count; i++) {
        judging->testimonies[i] = judging->results[i].said;
        has_strangers |= !judging->results[i].said.trusted;
    }
    if (has_strangers && !number->has_lot)
        draw_lot(judging);
    return (evidence_t){
        .results = judging->testimonies,
        .count = judging->count,
        .has_factor = number->has_factor,
        .verify = has_strangers ? rule_for(judging) : VERIFY_PROOF,
        .is_small = number->digits <= judging->coordinator->policy.own_digits,
        .picked_for_audit = number->picked_for_audit,
        .keeps_failing = number->failures >= FAILURE_LIMIT,
    };
}

static int64_t witness_of(const judging_t *judging)
{
    const testimony_t *authority = judging->ruling.authority;
    return authority && !judging->number->has_factor
               ? judging->results[authority - judging->testimonies].worker_id
               : 0;
}

static void apply_finding(judging_t *judging, result_row_t *result, finding_t finding)
{
    finding_t before = result->finding;
    if (before.state == finding.state && before.at_fault == finding.at_fault)
        return;
    result->finding = finding;
    store_save_result(judging->store, result);
    int change = (finding.state == RESULT_ACCEPTED) - (before.state == RESULT_ACCEPTED);
    if (change && result->said.volunteer_id)
        store_add_credit(judging->store, result->said.volunteer_id, change * judging->number->cost,
                         change, 0);
    if (before.at_fault != finding.at_fault)
        blame_result(judging->coordinator, result, witness_of(judging));
}

/* A long claim goes to a worker. After a wrong answer comes a second worker, if there is one, and
 * then the coordinator. A proof that only decides credit is not worth a worker's wait. */
static void choose_checker(judging_t *judging)
{
    number_row_t *number = judging->number;
    proof_row_t proof;
    if (number->state != STATE_COMPOSITE ||
        !store_pending_proof(judging->store, number->id, &proof))
        return;
    int64_t answerers = coordinator_census(judging->coordinator).volunteers > 2 ? 2 : 1;
    if (!proof.expected[0] || proof.failed_claims >= answerers)
        return;
    number->need = NEED_CLAIM;
    for (size_t i = 0; i < judging->count; i++)
        if (judging->results[i].said.id == proof.result_id)
            number->tested_by = judging->results[i].said.volunteer_id;
}

static bool is_plain_test(need_t need)
{
    return need == NEED_TEST || need == NEED_CHECK;
}

/* Once anyone has failed to prove a find, the first release is of no use to it. */
static skill_t skill_to_confirm(const judging_t *judging)
{
    for (size_t i = 0; judging->ruling.need == NEED_CONFIRM && i < judging->count; i++)
        if (judging->testimonies[i].verdict == REPORTED_PROBABLE_PRIME)
            return judging->number->digits <= APRCL_MAX_DIGITS ? SKILL_SMALL_PROOFS
                                                               : SKILL_FORMULAS;
    return SKILL_RELEASED;
}

static void apply_to_number(judging_t *judging)
{
    number_row_t *number = judging->number;
    const ruling_t *ruling = &judging->ruling;
    number->state = ruling->state;
    number->need = ruling->need;
    number->tested_by = ruling->tested_by;
    number->disputed = ruling->disputed;
    number->confirm_skill = skill_to_confirm(judging);
    snprintf(number->res64, sizeof number->res64, "%s", ruling->res64);
    if (number->need == NEED_FOLD)
        choose_checker(judging);
    /* A test that is under way when a late result comes in will serve as its check. */
    if (number->need != judging->before.need &&
        !(is_plain_test(number->need) && is_plain_test(judging->before.need)))
        number->lease_id = LEASE_NONE;
    if (number->state == STATE_WAITING && number->lease_id != LEASE_NONE)
        number->state = STATE_TESTING;
    store_save_number(judging->store, number);
}

static void announce(judging_t *judging, const char *kind, bool alarm, const char *text)
{
    int64_t finder = judging->ruling.report ? judging->ruling.report->volunteer_id : 0;
    events_raise(judging->store, &(event_t){kind, alarm, 0, judging->number->id, finder}, "%s",
                 text);
}

static void list_prime(judging_t *judging)
{
    const ruling_t *ruling = &judging->ruling;
    if (!store_list_prime(judging->store, judging->number->id, ruling))
        return;
    bool is_proved = ruling->shown->verdict == REPORTED_PRIME;
    if (ruling->confirmation) {
        announce(judging, "confirmed", false,
                 is_proved ? "is confirmed prime" : "is confirmed as a probable prime");
        store_stop_ranges_at(judging->store, judging->number->id);
    } else {
        announce(judging, "prime", false,
                 is_proved ? "is reported prime" : "is reported as a probable prime");
    }
}

static void announce_refuted(judging_t *judging)
{
    bool was_called_prime = false;
    for (size_t i = 0; i < judging->count; i++)
        was_called_prime |= judging->testimonies[i].verdict == REPORTED_PRIME;
    announce(judging, "refuted", true,
             was_called_prime ? "was reported prime, and is not"
                              : "was reported as a probable prime, and is composite");
}

static void publish(judging_t *judging)
{
    const number_row_t *number = judging->number, *before = &judging->before;
    bool may_be_listed = before->state == STATE_REPORTED || before->state == STATE_PRIME ||
                         before->state == STATE_ASIDE;
    if (judging->ruling.report)
        list_prime(judging);
    else if (may_be_listed && store_unlist_prime(judging->store, number->id))
        announce_refuted(judging);
    if (number->disputed && !before->disputed)
        announce(judging, "mismatch", true, "has results that disagree");
    if (number->state == STATE_ASIDE && before->state != STATE_ASIDE)
        announce(judging, "aside", true, "keeps failing, and is set aside");
}

void judge_number(coordinator_t *coordinator, number_row_t *number)
{
    assert(coordinator->in_step);
    judging_t judging = {coordinator, coordinator->store, number, .before = *number};
    judging.results = store_results(judging.store, number->id, &judging.count);
    finding_t *findings = mem_alloc(judging.count, sizeof *findings);
    judging.testimonies = mem_alloc(judging.count, sizeof *judging.testimonies);
    evidence_t evidence = gather(&judging);
    judging.ruling = trust_rule(&evidence, findings);

    for (size_t i = 0; i < judging.count; i++)
        apply_finding(&judging, &judging.results[i], findings[i]);
    store_drop_idle_proofs(judging.store, number->id, trust_is_settled(judging.ruling.state));
    apply_to_number(&judging);
    publish(&judging);
    coordinator_changed(coordinator);
    free(judging.testimonies);
    free(findings);
    free(judging.results);
}

void judge_again(coordinator_t *coordinator, int64_t number_id)
{
    number_row_t number;
    if (store_number(coordinator->store, number_id, &number))
        judge_number(coordinator, &number);
}
