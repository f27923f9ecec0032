/* The sieve goes in rounds. In a round the finder's threads only read the band. Between rounds this
 * thread removes what they found, in order, and saves and reports. */
#include "client/sieve/sieve.h"

#include "client/sieve/finder.h"
#include "client/sieve/journal.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/number/word.h"
#include "common/os/clock.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

/* A round aims at this time, and at no more than this many factors, which bounds the memory. */
#define ROUND_SECONDS 0.1
#define ROUND_FACTORS 65536

/* A crash loses a quarter of the time that the task has run, within these bounds. */
#define SAVE_SHARE 0.25
#define SAVE_SECONDS_MIN 1.0
#define SAVE_SECONDS_MAX 60.0

struct sieve {
    sieve_task_t task;
    sieve_progress_t progress;
    double started, reported, saved; /* by os_awake_clock */
    uint64_t passed; /* no candidate before this index is above the p that was reached */

    journal_t *journal; /* NULL without a folder */
    factor_list_t unsaved;
    bool save_failed; /* the last time */
};

sieve_t *sieve_open(const sieve_task_t *task, err_t *err)
{
    if (task->to > FACTOR_MAX || task->from > task->to) {
        err_set(err, ERR_INPUT, "a sieve needs from <= to <= 2^62");
        return NULL;
    }
    journal_t *journal = NULL;
    if (task->dir && !(journal = journal_open(task->dir, task->band, task->from, task->to, err)))
        return NULL;
    sieve_t *sieve = mem_alloc(1, sizeof *sieve);
    *sieve = (sieve_t){.task = *task, .journal = journal};
    return sieve;
}

void sieve_discard(sieve_t *sieve)
{
    if (sieve->journal)
        journal_discard(sieve->journal);
}

void sieve_close(sieve_t *sieve)
{
    if (!sieve)
        return;
    journal_close(sieve->journal);
    free(sieve->unsaved.items);
    free(sieve);
}

static void note_removal(void *context, factor_t factor)
{
    sieve_t *sieve = context;
    sieve->progress.alive--;
    if (sieve->task.removed)
        sieve->task.removed(sieve->task.context, factor);
}

static bool remove_if_alive(sieve_t *sieve, factor_t factor)
{
    if (!band_is_alive(sieve->task.band, factor.index))
        return false;
    band_remove(sieve->task.band, factor.index);
    note_removal(sieve, factor);
    return true;
}

static bool report(sieve_t *sieve, err_t *err)
{
    const sieve_task_t *task = &sieve->task;
    sieve->reported = os_awake_clock();
    sieve->progress.fraction =
        (double)(sieve->progress.reached + 1 - task->from) / (double)(task->to + 1 - task->from);
    return !task->progress || task->progress(task->context, &sieve->progress) ||
           err_set(err, ERR_STOPPED, "the sieve was stopped");
}

static bool report_if_due(sieve_t *sieve, err_t *err)
{
    return os_awake_clock() - sieve->reported < ROUND_SECONDS || report(sieve, err);
}

/* A disk that fails costs only the chance to resume, so the sieve goes on. */
static void save(sieve_t *sieve)
{
    if (!sieve->journal)
        return;
    err_t err;
    bool ok = journal_save(sieve->journal, sieve->progress.reached, &sieve->unsaved, &err);
    if (ok)
        sieve->unsaved.count = 0;
    else if (!sieve->save_failed)
        log_warning("%s; sieving on without a checkpoint", err.message);
    sieve->save_failed = !ok;
    sieve->saved = os_awake_clock();
}

static void save_if_due(sieve_t *sieve)
{
    double now = os_awake_clock();
    double wait =
        fmin(fmax(SAVE_SHARE * (now - sieve->started), SAVE_SECONDS_MIN), SAVE_SECONDS_MAX);
    if (now - sieve->saved >= wait || (sieve->unsaved.count > ROUND_FACTORS && !sieve->save_failed))
        save(sieve);
}

/* Tiny factors are not saved: they are found again. */
static bool run_tiny(sieve_t *sieve, err_t *err)
{
    const sieve_task_t *task = &sieve->task;
    for (uint64_t p = task->from; p <= task->to && p <= FACTOR_TINY_MAX; p++) {
        sieve->progress.reached = p;
        if (!word_is_prime(p))
            continue;
        factor_remove_by(task->band, p, note_removal, sieve);
        if (!report_if_due(sieve, err))
            return false;
    }
    return true;
}

static bool replay(sieve_t *sieve, err_t *err)
{
    const band_t *band = sieve->task.band;
    factor_list_t factors = {0};
    bool ok = true;
    while (ok && sieve->journal &&
           journal_replay(sieve->journal, &sieve->progress.reached, &factors)) {
        for (size_t i = 0; i < factors.count; i++) {
            factor_t factor = factors.items[i];
            if (factor.index < band->size && band_has_factor(band, factor.index, factor.p))
                remove_if_alive(sieve, factor);
        }
        ok = report_if_due(sieve, err);
    }
    free(factors.items);
    return ok;
}

/* The round after one of this length, time and yield. It grows slowly enough to see trouble. */
static uint64_t next_length(uint64_t length, double seconds, size_t factors)
{
    double growth = fmin(ROUND_SECONDS / (seconds + 1e-9), ROUND_FACTORS / ((double)factors + 1));
    return (uint64_t)fmin((double)length * fmin(growth, 4), (double)FACTOR_MAX);
}

static bool run_round(sieve_t *sieve, finder_t *finder, uint64_t *length, factor_list_t *found,
                      err_t *err)
{
    uint64_t from = sieve->progress.reached + 1, left = sieve->task.to - sieve->progress.reached;
    uint64_t shortest = finder_shortest(finder, from);
    *length = MIN(MAX(*length, shortest), left);
    uint64_t to = from + *length - 1;
    double started = os_awake_clock();
    if (!finder_run(finder, from, &to, found, err))
        return false;
    for (size_t i = 0; i < found->count; i++)
        if (remove_if_alive(sieve, found->items[i]) && sieve->journal)
            factor_list_add(&sieve->unsaved, found->items[i]);
    sieve->progress.reached = to;
    *length = next_length(to + 1 - from, os_awake_clock() - started, found->count);

    save_if_due(sieve);
    if (report(sieve, err) || sieve->progress.reached == sieve->task.to)
        return true;
    save(sieve);
    return false;
}

/* Whether a p is left that is below some candidate. */
static bool has_work(sieve_t *sieve)
{
    const band_t *band = sieve->task.band;
    if (sieve->progress.reached >= sieve->task.to)
        return false;
    sieve->passed = band_next(band, sieve->passed);
    while (sieve->passed < band->size &&
           !band_exceeds(band, sieve->passed, sieve->progress.reached))
        sieve->passed = band_next(band, sieve->passed + 1);
    return sieve->passed < band->size;
}

static bool run_rounds(sieve_t *sieve, err_t *err)
{
    if (!has_work(sieve))
        return true;
    finder_t *finder = finder_new(sieve->task.band, sieve->task.kernel, sieve->task.threads);
    factor_list_t found = {0};
    uint64_t length = 0;
    bool ok = true;
    while (ok && has_work(sieve))
        ok = run_round(sieve, finder, &length, &found, err);
    free(found.items);
    finder_free(finder);

    /* The caller may yet fail to store the results. A short task never touches the disk. */
    if (ok && sieve->journal && journal_has_blocks(sieve->journal))
        save(sieve);
    return ok;
}

bool sieve_run(sieve_t *sieve, err_t *err)
{
    assert(sieve->started == 0);
    const sieve_task_t *task = &sieve->task;
    sieve->started = sieve->reported = sieve->saved = os_awake_clock();
    sieve->progress.reached = task->from > 0 ? task->from - 1 : 0;
    sieve->progress.alive = band_count(task->band);
    return run_tiny(sieve, err) && replay(sieve, err) && run_rounds(sieve, err);
}
