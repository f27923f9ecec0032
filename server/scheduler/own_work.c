/* The arithmetic that the coordinator does itself, on the thread pool: it checks proofs and, while
 * no trusted worker does, confirms primes and settles doubts. A job that is lost is simply redone.
 */
#include "server/scheduler/state.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/primality/fermat.h"
#include "common/primality/primality.h"
#include "common/proof/proof.h"
#include "server/store/primes.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A trusted worker that leaves a number alone for this long is busy, or cannot take it. */
#define PATIENCE_SECONDS 30

typedef struct {
    coordinator_t *coordinator;
    int lane;
    number_row_t number;
    char *expression;
    bool ok; /* the arithmetic came to an end */
    err_t err;

    /* To confirm or referee. */
    char *first_method;
    result_t result;

    /* To check a proof or its claim. */
    proof_row_t proof;
    result_row_t proved;
    uint8_t *data; /* becomes the claim, if one is to be handed out */
    size_t size;
    double claim_cost; /* 0 unless one is */
    proof_outcome_t outcome;
    claim_answer_t answer;
} own_job_t;

static bool compute_claim(own_job_t *job, const number_t *number, const task_t *task)
{
    blinded_claim_t claim;
    blinded_init(&claim);
    bool ok =
        blinded_decode(&claim, job->data, job->size, &job->err) &&
        blinded_compute(&job->answer, &claim, number->value, &number->sparse, task, &job->err);
    blinded_clear(&claim);
    job->outcome = strcmp(job->answer.hex, job->proof.expected) == 0 ? PROOF_HOLDS : PROOF_FAILS;
    return ok;
}

static bool fold_to_claim(own_job_t *job, proof_verdict_t *verdict, const proof_t *proof,
                          const number_t *number, const task_t *task)
{
    blinded_claim_t claim;
    blinded_init(&claim);
    bool ok = proof_blind(verdict, &claim, &job->answer, proof, number->value, &number->sparse,
                          (uint64_t)job->proved.lease_id, task, &job->err);
    if (ok && *verdict == PROOF_VALID) {
        free(job->data);
        job->data = blinded_encode(&claim, &job->size);
        job->claim_cost = ldexp(job->number.cost, -proof->depth);
    }
    blinded_clear(&claim);
    return ok;
}

static bool fold(own_job_t *job, const proof_t *proof, const number_t *number, const task_t *task)
{
    char res64[17];
    snprintf(res64, sizeof res64, "%016" PRIX64, fermat_res64(proof->residue));
    proof_verdict_t verdict = PROOF_INVALID;
    bool ok = true;
    if (strcmp(res64, job->proved.said.res64) != 0)
        verdict = PROOF_INVALID;
    else if (mpz_cmp_ui(proof->residue, 1) == 0) /* true of a prime too, so it proves nothing */
        verdict = PROOF_ROOT_OF_UNITY;
    else if (ldexp(job->number.cost, -proof->depth) > job->coordinator->policy.claim_seconds)
        ok = fold_to_claim(job, &verdict, proof, number, task);
    else
        ok = proof_check(&verdict, proof, number->value, &number->sparse,
                         (uint64_t)job->proved.lease_id, task, &job->err);
    job->outcome = verdict == PROOF_VALID     ? PROOF_HOLDS
                   : verdict == PROOF_INVALID ? PROOF_FAILS
                                              : PROOF_UNCONVINCING;
    return ok;
}

static bool check_proof(own_job_t *job, const number_t *number, const task_t *task)
{
    if (job->proof.expected[0])
        return compute_claim(job, number, task);
    proof_t proof;
    proof_init(&proof);
    job->outcome = PROOF_UNREADABLE;
    bool ok =
        !proof_decode(&proof, job->data, job->size, &job->err) || fold(job, &proof, number, task);
    proof_clear(&proof);
    return ok;
}

static void compute(void *data)
{
    own_job_t *job = data;
    task_t task = {.stop = &job->coordinator->stopping};
    number_t number;
    number_init(&number);
    if (!number_parse(&number, job->expression, &job->err))
        job->ok = false;
    else if (job->number.need == NEED_FOLD)
        job->ok = check_proof(job, &number, &task);
    else if (job->number.need == NEED_CONFIRM)
        job->ok = primality_confirm(&job->result, &number, job->first_method, &task, &job->err);
    else
        job->ok = primality_test(&job->result, &number, &(primality_request_t){.sieved = true},
                                 &task, &job->err);
    number_clear(&number);
    if (job->ok && job->result.alarm)
        job->ok = err_set(&job->err, ERR_SYSTEM, "its tests contradict each other");
}

static void record_own_proof(own_job_t *job)
{
    proof_row_t proof;
    store_t *store = job->coordinator->store;
    if (!store_pending_proof(store, job->number.id, &proof) || proof.id != job->proof.id ||
        strcmp(proof.expected, job->proof.expected) != 0)
        return;
    if (job->claim_cost > 0)
        store_set_claim(store, proof.id, job->data, job->size, job->answer.hex, job->claim_cost);
    else
        record_proof(job->coordinator, &proof, job->outcome,
                     proof.expected[0] ? job->answer.hex : NULL);
}

static void record_own_test(own_job_t *job)
{
    const result_t *found = &job->result;
    char res64[17];
    snprintf(res64, sizeof res64, "%016" PRIX64, found->res64);
    unit_result_t result = {.verdict = reported_verdict_of(found),
                            .method = found->method,
                            .res64 = found->has_res64 ? res64 : NULL,
                            .q = (int64_t)found->q,
                            .seconds = found->seconds};
    source_t source = {.lease_id = LEASE_COORDINATOR,
                       .origin = job->number.need == NEED_CONFIRM ? ORIGIN_CONFIRM : ORIGIN_TEST,
                       .trusted = true,
                       .version = CURIO_VERSION};
    if (found->factor)
        record_factor(job->coordinator, job->number.id, found->factor);
    else
        record_result(job->coordinator, job->number.id, &source, &result);
}

static bool record(coordinator_t *coordinator, void *data, err_t *err)
{
    (void)err;
    own_job_t *job = data;
    if (!job->ok)
        log_warning("cannot check %.200s: %s", job->expression, job->err.message);
    else if (job->lane == LANE_PROOFS)
        record_own_proof(job);
    else
        record_own_test(job);
    number_row_t number;
    if (store_number(coordinator->store, job->number.id, &number) &&
        number.lease_id == LEASE_COORDINATOR) {
        number.lease_id = LEASE_NONE;
        number.failures += job->ok ? 0 : FAILURE_POINTS;
        judge_number(coordinator, &number);
    }
    scheduler_changed(coordinator);
    return true;
}

static void free_job(own_job_t *job)
{
    job->coordinator->scheduler->own_jobs[job->lane]--;
    result_clear(&job->result);
    free(job->expression);
    free(job->first_method);
    free(job->data);
    free(job);
}

static void after_computing(void *data)
{
    own_job_t *job = data;
    err_t err;
    if (coordinator_put_off(job->coordinator, after_computing, job))
        return;
    if (!job->coordinator->stopping)
        coordinator_step(job->coordinator, record, job, &err);
    free_job(job);
}

/* Not before the commit: on a full disk, the same job would be done over and over. */
static void launch(void *data, const err_t *failure)
{
    own_job_t *job = data;
    if (failure)
        free_job(job);
    else
        coordinator_offload(job->coordinator, JOB_SLOW, compute, after_computing, job);
}

static bool load_job(own_job_t *job, int64_t number_id)
{
    store_t *store = job->coordinator->store;
    if (!store_number(store, number_id, &job->number))
        return false;
    if (job->lane == LANE_TESTS) {
        job->first_method = store_prime_method(store, number_id);
    } else if (store_pending_proof(store, number_id, &job->proof)) {
        store_result(store, job->proof.result_id, &job->proved);
        job->data = store_proof_data(store, job->proof.id, &job->size);
    } else {
        judge_number(job->coordinator, &job->number);
        return false;
    }
    job->expression = store_expression(store, number_id);
    return store_take_number(store, number_id, job->number.need, LEASE_COORDINATOR);
}

static void start(coordinator_t *coordinator, int lane, int64_t number_id)
{
    own_job_t *job = mem_alloc(1, sizeof *job);
    job->coordinator = coordinator;
    job->lane = lane;
    coordinator->scheduler->own_jobs[lane]++;
    if (load_job(job, number_id))
        coordinator_after_commit(coordinator, launch, job);
    else
        free_job(job);
}

static int64_t next_test(coordinator_t *coordinator)
{
    int64_t id = store_next_own(coordinator->store, NEED_CONFIRM, coordinator->policy.own_digits);
    return id ? id
              : store_next_own(coordinator->store, NEED_REFEREE, coordinator->policy.own_digits);
}

static bool leave_to_trusted(coordinator_t *coordinator, int64_t number_id)
{
    scheduler_t *scheduler = coordinator->scheduler;
    double now = coordinator_clock(coordinator);
    if (scheduler->left_to_trusted != number_id) {
        scheduler->left_to_trusted = number_id;
        scheduler->left_since = now;
    }
    if (now > scheduler->left_since + PATIENCE_SECONDS)
        scheduler->trusted_until = 0;
    return now < scheduler->trusted_until;
}

void own_work_review(coordinator_t *coordinator)
{
    const int *busy = coordinator->scheduler->own_jobs;
    if (!busy[LANE_PROOFS] && !busy[LANE_TESTS]) /* what a restart or a failed commit left */
        store_release_own(coordinator->store);
    for (int room = coordinator->policy.proof_threads - busy[LANE_PROOFS]; room > 0; room--) {
        int64_t id = store_next_own(coordinator->store, NEED_FOLD, UINT64_MAX);
        if (!id)
            break;
        start(coordinator, LANE_PROOFS, id);
    }
    int64_t id = busy[LANE_TESTS] ? 0 : next_test(coordinator);
    if (id && !leave_to_trusted(coordinator, id))
        start(coordinator, LANE_TESTS, id);
}

bool own_work_pending(coordinator_t *coordinator)
{
    const int *busy = coordinator->scheduler->own_jobs;
    return busy[LANE_PROOFS] || busy[LANE_TESTS] || next_test(coordinator) ||
           store_next_own(coordinator->store, NEED_FOLD, UINT64_MAX);
}
