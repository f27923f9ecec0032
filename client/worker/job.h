/* A unit that the worker holds, with what has been found for it.
 *
 * Each job has a folder in the spool, which holds its record, its proofs and its checkpoints, and
 * which goes when the coordinator has answered its last report. While a thread computes the job,
 * that thread alone adds to it, and the event loop reads its report under the lock. Results are
 * only appended, and a job ends once. */
#pragma once

#include "common/protocol/protocol.h"

#include <stdatomic.h>
#include <uv.h>

/* A save waits for the disk, so less work than this is not worth one of its own. If it is lost, the
 * coordinator sends the unit again. */
#define JOB_BRIEF_SECONDS 5.0

typedef struct job {
    char *folder;
    unit_t unit;
    uint64_t digits; /* of its largest number, or more; 0 for a sieve */
    uint64_t memory; /* the bytes that it takes when it can have them all */

    atomic_bool stop;
    _Atomic double share; /* of the time, for which its thread may compute */
    _Atomic double fraction, seconds_left;
    const char *_Atomic stage; /* static; NULL before the first step */

    uv_mutex_t lock;
    report_t report; /* results are in the order of the unit's candidates */
    bool unsaved;

    /* The rest belongs to the event loop. */
    struct job *next;      /* in the spool */
    struct runner *runner; /* while a thread computes it */
    int threads;           /* that it holds: none once it only waits for the disk */
    bool unwanted;         /* to be handed back as soon as it has stopped */
    bool was_refused;      /* in whole or in part */
    size_t noted;          /* results that have been looked at for finds */
    size_t proofs_sent, results_sent, factors_sent; /* the first two count results */
} job_t;

/* Takes over what the unit owns, and leaves it zero. Nothing is written yet. */
job_t *job_new(const char *folder, unit_t *unit);

/* Sets *job to NULL if the folder holds no good record. Fails for one from a newer release. */
bool job_load(job_t **job, const char *folder, err_t *err);

/* Leaves the files. The job must have no runner. */
void job_free(job_t *job);

/* Writes the record if it has changed. A failure is logged: the job lives on in memory. */
bool job_save(job_t *job);

/* These take over the texts of the result, and the array of factors. */
void job_add_result(job_t *job, unit_result_t result);
void job_set_factors(job_t *job, unit_factor_t *factors, size_t count);

void job_add_seconds(job_t *job, double seconds);

/* Nothing more will be computed. `reason` is for REPORT_FAILED, and NULL otherwise. */
void job_end(job_t *job, report_status_t status, const char *reason);
bool job_has_ended(job_t *job);
bool job_is_waiting(job_t *job); /* for a runner */

/* The report as it stands. What it points to lasts as long as the job. */
report_t job_report(job_t *job);

/* A proof that cannot be written, or is damaged later, only costs the coordinator a second test. */
void job_save_proof(const job_t *job, int64_t candidate, const void *proof, size_t size);

/* NULL if there is none. Free it. */
char *job_load_proof(const job_t *job, int64_t candidate, size_t *size);

static inline bool result_is_find(const unit_result_t *result)
{
    return result->verdict == REPORTED_PRIME || result->verdict == REPORTED_PROBABLE_PRIME;
}
