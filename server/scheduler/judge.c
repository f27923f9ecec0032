/* Between the store and server/trust: gathering a number's evidence, and carrying out the ruling.
 * A number's state is never changed step by step, only ruled on anew. */
#include "server/scheduler/state.h"

#include "common/base/memory.h"
#include "server/store/primes.h"

#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    coordinator_t *coordinator;
    store_t *store;
    number_row_t *number; /* the ruling is written here */
    number_row_t before;
    size_t count;
    result_row_t *results;
    testimony_t *testimonies; /* what they say, side by side */
    finding_t *findings;
    ruling_t ruling;
} hearing_t;

static verify_t rule_for(const hearing_t *hearing)
{
    verify_t verify = store_number_verify(hearing->store, hearing->number->id);
    bool has_proofs = hearing->number->digits >= hearing->coordinator->policy.proof_digits;
    return verify == VERIFY_PROOF && !has_proofs ? VERIFY_DOUBLE : verify;
}

/* Drawn once, so that ruling again neither adds an audit nor drops one. */
static void draw_lot(hearing_t *hearing)
{
    number_row_t *number = hearing->number;
    double chance = (randombytes_random() + 0.5) / 0x1p32;
    number->has_lot = true;
    number->picked_for_audit =
        number->state != STATE_VERIFIED && chance < hearing->coordinator->policy.audit_share;
}

static evidence_t gather(hearing_t *hearing)
{
    testimony_t *testimonies = hearing->testimonies;
    const number_row_t *number = hearing->number;
    bool has_strangers = false;
    for (size_t i = 0; i < hearing->count; i++) {
        testimonies[i] = hearing->results[i].said;
        has_strangers |= !testimonies[i].trusted;
    }
    if (has_strangers && !number->has_lot)
        draw_lot(hearing);
    return (evidence_t){
        .results = testimonies,
        .count = hearing->count,
        .has_factor = number->has_factor,
        .verify = has_strangers ? rule_for(hearing) : VERIFY_PROOF,
        .is_small = number->digits <= hearing->coordinator->policy.own_digits,
        .picked_for_audit = number->picked_for_audit,
        .keeps_failing = number->failures >= FAILURE_LIMIT,
    };
}

static int64_t witness_of(const hearing_t *hearing)
{
    const testimony_t *authority = hearing->ruling.authority;
    return authority && !hearing->number->has_factor
               ? hearing->results[authority - hearing->testimonies].worker_id
               : 0;
}

static void apply_finding(hearing_t *hearing, result_row_t *result, finding_t finding)
{
    finding_t before = result->finding;
    if (before.state == finding.state && before.at_fault == finding.at_fault)
        return;
    result->finding = finding;
    store_save_result(hearing->store, result);
    int change = (finding.state == RESULT_ACCEPTED) - (before.state == RESULT_ACCEPTED);
    if (change && result->said.volunteer_id)
        store_add_credit(hearing->store, result->said.volunteer_id, change * hearing->number->cost,
                         change, 0);
    if (before.at_fault != finding.at_fault)
        blame_result(hearing->coordinator, result, witness_of(hearing));
}

/* A long claim goes to a worker. After a wrong answer comes a second worker, if there is one, and
 * then the coordinator. A proof that only decides credit is not worth a worker's wait. */
static void choose_checker(hearing_t *hearing)
{
    number_row_t *number = hearing->number;
    proof_row_t proof;
    if (number->state != STATE_COMPOSITE ||
        !store_pending_proof(hearing->store, number->id, &proof))
        return;
    int64_t answerers = scheduler_crowd(hearing->coordinator).volunteers > 2 ? 2 : 1;
    if (!proof.expected[0] || proof.failed_claims >= answerers)
        return;
    number->need = NEED_CLAIM;
    for (size_t i = 0; i < hearing->count; i++)
        if (hearing->results[i].said.id == proof.result_id)
            number->tested_by = hearing->results[i].said.volunteer_id;
}

static bool is_plain_test(need_t need)
{
    return need == NEED_TEST || need == NEED_CHECK;
}

static void apply_to_number(hearing_t *hearing)
{
    number_row_t *number = hearing->number;
    const ruling_t *ruling = &hearing->ruling;
    number->state = ruling->state;
    number->need = ruling->need;
    number->tested_by = ruling->tested_by;
    number->disputed = ruling->disputed;
    snprintf(number->res64, sizeof number->res64, "%s", ruling->res64);
    if (number->need == NEED_FOLD)
        choose_checker(hearing);
    /* A test that is under way when a late result comes in will serve as its check. */
    if (number->need != hearing->before.need &&
        !(is_plain_test(number->need) && is_plain_test(hearing->before.need)))
        number->lease_id = LEASE_NONE;
    if (number->state == STATE_WAITING && number->lease_id != LEASE_NONE)
        number->state = STATE_TESTING;
    store_save_number(hearing->store, number);
}

static void announce(hearing_t *hearing, const char *kind, bool alarm, const char *text)
{
    int64_t finder = hearing->ruling.report ? hearing->ruling.report->volunteer_id : 0;
    scheduler_event(hearing->coordinator, &(event_t){kind, alarm, 0, hearing->number->id, finder},
                    "%s", text);
}

static void list_prime(hearing_t *hearing)
{
    const ruling_t *ruling = &hearing->ruling;
    if (!store_list_prime(hearing->store, hearing->number->id, ruling))
        return;
    bool is_proved = ruling->shown->verdict == REPORTED_PRIME;
    if (ruling->confirmation) {
        announce(hearing, "confirmed", false,
                 is_proved ? "is confirmed prime" : "is confirmed as a probable prime");
        store_stop_ranges_at(hearing->store, hearing->number->id);
    } else {
        announce(hearing, "prime", false,
                 is_proved ? "is reported prime" : "is reported as a probable prime");
    }
}

static void publish(hearing_t *hearing)
{
    const number_row_t *number = hearing->number, *before = &hearing->before;
    bool may_be_listed = before->state == STATE_REPORTED || before->state == STATE_PRIME ||
                         before->state == STATE_ASIDE;
    if (hearing->ruling.report)
        list_prime(hearing);
    else if (may_be_listed && store_unlist_prime(hearing->store, number->id))
        announce(hearing, "refuted", true, "was reported prime, and is not");
    if (number->disputed && !before->disputed)
        announce(hearing, "mismatch", true, "has results that disagree");
    if (number->state == STATE_ASIDE && before->state != STATE_ASIDE)
        announce(hearing, "aside", true, "keeps failing, and is set aside");
}

void judge_number(coordinator_t *coordinator, number_row_t *number)
{
    hearing_t hearing = {coordinator, coordinator->store, number, .before = *number};
    hearing.results = store_results(hearing.store, number->id, &hearing.count);
    hearing.findings = mem_alloc(hearing.count + 1, sizeof *hearing.findings);
    hearing.testimonies = mem_alloc(hearing.count + 1, sizeof *hearing.testimonies);
    evidence_t evidence = gather(&hearing);
    hearing.ruling = trust_rule(&evidence, hearing.findings);

    for (size_t i = 0; i < hearing.count; i++)
        apply_finding(&hearing, &hearing.results[i], hearing.findings[i]);
    store_drop_idle_proofs(hearing.store, number->id, trust_is_settled(hearing.ruling.state));
    apply_to_number(&hearing);
    publish(&hearing);
    scheduler_changed(coordinator);
    free(hearing.testimonies);
    free(hearing.findings);
    free(hearing.results);
}

void judge_again(coordinator_t *coordinator, int64_t number_id)
{
    number_row_t number;
    if (store_number(coordinator->store, number_id, &number))
        judge_number(coordinator, &number);
}
