#include "client/worker/reporting.h"

#include "common/base/log.h"
#include "common/base/memory.h"

#include <assert.h>
#include <inttypes.h>
#include <stdlib.h>

static bool has_find(const report_t *report)
{
    for (size_t i = 0; i < report->results.count; i++)
        if (result_is_find(&report->results.items[i]))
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

static bool has_news(job_t *job, bool is_leaving)
{
    if (!job->runner && job_has_ended(job))
        return true;
    report_t report = next_report(job);
    return is_leaving ? report.results.count > 0 : has_find(&report);
}

/* The first job with news whose lease is past the last one tried, or else the first of all. */
job_t *reporting_next(const reporting_t *reporting, bool is_leaving)
{
    job_t *next = NULL;
    uint64_t from = (uint64_t)reporting->last_lease + 1; /* a lease before it wraps round */
    for (job_t *job = reporting->spool->first; job; job = job->next)
        if (has_news(job, is_leaving) &&
            (!next || (uint64_t)job->unit.lease - from < (uint64_t)next->unit.lease - from))
            next = job;
    return next;
}

void reporting_send(reporting_t *reporting, link_t *link, job_t *job)
{
    free(reporting->proof);
    reporting->proof = NULL;
    reporting->job = job;
    reporting->last_lease = job->unit.lease;
    reporting->report = next_report(job);
    size_t results = job->results_sent + reporting->report.results.count;
    for (; job->proofs_sent < results; job->proofs_sent++) {
        const unit_candidate_t *candidate = &job->unit.candidates.items[job->proofs_sent];
        size_t size;
        if (candidate->proof_depth != 0)
            reporting->proof = job_load_proof(job, candidate->id, &size);
        if (reporting->proof) {
            link_put_proof(link, job->unit.lease, candidate->id, reporting->proof, size);
            return;
        }
    }
    link_post(link, LINK_REPORT, &(reports_t){PROTOCOL_VERSION, {&reporting->report, 1}});
}

bool reporting_check(reporting_t *reporting, const receipts_t *receipts, err_t *err)
{
    int64_t lease = reporting->report.lease;
    const receipt_t *receipt = receipts->receipts.items;
    if (receipts->receipts.count != 1 || receipt->lease != lease)
        return err_set(err, ERR_SYSTEM, "the coordinator's receipt is not for unit %" PRId64,
                       lease);
    if (receipt->refused > 0) {
        log_warning("the coordinator refused %" PRId64 " results of unit %" PRId64 ": %s",
                    receipt->refused, lease, receipt->reason ? receipt->reason : "");
        reporting->job->was_refused = true;
    }
    return true;
}

sent_t reporting_finish(reporting_t *reporting, const err_t *refusal)
{
    job_t *job = reporting->job;
    const report_t *report = &reporting->report;
    if (reporting->proof) {
        if (refusal)
            log_warning("a proof of unit %" PRId64 " was refused: %s", job->unit.lease,
                        refusal->message);
        job->proofs_sent++;
        return SENT_PROOF;
    }
    if (refusal) {
        log_warning("the coordinator refused the report of unit %" PRId64 ": %s", report->lease,
                    refusal->message);
        job->was_refused = true;
    }
    sent_t sent = has_find(report) ? SENT_FIND : SENT_REPORT;
    job->results_sent += report->results.count;
    job->factors_sent += report->factors.count;
    if (report->status != REPORT_PARTIAL) {
        assert(job->results_sent == job->report.results.count);
        assert(job->factors_sent == job->report.factors.count);
        spool_remove(reporting->spool, job);
        reporting->units_sent++;
    }
    return sent;
}
