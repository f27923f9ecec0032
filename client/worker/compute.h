/* The arithmetic of a job, on whichever thread calls it. */
#pragma once

#include "client/worker/job.h"
#include "client/worker/resources.h"
#include "common/arith/mod.h"

typedef struct {
    mod_options_t arithmetic;
    const machine_t *machine; /* a job that would take more than its memory goes a slower way */
    uv_async_t *wake;         /* sent when a find has been saved while the job goes on */
} compute_options_t;

/* Works until the job has ended or job->stop is set. The last save is left to the caller. A unit
 * that is malformed or too large ends as failed: nothing in it is taken on trust. */
void compute_job(job_t *job, const compute_options_t *options);
