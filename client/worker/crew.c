/* Starts and stops the threads that compute: one for each running job. */
#include "client/worker/state.h"

#include "client/worker/compute.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/number/number.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* A job is restarted with more threads only if it has this long to go, since that costs a
 * checkpoint and a new set-up. */
#define WIDEN_SECONDS 60.0

typedef struct runner {
    pthread_t thread;
    job_t *job;
    uv_async_t *wake;
    compute_options_t options;
    int most_threads;
    int threads; /* that it holds: none once the job has ended and only waits for the disk */
    _Atomic double share;
    atomic_bool has_ended, has_saved;
} runner_t;

static void wake_loop(void *context)
{
    uv_async_send(((runner_t *)context)->wake);
}

static void *run(void *context)
{
    runner_t *runner = context;
    compute_job(runner->job, &runner->options);
    runner->has_ended = job_has_ended(runner->job);
    wake_loop(runner);
    job_save(runner->job);
    runner->has_saved = true;
    wake_loop(runner);
    return NULL;
}

int crew_threads_of(const job_t *job)
{
    return job->runner ? job->runner->threads : 0;
}

typedef struct {
    int usual; /* while there is work for every core */
    int most;
} width_t;

static width_t width_of(const worker_config_t *config, const job_t *job)
{
    sparse_t sparse;
    err_t ignored;
    if (job->unit.candidates.count == 0)
        return (width_t){1, 1};
    if (config->threads_per_job) {
        int threads = MIN(config->threads_per_job, config->machine.threads);
        return (width_t){threads, threads};
    }
    if (!number_parse_sparse(&sparse, job->unit.candidates.items[0].number, &ignored))
        return (width_t){1, 1};
    size_t bytes = mod_working_set(&sparse);
    return (width_t){plan_threads(&config->machine, job->digits, bytes),
                     plan_most_threads(&config->machine, bytes)};
}

/* A job that wants more than there is runs alone, and makes do. */
static uint64_t memory_of(const worker_t *worker, const job_t *job)
{
    return MIN(job->memory, worker->config->machine.memory);
}

static int count_waiting(const worker_t *worker)
{
    int count = 0;
    for (job_t *job = spool_first(&worker->spool); job; job = spool_next(job))
        count += !job->runner && !job_has_ended(job);
    return count;
}

/* The cores that a job may take because no other work would use them. */
static int spare_threads(worker_t *worker)
{
    int free_threads = worker->config->machine.threads - worker->crew.threads;
    if (free_threads <= 0 || !lease_is_dry(worker))
        return 0;
    int waiting = count_waiting(worker);
    return waiting > 1 ? free_threads / waiting : free_threads;
}

/* False if the machine has no room for the job now. One job alone always has room. */
static bool start(worker_t *worker, job_t *job)
{
    const worker_config_t *config = worker->config;
    crew_t *crew = &worker->crew;
    if (crew->threads >= config->machine.threads)
        return false;
    width_t width = width_of(config, job);
    int threads = MAX(width.usual, MIN(width.most, spare_threads(worker)));
    if (crew->threads > 0 && (crew->threads + threads > config->machine.threads ||
                              crew->memory + memory_of(worker, job) > config->machine.memory))
        return false;

    runner_t *runner = mem_alloc(1, sizeof *runner);
    runner->job = job;
    runner->wake = &worker->wake;
    runner->threads = threads;
    runner->most_threads = width.most;
    runner->share = 1;
    runner->options = (compute_options_t){
        .arithmetic = {.kernel = config->kernel, .threads = threads},
        .max_digits = plan_max_digits(&config->machine),
        .memory = config->machine.memory,
        .share = &runner->share,
        .found = wake_loop,
        .context = runner,
    };
    job->stop = false;
    int status = pthread_create(&runner->thread, NULL, run, runner);
    if (status != 0) {
        log_warning("cannot start a thread: %s", strerror(status));
        free(runner);
        return false;
    }
    log_debug("unit %" PRId64 " starts on %d threads", job->unit.lease, threads);
    job->runner = runner;
    crew->runners++;
    crew->threads += threads;
    crew->memory += memory_of(worker, job);
    crew->last_threads = width.usual;
    return true;
}

static void note_end(worker_t *worker, const job_t *job)
{
    const report_t *report = &job->report;
    const char *kind = unit_kind_names[job->unit.kind];
    if (report->status == REPORT_FAILED) {
        log_warning("unit %" PRId64 " failed: %s", report->lease, report->reason);
        backoff_fail(&worker->crew.after_failure, worker->now);
    } else if (report->status == REPORT_DONE) {
        size_t count = report->results.count + report->factors.count;
        if (!worker->config->is_quiet)
            log_info("unit %" PRId64 " done: %s, %zu %s%s in %s", report->lease, kind, count,
                     job->unit.kind == UNIT_SIEVE ? "factor" : "number", count == 1 ? "" : "s",
                     value_format_duration(report->seconds).text);
        worker->crew.after_failure = (backoff_t){0};
    }
}

static void collect(worker_t *worker, job_t *job)
{
    runner_t *runner = job->runner;
    bool has_saved = runner->has_saved;
    if ((runner->has_ended || has_saved) && runner->threads > 0) {
        worker->crew.threads -= runner->threads;
        worker->crew.memory -= memory_of(worker, job);
        runner->threads = 0;
        note_end(worker, job);
    }
    if (has_saved) {
        pthread_join(runner->thread, NULL);
        free(runner);
        job->runner = NULL;
        worker->crew.runners--;
    }
}

void crew_collect(worker_t *worker)
{
    for (job_t *job = spool_first(&worker->spool); job; job = spool_next(job))
        if (job->runner)
            collect(worker, job);
}

static bool is_to_hand_back(const worker_t *worker, job_t *job)
{
    if (worker->ending == ENDING_FINISH && !job->runner && job->report.seconds == 0)
        return true;
    return job->unwanted || worker->ending == ENDING_HAND_BACK;
}

/* Stops one large job, which then starts again from its checkpoint with the spare cores too. */
static void widen(worker_t *worker)
{
    job_t *chosen = NULL;
    for (job_t *job = spool_first(&worker->spool); job; job = spool_next(job)) {
        if (job->runner && job->stop)
            return;
        if (job->runner && crew_threads_of(job) < job->runner->most_threads &&
            job_progress(job).seconds_left > WIDEN_SECONDS &&
            (!chosen || crew_threads_of(job) < crew_threads_of(chosen)))
            chosen = job;
    }
    if (chosen && spare_threads(worker) > 0)
        chosen->stop = true;
}

static void give_way(worker_t *worker)
{
    int free_cores = courtesy_free_cores(&worker->crew.courtesy, system_awake_clock());
    for (job_t *job = spool_first(&worker->spool); job; job = spool_next(job)) {
        int threads = crew_threads_of(job);
        if (threads > 0)
            job->runner->share = courtesy_share(free_cores, threads);
        free_cores -= threads;
    }
    worker_is_due(worker, worker->now + COURTESY_SECONDS);
}

void crew_advance(worker_t *worker)
{
    worker_mode_t mode = worker->config->mode;
    bool may_run = (mode == WORKER_WORK || mode == WORKER_OFFLINE) && !worker->resting &&
                   worker->ending <= ENDING_FINISH;
    bool has_room = may_run; /* jobs start in order, so that a large one cannot be starved */
    for (job_t *job = spool_first(&worker->spool); job; job = spool_next(job)) {
        if (job->runner) {
            if (!may_run || is_to_hand_back(worker, job))
                job->stop = true;
        } else if (job_has_ended(job)) {
            continue;
        } else if (is_to_hand_back(worker, job)) {
            job_end(job, REPORT_RELEASED, NULL);
            job_save(job);
        } else if (has_room) {
            has_room = start(worker, job);
        }
    }
    if (has_room)
        widen(worker);
    if (worker->config->gives_way && worker->crew.runners > 0)
        give_way(worker);
}
