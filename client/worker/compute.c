#include "client/worker/compute.h"

#include "client/sieve/parts.h"
#include "client/worker/pace.h"
#include "client/worker/throttle.h"
#include "common/base/durable.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/number/quick.h"
#include "common/os/clock.h"
#include "common/primality/checkpoint.h"
#include "common/primality/fermat.h"
#include "common/primality/fermat_base.h"
#include "common/primality/primality.h"
#include "common/proof/proof.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A find is saved and sent at once, unless they come faster than this. */
#define SAVE_FIND_SECONDS 0.25

/* Candidates in a band that comes without a bitmap. One that has a bitmap is bounded by it. */
#define MAX_BARE_BAND (UINT64_C(1) << 26)

/* Each may get a factor, and they must all fit in the job's record. */
#define MAX_ALIVE (UINT64_C(1) << 25)

/* GMP's operands and scratch space, and the search for a value's terms. */
#define EVALUATION_BYTES_PER_DIGIT 8

typedef struct {
    job_t *job;
    const compute_options_t *options;
    task_t task;
    pace_t pace;
    double counted_to; /* the job's seconds are counted at each save, and at the end */
    double rested_at;
    bool has_new_find;
    factor_list_t factors;
} computation_t;

static void note_progress(computation_t *work, double fraction, const char *stage)
{
    fraction = fmax(fraction, work->pace.fraction); /* a later stage counts from 0 again */
    pace_note(&work->pace, os_awake_clock(), fraction);
    job_t *job = work->job;
    job->fraction = fraction;
    job->seconds_left = pace_left(&work->pace, (1 - fraction) * job->unit.seconds);
    job->stage = stage;
    throttle_rest(os_awake_clock() - work->rested_at, &job->share, &job->stop);
    work->rested_at = os_awake_clock();
}

static void on_test_progress(void *context, const task_progress_t *progress)
{
    computation_t *work = context;
    double steps = progress->is_prelude ? 0 : (double)progress->done;
    double done =
        (double)work->job->report.results.count + steps / fmax(1, (double)progress->total);
    note_progress(work, done / (double)work->job->unit.candidates.count, progress->stage);
}

static void on_notice(void *context, const char *message)
{
    log_info("unit %" PRId64 ": %s", ((computation_t *)context)->job->unit.lease, message);
}

static void count_seconds(computation_t *work)
{
    double now = os_awake_clock();
    job_add_seconds(work->job, now - work->counted_to);
    work->counted_to = now;
}

static const char *copy_or_null(const char *text)
{
    return text ? mem_strdup(text) : NULL;
}

static bool test_with_proof(computation_t *work, result_t *result,
                            const unit_candidate_t *candidate, const number_t *number, err_t *err)
{
    proof_t proof;
    proof_init(&proof);
    int depth = (int)candidate->proof_depth;
    uint64_t salt = (uint64_t)work->job->unit.lease;
    bool ok = proof_test(&proof, number->value, &number->sparse, depth, salt, &work->task, err);
    if (ok && mpz_cmp_ui(proof.residue, 1) == 0) {
        ok = primality_prove(result, number, &work->task, err);
    } else if (ok) {
        *result = (result_t){VERDICT_COMPOSITE, "prp", true, fermat_res64(proof.residue)};
        size_t size;
        uint8_t *bytes = proof_encode(&proof, &size);
        job_save_proof(work->job, candidate->id, bytes, size);
        free(bytes);
    }
    proof_clear(&proof);
    return ok;
}

static bool find_verdict(computation_t *work, result_t *result, const unit_candidate_t *candidate,
                         const number_t *number, err_t *err)
{
    const unit_t *unit = &work->job->unit;
    if (unit->kind == UNIT_CONFIRM)
        return primality_confirm(result, number, candidate->method, &work->task, err);
    if (!primality_screen(result, number, unit->sieved_to, &work->task, err))
        return false;
    if (result->method)
        return true;
    if (candidate->proof_depth > 0 && candidate->proof_depth <= PROOF_MAX_DEPTH)
        return test_with_proof(work, result, candidate, number, err);
    return primality_test(result, number, &(primality_request_t){.sieved = true}, &work->task, err);
}

/* A long factor is cut short in a report. The coordinator can make up for that only where the terms
 * of the expression give it a factor of its own. */
static bool lacks_evidence(const result_t *result, const char *expression)
{
    if (result->has_res64 || !result->factor ||
        strlen(result->factor) <= PROTOCOL_MAX_FACTOR_DIGITS)
        return false;
    quick_factor_t factor;
    return !quick_factor(&factor, expression) || !factor.is_algebraic;
}

static bool test(computation_t *work, unit_result_t *reported, const unit_candidate_t *candidate,
                 const number_t *number, err_t *err)
{
    result_t result = {0};
    long base = candidate->base >= 2 ? (long)candidate->base : FERMAT_BASE;
    bool ok = find_verdict(work, &result, candidate, number, err) &&
              (lacks_evidence(&result, candidate->number)
                   ? fermat_base_add_residue
                   : fermat_base_restate)(&result, number, base, &work->task, err);
    if (ok) {
        reported->verdict = reported_verdict_of(&result);
        reported->method = copy_or_null(result.method);
        reported->res64 = result.has_res64 ? mem_printf("%016" PRIX64, result.res64) : NULL;
        reported->factor = copy_or_null(result.factor);
        reported->reason = copy_or_null(result.reason);
        reported->q = (int64_t)result.q;
        reported->base = result.base;
    }
    result_clear(&result);
    return ok;
}

static bool answer_claim(computation_t *work, unit_result_t *reported,
                         const unit_candidate_t *candidate, const number_t *number, err_t *err)
{
    blinded_claim_t blinded;
    claim_answer_t answer;
    blinded_init(&blinded);
    bool ok = blinded_decode(&blinded, candidate->claim.items, candidate->claim.count, err) &&
              blinded_compute(&answer, &blinded, number->value, &number->sparse, &work->task, err);
    if (ok)
        reported->certificate = mem_strdup(answer.hex);
    blinded_clear(&blinded);
    return ok;
}

static bool check_size(const computation_t *work, uint64_t digits, err_t *err)
{
    return digits <= resources_max_digits(work->options->machine) ||
           err_set(err, ERR_INPUT, "a number of %" PRIu64 " digits needs more memory than allowed",
                   digits);
}

/* Refuses a number that is too large before building it. Where only a bound of its size is known,
 * building it need merely fit. */
static bool check_expression(const computation_t *work, const char *text, err_t *err)
{
    uint64_t digits = 0;
    free(quick_name(&digits, text));
    if (digits)
        return check_size(work, digits, err);
    digits = number_most_digits(text);
    return digits <= work->options->machine->memory / EVALUATION_BYTES_PER_DIGIT ||
           check_size(work, digits, err);
}

static bool evaluate(const computation_t *work, number_t *number, const char *text, err_t *err)
{
    if (!check_expression(work, text, err) || !number_parse(number, text, err) ||
        !check_size(work, number->digits, err))
        return false;
    return mpz_cmp_ui(number->value, 2) >= 0 || err_set(err, ERR_INPUT, "a number is below 2");
}

static void choose_arithmetic(computation_t *work, const number_t *number)
{
    work->task.arithmetic = work->options->arithmetic;
    uint64_t wanted = resources_fastest_memory(number->digits, mod_is_dense(&number->sparse),
                                               work->job->unit.kind == UNIT_CLAIM);
    if (wanted <= work->options->machine->memory)
        return;
    work->task.arithmetic.kernel = KERNEL_GMP;
    task_notice(&work->task, "to keep within --memory, %.48s gets GMP's slower arithmetic",
                number->text);
}

/* The checkpoints go only once the result is on disk. Any others go with the job's folder. */
static void record(computation_t *work, unit_result_t reported, const number_t *number)
{
    job_add_result(work->job, reported);
    on_test_progress(work, &(task_progress_t){0});
    work->has_new_find |= result_is_find(&reported);
    bool is_last = work->job->report.results.count == work->job->unit.candidates.count;
    double patience = work->has_new_find ? SAVE_FIND_SECONDS : JOB_BRIEF_SECONDS;
    if (is_last || os_awake_clock() - work->counted_to < patience)
        return;
    count_seconds(work);
    if (job_save(work->job))
        checkpoint_discard(&work->task, number->value);
    if (work->has_new_find)
        uv_async_send(work->options->wake);
    work->has_new_find = false;
}

static bool settle(computation_t *work, const unit_candidate_t *candidate, err_t *err)
{
    double start = os_awake_clock();
    unit_result_t reported = {.id = candidate->id};
    number_t number;
    number_init(&number);
    bool ok = evaluate(work, &number, candidate->number, err);
    if (ok) {
        choose_arithmetic(work, &number);
        ok = (work->job->unit.kind == UNIT_CLAIM ? answer_claim : test)(work, &reported, candidate,
                                                                        &number, err);
    }
    reported.seconds = os_awake_clock() - start;
    if (ok)
        record(work, reported, &number);
    number_clear(&number);
    return ok;
}

static bool compute_candidates(computation_t *work, err_t *err)
{
    const job_t *job = work->job;
    while (job->report.results.count < job->unit.candidates.count) {
        if (task_stopping(&work->task))
            return err_set(err, ERR_STOPPED, "stopped");
        if (!settle(work, &job->unit.candidates.items[job->report.results.count], err))
            return false;
    }
    return true;
}

static void on_factor(void *work, factor_t factor)
{
    factor_list_add(&((computation_t *)work)->factors, factor);
}

static bool on_sieve_progress(void *context, const sieve_progress_t *progress)
{
    computation_t *work = context;
    note_progress(work, progress->fraction, "sieve");
    return !task_stopping(&work->task);
}

static bool read_band(band_t *band, const unit_t *unit, err_t *err)
{
    range_t range;
    range_init(&range);
    bool ok = range_parse(&range, unit->range ? unit->range : "", err);
    uint64_t size = ok ? range_size(&range) : 0;
    if (ok && (unit->alive.count ? unit->alive.count != (size + 7) / 8 : size > MAX_BARE_BAND))
        ok = err_set(err, ERR_INPUT, "a band of %" PRIu64 " candidates has a bitmap of %zu bytes",
                     size, unit->alive.count);
    ok = ok && band_init(band, &range, err);
    range_clear(&range);
    if (ok && unit->alive.count)
        memcpy(band->alive, unit->alive.items, unit->alive.count);
    else if (ok)
        factor_remove_tiny(band, NULL);
    return ok;
}

static void record_factors(computation_t *work, const band_t *band)
{
    unit_factor_t *factors = mem_alloc(work->factors.count + 1, sizeof *factors);
    for (size_t i = 0; i < work->factors.count; i++) {
        factor_t factor = work->factors.items[i];
        factors[i] = (unit_factor_t){(int64_t)(factor.index / band->width),
                                     (int64_t)band_n(band, factor.index), factor.p};
    }
    job_set_factors(work->job, factors, work->factors.count);
}

static bool compute_sieve(computation_t *work, err_t *err)
{
    const char *folder = work->task.checkpoint_dir;
    band_t band;
    if ((folder && !durable_make_folder(folder, err)) || !read_band(&band, &work->job->unit, err))
        return false;
    sieve_task_t job = {
        .band = &band,
        .from = work->job->unit.from,
        .to = work->job->unit.to,
        .kernel = work->options->arithmetic.kernel,
        .dir = folder,
        .removed = on_factor,
        .progress = on_sieve_progress,
        .context = work,
    };
    bool ok = band_count(&band) <= MAX_ALIVE
                  ? parts_sieve(&job, work->options->machine->memory, err)
                  : err_set(err, ERR_INPUT, "a band has more than %" PRIu64 " candidates left",
                            MAX_ALIVE);
    if (ok)
        record_factors(work, &band);
    free(work->factors.items);
    work->factors = (factor_list_t){0};
    band_clear(&band);
    return ok;
}

static bool compute_unit(computation_t *work, err_t *err)
{
    unit_kind_t kind = work->job->unit.kind;
    if (kind == UNIT_UNKNOWN)
        return err_set(err, ERR_INPUT, "release " CURIO_VERSION " does not know this kind of unit");
    return kind == UNIT_SIEVE ? compute_sieve(work, err) : compute_candidates(work, err);
}

void compute_job(job_t *job, const compute_options_t *options)
{
    computation_t work = {.job = job, .options = options};
    work.counted_to = work.rested_at = os_awake_clock();
    work.task = (task_t){
        .stop = &job->stop,
        .progress = on_test_progress,
        .notice = on_notice,
        .context = &work,
        .checkpoint_dir = job->folder,
    };
    if (job->unit.seconds >= JOB_BRIEF_SECONDS)
        job_save(job);

    err_t err;
    bool ok = compute_unit(&work, &err);
    if (!ok && err.kind == ERR_SYSTEM) {
        log_warning("%s; trying again without checkpoints", err.message);
        work.task.checkpoint_dir = NULL;
        ok = compute_unit(&work, &err);
    }
    if (ok || err.kind != ERR_STOPPED)
        job_end(job, ok ? REPORT_DONE : REPORT_FAILED, ok ? NULL : err.message);
    count_seconds(&work);
}
