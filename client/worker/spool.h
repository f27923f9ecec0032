/* The jobs that a worker holds from one coordinator, in memory and on disk.
 *
 * Leases mean nothing to another database, even at the same address. So each has a spool of its
 * own, which waits in case that database comes back. */
#pragma once

#include "client/worker/job.h"

/* All zeros is a spool that is not open. */
typedef struct {
    char *folder;
    char *coordinator;
    job_t *first; /* the oldest */
    size_t count;
} spool_t;

/* Reads the jobs, and changes nothing on disk. spool_close is due even after a failure. */
bool spool_open(spool_t *spool, const char *home, const char *coordinator, err_t *err);
void spool_close(spool_t *spool);

/* NULL if the lease is not held. */
job_t *spool_find(const spool_t *spool, int64_t lease);

/* Every lease that is held. Free the items. */
message_ids_t spool_leases(const spool_t *spool);

/* As job_new, unless the lease is held already. */
void spool_add(spool_t *spool, unit_t *unit);

/* Frees a job that has no runner, and removes its files. If it was refused they are kept under
 * another name instead, for a person to look at. */
void spool_remove(spool_t *spool, job_t *job);

/* Removes what a crash has left of jobs that are not held. */
void spool_sweep(const spool_t *spool);
