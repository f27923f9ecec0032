/* Sends what has been found, one request at a time: a job's proofs, then its results or factors.
 * A job leaves the spool only when its last report has been answered. */
#include "client/worker/state.h"

#include "common/base/log.h"
#include "common/base/memory.h"

#include <inttypes.h>
#include <stdlib.h>

static bool has_find(const unit_result_t *results, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (result_is_find(&results[i]))
            return true;
    return false;
}

/* What has not been answered yet, within the limits of one request. A job's last report waits until
 * its thread has saved it and gone. */
static report_t next_report(job_t *job)
{
    report_t report = job_report(job);
    report.results.items += job->results_sent;
    report.results.count -= job->results_sent;
    size_t factors_left = job->runner ? 0 : report.factors.count - job->factors_sent;
    report.factors.items = factors_left ? report.factors.items + job->factors_sent : NULL;
    report.factors.count = MIN(factors_left, PROTOCOL_MAX_FACTORS);
    if (job->runner || report.factors.count < factors_left)
        report.status = REPORT_PARTIAL;
    return report;
}

/* Composites wait for the end of their unit, unless the worker is about to leave. */
static bool has_news(const worker_t *worker, job_t *job)
{
    if (!job->runner && job_has_ended(job))
        return true;
    report_t report = next_report(job);
    if (worker->ending == ENDING_KEEP || worker->config->mode == WORKER_SEND)
        return report.results.count > 0;
    return has_find(report.results.items, report.results.count);
}

/* The first job with news whose lease is past the last one tried, or else the first of all. */
static job_t *next_job(const worker_t *worker)
{
    job_t *first = NULL, *next = NULL;
    for (job_t *job = spool_first(&worker->spool); job; job = spool_next(job)) {
        if (!has_news(worker, job))
            continue;
        if (!first || job->unit.lease < first->unit.lease)
            first = job;
        if (job->unit.lease > worker->reporting.last_lease &&
            (!next || job->unit.lease < next->unit.lease))
            next = job;
    }
    return next ? next : first;
}

static bool on_proof_taken(worker_t *worker, void *reply, err_t *err)
{
    (void)reply, (void)err;
    worker->reporting.job->proofs_sent++;
    return true;
}

static void on_proof_refused(worker_t *worker, const err_t *why)
{
    job_t *job = worker->reporting.job;
    log_warning("a proof of unit %" PRId64 " was refused: %s", job->unit.lease, why->message);
    job->proofs_sent++;
}

/* Sends the next proof among the first `count` results. False if there is none. */
static bool send_proof(worker_t *worker, job_t *job, size_t count)
{
    static const exchange_t exchange = {NULL, on_proof_taken, on_proof_refused};
    for (; job->proofs_sent < count; job->proofs_sent++) {
        const unit_candidate_t *candidate = &job->unit.candidates.items[job->proofs_sent];
        size_t size;
        if (candidate->proof_depth == 0)
            continue;
        worker->reporting.proof = job_load_proof(job, candidate->id, &size);
        if (!worker->reporting.proof)
            continue;
        char *path = mem_printf("/api/v1/leases/%" PRId64 "/proofs/%" PRId64, job->unit.lease,
                                candidate->id);
        request_t request = {"PUT", path, .bytes = worker->reporting.proof, .size = size};
        link_send(worker, CHANNEL_REPORT, &exchange, request);
        free(path);
        return true;
    }
    return false;
}

static void note_answered(worker_t *worker, bool keep_files)
{
    job_t *job = worker->reporting.job;
    const report_t *report = &worker->reporting.report;
    bool found = has_find(report->results.items, report->results.count);
    job->results_sent += report->results.count;
    job->factors_sent += report->factors.count;
    job->was_refused |= keep_files;
    if (report->status != REPORT_PARTIAL) {
        (job->was_refused ? spool_set_aside : spool_remove)(&worker->spool, job);
        worker->outcome.sent++;
    }
    /* The report may have made more work: a sieve ends, and the tests can begin. */
    worker->leasing.is_stale = true;
    worker->leasing.is_idle = false;
    worker->leasing.not_before = 0;
    if (found)
        worker_watch(worker, true);
}

static bool on_receipts(worker_t *worker, void *message, err_t *err)
{
    const receipts_t *reply = message;
    const report_t *report = &worker->reporting.report;
    if (reply->receipts.count != 1 || reply->receipts.items[0].lease != report->lease)
        return err_set(err, ERR_SYSTEM, "the coordinator's receipt is not for unit %" PRId64,
                       report->lease);
    const receipt_t *receipt = &reply->receipts.items[0];
    if (receipt->refused > 0)
        log_warning("the coordinator refused %" PRId64 " results of unit %" PRId64 ": %s",
                    receipt->refused, receipt->lease, receipt->reason ? receipt->reason : "");
    lease_note_credit(worker, reply->credit);
    note_answered(worker, receipt->refused > 0);
    return true;
}

static void on_report_refused(worker_t *worker, const err_t *why)
{
    log_warning("the coordinator refused the report of unit %" PRId64 ": %s",
                worker->reporting.report.lease, why->message);
    note_answered(worker, true);
}

void report_advance(worker_t *worker)
{
    static const exchange_t exchange = {&receipts_type, on_receipts, on_report_refused};
    reporting_t *reporting = &worker->reporting;
    if (!link_is_ready(worker, CHANNEL_REPORT))
        return;
    free(reporting->proof);
    reporting->proof = NULL;
    reporting->job = next_job(worker);
    if (!reporting->job)
        return;

    job_t *job = reporting->job;
    reporting->last_lease = job->unit.lease;
    reporting->report = next_report(job);
    if (send_proof(worker, job, job->results_sent + reporting->report.results.count))
        return;
    reports_t message = {PROTOCOL_VERSION, {&reporting->report, 1}};
    link_post(worker, CHANNEL_REPORT, &exchange, (request_t){.path = "/api/v1/reports"},
              &reports_type, &message);
}

bool report_is_settled(worker_t *worker)
{
    return !link_is_busy(worker, CHANNEL_REPORT) && !next_job(worker);
}
