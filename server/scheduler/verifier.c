#include "server/scheduler/verifier.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/primality/fermat.h"
#include "common/primality/fermat_base.h"
#include "common/primality/primality.h"
#include "common/proof/proof.h"
#include "server/scheduler/judge.h"
#include "server/scheduler/record.h"
#include "server/store/primes.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* For how long after it last asked a trusted worker is counted on to ask again. */
#define TRUSTED_SECONDS 120

/* A trusted worker that leaves a number alone for this long is busy, or cannot take it. */
#define PATIENCE_SECONDS 30

typedef struct {
    coordinator_t *coordinator;
    int *under_way; /* the count that it is in */
    number_row_t number;
    char *expression;
    bool ok; /* the arithmetic came to an end */
    err_t err;

    /* To confirm or referee. */
    char *first_method;
    result_t result;

    /* To check a proof or its claim. */
    proof_row_t proof;
    result_row_t sent; /* that it came with */
    uint8_t *data;     /* becomes the claim, if one is to be handed out */
    size_t size;
    double claim_cost; /* 0 unless one is */
    proof_outcome_t outcome;
    blinded_claim_t claim;
    claim_answer_t answer;
} verification_t;

static bool compute_claim(verification_t *work, const number_t *number, const task_t *task)
{
    if (!blinded_decode(&work->claim, work->data, work->size, &work->err) ||
        !blinded_compute(&work->answer, &work->claim, number->value, &number->sparse, task,
                         &work->err))
        return false;
    work->outcome = strcmp(work->answer.hex, work->proof.expected) == 0 ? PROOF_HOLDS : PROOF_FAILS;
    return true;
}

static bool fold_to_claim(verification_t *work, proof_verdict_t *verdict, const proof_t *proof,
                          const number_t *number, const task_t *task)
{
    bool ok = proof_blind(verdict, &work->claim, &work->answer, proof, number->value,
                          &number->sparse, (uint64_t)work->sent.lease_id, task, &work->err);
    if (ok && *verdict == PROOF_VALID) {
        free(work->data);
        work->data = blinded_encode(&work->claim, &work->size);
        work->claim_cost = ldexp(work->number.cost, -proof->depth);
    }
    return ok;
}

static bool fold(verification_t *work, const proof_t *proof, const number_t *number,
                 const task_t *task)
{
    char res64[17];
    snprintf(res64, sizeof res64, "%016" PRIX64, fermat_res64(proof->residue));
    proof_verdict_t verdict = PROOF_INVALID;
    bool ok = true;
    if (strcmp(res64, work->sent.said.res64) != 0)
        verdict = PROOF_INVALID;
    else if (mpz_cmp_ui(proof->residue, 1) == 0) /* true of a prime too, so it shows nothing */
        verdict = PROOF_ROOT_OF_UNITY;
    else if (ldexp(work->number.cost, -proof->depth) > work->coordinator->policy.claim_seconds)
        ok = fold_to_claim(work, &verdict, proof, number, task);
    else
        ok = proof_check(&verdict, proof, number->value, &number->sparse,
                         (uint64_t)work->sent.lease_id, task, &work->err);
    work->outcome = verdict == PROOF_VALID     ? PROOF_HOLDS
                    : verdict == PROOF_INVALID ? PROOF_FAILS
                                               : PROOF_UNCONVINCING;
    return ok;
}

static bool check_proof(verification_t *work, const number_t *number, const task_t *task)
{
    if (work->proof.expected[0])
        return compute_claim(work, number, task);
    proof_t proof;
    proof_init(&proof);
    work->outcome = PROOF_UNREADABLE;
    bool ok = !proof_decode(&proof, work->data, work->size, &work->err) ||
              fold(work, &proof, number, task);
    proof_clear(&proof);
    return ok;
}

static void compute(void *data)
{
    verification_t *work = data;
    task_t task = {.stop = &work->coordinator->stopping};
    number_t number;
    number_init(&number);
    if (!number_parse(&number, work->expression, &work->err))
        work->ok = false;
    else if (work->number.need == NEED_FOLD)
        work->ok = check_proof(work, &number, &task);
    else if (work->number.need == NEED_CONFIRM)
        work->ok = primality_confirm(&work->result, &number, work->first_method, &task, &work->err);
    else
        work->ok = primality_test(&work->result, &number, &(primality_request_t){.sieved = true},
                                  &task, &work->err);
    work->ok = work->ok && fermat_base_restate(&work->result, &number, work->number.fermat_base,
                                               &task, &work->err);
    number_clear(&number);
    if (work->ok && work->result.alarm)
        work->ok = err_set(&work->err, ERR_SYSTEM, "its tests contradict each other");
}

static void record_checked_proof(verification_t *work)
{
    proof_row_t proof;
    store_t *store = work->coordinator->store;
    if (!store_pending_proof(store, work->number.id, &proof) || proof.id != work->proof.id ||
        strcmp(proof.expected, work->proof.expected) != 0)
        return;
    if (work->claim_cost > 0)
        store_set_claim(store, proof.id, work->data, work->size, work->answer.hex,
                        work->claim_cost);
    else
        record_proof(work->coordinator, &proof, work->outcome,
                     proof.expected[0] ? work->answer.hex : NULL);
}

static void record_test(verification_t *work)
{
    const result_t *found = &work->result;
    char res64[17];
    snprintf(res64, sizeof res64, "%016" PRIX64, found->res64);
    unit_result_t result = {.verdict = reported_verdict_of(found),
                            .method = found->method,
                            .res64 = found->has_res64 ? res64 : NULL,
                            .q = (int64_t)found->q,
                            .base = found->base,
                            .seconds = found->seconds};
    result_source_t source = {.lease_id = LEASE_COORDINATOR,
                              .origin =
                                  work->number.need == NEED_CONFIRM ? ORIGIN_CONFIRM : ORIGIN_TEST,
                              .trusted = true,
                              .version = CURIO_VERSION};
    if (found->factor)
        record_factor(work->coordinator, work->number.id, found->factor);
    else
        record_result(work->coordinator, work->number.id, &source, &result);
}

static bool record(coordinator_t *coordinator, void *data, err_t *err)
{
    (void)err;
    verification_t *work = data;
    if (!work->ok)
        log_warning("cannot check %.200s: %s", work->expression, work->err.message);
    else if (work->number.need == NEED_FOLD)
        record_checked_proof(work);
    else
        record_test(work);
    number_row_t number; /* is still ours only if no ruling has changed its need */
    if (store_number(coordinator->store, work->number.id, &number) &&
        number.lease_id == LEASE_COORDINATOR) {
        number.lease_id = LEASE_NONE;
        number.failures += work->ok ? 0 : FAILURE_POINTS;
        judge_number(coordinator, &number);
    }
    coordinator_changed(coordinator);
    return true;
}

static void free_work(verification_t *work)
{
    --*work->under_way;
    blinded_clear(&work->claim);
    result_clear(&work->result);
    free(work->expression);
    free(work->first_method);
    free(work->data);
    free(work);
}

static void after_computing(void *data)
{
    verification_t *work = data;
    err_t err;
    if (coordinator_put_off(work->coordinator, after_computing, work))
        return;
    if (!work->coordinator->stopping)
        coordinator_step(work->coordinator, record, work, &err);
    free_work(work);
}

/* Not before the commit: on a full disk, the same work would be done over and over. */
static void launch(void *data, const err_t *failure)
{
    verification_t *work = data;
    if (failure)
        free_work(work);
    else
        offload(&work->coordinator->pool, OFFLOAD_SLOW, compute, after_computing, work);
}

static bool load_work(verification_t *work, int64_t number_id)
{
    store_t *store = work->coordinator->store;
    if (!store_number(store, number_id, &work->number))
        return false;
    if (work->number.need != NEED_FOLD) {
        work->first_method = store_prime_method(store, number_id);
    } else if (store_pending_proof(store, number_id, &work->proof)) {
        store_result(store, work->proof.result_id, &work->sent);
        work->data = store_proof_data(store, work->proof.id, &work->size);
    } else {
        judge_number(work->coordinator, &work->number);
        return false;
    }
    work->expression = store_expression(store, number_id);
    return store_take_number(store, number_id, work->number.need, LEASE_COORDINATOR);
}

static void start(coordinator_t *coordinator, int *under_way, int64_t number_id)
{
    verification_t *work = mem_alloc(1, sizeof *work);
    *work = (verification_t){coordinator, .under_way = under_way};
    blinded_init(&work->claim);
    ++*under_way;
    if (load_work(work, number_id))
        coordinator_after_commit(coordinator, launch, work);
    else
        free_work(work);
}

static int64_t next_test(coordinator_t *coordinator)
{
    int64_t id =
        store_next_for_verifier(coordinator->store, NEED_CONFIRM, coordinator->policy.own_digits);
    return id ? id
              : store_next_for_verifier(coordinator->store, NEED_REFEREE,
                                        coordinator->policy.own_digits);
}

void verifier_note_trusted_worker(verifier_t *verifier, skill_t skill)
{
    skill_t most = record_skill_allowed(&verifier->coordinator->policy, skill);
    for (skill_t each = SKILL_RELEASED; each <= most; each++)
        verifier->trusted_until[each] = coordinator_clock(verifier->coordinator) + TRUSTED_SECONDS;
}

static bool leave_to_trusted(verifier_t *verifier, int64_t number_id)
{
    double now = coordinator_clock(verifier->coordinator);
    if (verifier->left_to_trusted != number_id) {
        verifier->left_to_trusted = number_id;
        verifier->left_since = now;
    }
    number_row_t number = {0};
    store_number(verifier->coordinator->store, number_id, &number);
    double *until = &verifier->trusted_until[MAX(number.skill, number.confirm_skill)];
    if (now > verifier->left_since + PATIENCE_SECONDS)
        *until = 0;
    return now < *until;
}

void verifier_review(verifier_t *verifier)
{
    coordinator_t *coordinator = verifier->coordinator;
    if (!verifier->proofs && !verifier->tests) /* what a restart or a failed commit left */
        store_release_from_verifier(coordinator->store);
    for (int room = coordinator->policy.proof_threads - verifier->proofs; room > 0; room--) {
        int64_t id = store_next_for_verifier(coordinator->store, NEED_FOLD, UINT64_MAX);
        if (!id)
            break;
        start(coordinator, &verifier->proofs, id);
    }
    int64_t id = verifier->tests ? 0 : next_test(coordinator);
    if (id && !leave_to_trusted(verifier, id))
        start(coordinator, &verifier->tests, id);
}

bool verifier_has_work(const verifier_t *verifier)
{
    return verifier->proofs || verifier->tests || next_test(verifier->coordinator) ||
           store_next_for_verifier(verifier->coordinator->store, NEED_FOLD, UINT64_MAX);
}
