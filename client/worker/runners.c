#include "client/worker/runners.h"

#include "client/worker/compute.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/number/number.h"
#include "common/os/clock.h"
#include "common/os/file.h"

#include <assert.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* A job is restarted with more threads only if it has this long to go, since that costs a
 * checkpoint and a new set-up. */
#define WIDEN_SECONDS 60.0

typedef struct runner {
    uv_thread_t thread;
    job_t *job;
    compute_options_t options;
    int most_threads;
    uint64_t memory;
    atomic_bool has_ended, has_saved;
} runner_t;

static void run(void *context)
{
    runner_t *runner = context;
    compute_job(runner->job, &runner->options);
    runner->has_ended = job_has_ended(runner->job);
    uv_async_send(runner->options.wake);
    job_save(runner->job);
    runner->has_saved = true;
    uv_async_send(runner->options.wake);
}

typedef struct {
    int usual; /* while there is work for every core */
    int most;
} width_t;

static width_t width_of(const worker_config_t *config, const job_t *job)
{
    sparse_t sparse;
    err_t ignored;
    bool has_numbers = job->unit.candidates.count > 0;
    if (has_numbers && config->threads_per_job) {
        int threads = MIN(config->threads_per_job, config->machine.threads);
        return (width_t){threads, threads};
    }
    if (!has_numbers)
        return (width_t){1, 1};
    size_t bytes = number_parse_terms(&sparse, job->unit.candidates.items[0].number, &ignored)
                       ? mod_working_set(&sparse)
                       : mod_dense_working_set(job->digits);
    return (width_t){resources_threads(&config->machine, job->digits, bytes),
                     resources_most_threads(&config->machine, bytes)};
}

/* The cores that a job may take because no other work would use them. */
static int spare_threads(const runners_t *runners)
{
    int free_threads = runners->config->machine.threads - runners->threads, waiting = 0;
    for (job_t *job = runners->spool->first; job; job = job->next)
        waiting += job_is_waiting(job);
    return waiting > 1 ? free_threads / waiting : free_threads;
}

/* False if the machine has no room for the job now. One job alone always has room. */
static bool start(runners_t *runners, job_t *job, bool is_dry)
{
    const worker_config_t *config = runners->config;
    if (runners->threads >= config->machine.threads)
        return false;
    width_t width = width_of(config, job);
    int spare = is_dry ? spare_threads(runners) : 0;
    int threads = MAX(width.usual, MIN(width.most, spare));
    /* A job that wants more than there is runs alone, and makes do. */
    uint64_t memory = MIN(job->memory, config->machine.memory);
    if (runners->threads > 0 && (runners->threads + threads > config->machine.threads ||
                                 runners->memory + memory > config->machine.memory))
        return false;

    runner_t *runner = mem_alloc(1, sizeof *runner);
    mod_options_t arithmetic = {.kernel = config->kernel, .threads = threads};
    runner->job = job;
    runner->options = (compute_options_t){arithmetic, &config->machine, runners->wake};
    runner->most_threads = width.most;
    runner->memory = memory;
    job->share = 1;
    job->stop = false;
    if (!os_check(uv_thread_create(&runner->thread, run, runner))) {
        log_warning("cannot start a thread: %s", strerror(errno));
        free(runner);
        return false;
    }
    log_debug("unit %" PRId64 " starts on %d threads", job->unit.lease, threads);
    job->runner = runner;
    job->threads = threads;
    runners->count++;
    runners->threads += threads;
    runners->memory += memory;
    runners->width = width.usual;
    return true;
}

static void note_end(runners_t *runners, const job_t *job, double now)
{
    const report_t *report = &job->report;
    const char *kind = unit_kind_names[job->unit.kind];
    if (report->status == REPORT_FAILED) {
        log_warning("unit %" PRId64 " failed: %s", report->lease, report->reason);
        backoff_fail(&runners->after_failure, now);
    } else if (report->status == REPORT_DONE) {
        size_t count = report->results.count + report->factors.count;
        if (!runners->config->is_quiet)
            log_info("unit %" PRId64 " done: %s, %zu %s%s in %s", report->lease, kind, count,
                     job->unit.kind == UNIT_SIEVE ? "factor" : "number", count == 1 ? "" : "s",
                     value_format_duration(report->seconds).text);
        runners->after_failure = (backoff_t){0};
    }
}

void runners_collect(runners_t *runners, double now)
{
    for (job_t *job = runners->spool->first; job; job = job->next) {
        runner_t *runner = job->runner;
        bool has_saved = runner && runner->has_saved;
        if (runner && job->threads > 0 && (has_saved || runner->has_ended)) {
            runners->threads -= job->threads;
            runners->memory -= runner->memory;
            job->threads = 0;
            note_end(runners, job, now);
        }
        if (has_saved) {
            uv_thread_join(&runner->thread);
            free(runner);
            job->runner = NULL;
            runners->count--;
        }
    }
    assert(runners->count > 0 || (runners->threads == 0 && runners->memory == 0));
}

/* Stops one large job, which then starts again from its checkpoint with the spare cores too. */
static void widen(runners_t *runners)
{
    job_t *chosen = NULL;
    for (job_t *job = runners->spool->first; job; job = job->next) {
        if (job->runner && job->stop)
            return;
        if (job->runner && job->threads < job->runner->most_threads &&
            job->seconds_left > WIDEN_SECONDS && (!chosen || job->threads < chosen->threads))
            chosen = job;
    }
    if (chosen && spare_threads(runners) > 0)
        chosen->stop = true;
}

static void give_way(runners_t *runners)
{
    int free_cores = throttle_free_cores(&runners->throttle, os_awake_clock());
    for (job_t *job = runners->spool->first; job; job = job->next) {
        if (job->threads > 0)
            job->share = throttle_share(free_cores, job->threads);
        free_cores -= job->threads;
    }
}

void runners_advance(runners_t *runners, ending_t ending, bool may_run, bool is_dry)
{
    bool has_room = may_run; /* jobs start in order, so that a large one cannot be starved */
    for (job_t *job = runners->spool->first; job; job = job->next) {
        bool hands_back = job->unwanted || ending == ENDING_HAND_BACK;
        if (job->runner) {
            if (!may_run || hands_back)
                job->stop = true;
        } else if (job_has_ended(job)) {
            continue;
        } else if (hands_back || (ending == ENDING_FINISH && job->report.seconds == 0)) {
            job_end(job, REPORT_RELEASED, NULL);
            job_save(job);
        } else if (has_room) {
            has_room = start(runners, job, is_dry);
        }
    }
    if (has_room && is_dry)
        widen(runners);
    if (runners->config->gives_way && runners->count > 0)
        give_way(runners);
}
