/* Sends what has been found, one request at a time: a job's proofs, then its results or factors.
 *
 * Nothing counts as sent until it is answered, so a request that is lost is simply made again. A
 * job leaves the spool only here, when its last report has been answered. */
#pragma once

#include "client/worker/link.h"
#include "client/worker/spool.h"

/* The caller fills the first field, and frees `proof` at the end. */
typedef struct {
    spool_t *spool;
    job_t *job; /* these three are valid while LINK_REPORT carries a request */
    report_t report;
    char *proof;
    int64_t last_lease; /* jobs take turns, so that one that always fails blocks no other */
    size_t units_sent;  /* whose last report was answered */
} reporting_t;

typedef enum {
    SENT_PROOF,
    SENT_REPORT,
    SENT_FIND, /* a report that had one */
} sent_t;

/* The job whose turn it is, or NULL if none has news. Composites wait for the end of their unit,
 * unless the worker is about to leave. */
job_t *reporting_next(const reporting_t *reporting, bool is_leaving);
void reporting_send(reporting_t *reporting, link_t *link, job_t *job);

/* Fails unless the receipts are for the report that was sent. */
bool reporting_check(reporting_t *reporting, const receipts_t *receipts, err_t *err);

/* The request need not be made again: it was accepted, or there is a `refusal` for good. */
sent_t reporting_finish(reporting_t *reporting, const err_t *refusal);
