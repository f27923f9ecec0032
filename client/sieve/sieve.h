/* The sieve: removes from a band every candidate N that has a prime factor p < N in from..to.
 *
 * The outcome is the same for every kernel and any number of threads, stopped and resumed or not.
 * Several sieves may run at once, on different bands. */
#pragma once

#include "common/arith/mod.h"
#include "common/range/factor.h"

typedef struct {
    uint64_t reached; /* every p up to here is done */
    double fraction;  /* of the task */
    uint64_t alive;
} sieve_progress_t;

typedef struct {
    band_t *band;      /* only the candidates that are alive in it are sieved */
    uint64_t from, to; /* both included; to <= FACTOR_MAX */
    int threads;       /* 0 means 1 */
    kernel_t kernel;   /* must be available */

    /* The checkpoint's folder, which must exist, or NULL for none. A checkpoint belongs to the
     * range, from, to, and the candidates that were alive at the start. */
    const char *dir;

    /* The callbacks run on the calling thread, and either may be NULL. */

    /* Hears once of each candidate that is removed, with its least factor in from..to, which has
     * been checked. They come by rising p. A resumed task first repeats those of its checkpoint. */
    factor_fn *removed;

    /* Called about ten times a second, or after every few primes if those take longer. It may
     * block. If it returns false, the sieve saves its checkpoint and fails with ERR_STOPPED. */
    bool (*progress)(void *context, const sieve_progress_t *progress);
    void *context;
} sieve_task_t;

typedef struct sieve sieve_t;

/* Checks the task, which is copied, and takes the lock on its checkpoint until sieve_close. */
sieve_t *sieve_open(const sieve_task_t *task, err_t *err);

/* Blocks until the task is done, stopped or has failed. Call it once. */
bool sieve_run(sieve_t *sieve, err_t *err);

/* Deletes the checkpoint. Call it once the results are safe. */
void sieve_discard(sieve_t *sieve);

/* Accepts NULL. */
void sieve_close(sieve_t *sieve);
