/* The arithmetic of a job, on whichever thread calls it. */
#pragma once

#include "client/worker/job.h"
#include "common/arith/mod.h"

typedef struct {
    mod_options_t arithmetic;
    uint64_t max_digits;
    uint64_t memory;             /* bytes; a job that would take more goes a slower way */
    const _Atomic double *share; /* of the time, for which it may compute */

    /* Called when a find has been saved while the rest of the job goes on. */
    void (*found)(void *context);
    void *context;
} compute_options_t;

/* Works until the job has ended or job->stop is set. The last save is left to the caller. A unit
 * that is malformed or too large ends as failed: nothing in it is taken on trust. */
void compute_job(job_t *job, const compute_options_t *options);
