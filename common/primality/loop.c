#include "common/primality/loop.h"

#include "common/base/memory.h"
#include "common/primality/fermat.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* A loop of fewer products is run again rather than saved: one conversion would cost more. */
#define LEAST_SAVED_PRODUCTS 32

/* Turns the progress of one loop into that of the whole test, counted in products. */
static void report_progress(void *context, const task_progress_t *progress)
{
    const loop_t *loop = context;
    const run_t *run = loop->run;
    const task_t *task = run->setup.task;
    double end_of_loop = run->spent + (double)progress->total * loop->cost;
    task_progress_t whole = {
        .stage = progress->stage,
        .done = (uint64_t)run->spent + progress->done * loop->cost,
        .total = (uint64_t)fmax(run->expected, end_of_loop),
    };
    task->progress(task->context, &whole);
}

static void pass_notice(void *context, const char *message)
{
    const loop_t *loop = context;
    task_notice(loop->run->setup.task, "%s", message);
}

/* Names everything but N that the state depends on: the test, how it sees N, and its parameters. */
static char *identify(const run_t *run, uint64_t steps)
{
    char *identity = NULL;
    size_t size = 0;
    FILE *stream = mem_stream(&identity, &size);
    const params_t *params = run->setup.params;
    (void)fprintf(stream, "%s%s%s layout %d loop %u of %" PRIu64 " steps", run->result->method,
                  run->setup.automatic ? " auto" : "", run->setup.repeat ? " repeat" : "",
                  LOOP_LAYOUT, run->loops, steps);
    const sparse_t *terms = &run->setup.number->sparse;
    uint64_t base = terms->divisor ? 2 : terms->base; /* as for a number without terms */
    (void)fprintf(stream, " shape %" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%" PRIX64, base, run->shape.n,
                  run->shape.m, fermat_res64(run->shape.d));
    for (param_t param = 0; param < PARAM_COUNT; param++) {
        /* R may be as long as N, so a remainder by the prime 2^61-1 stands for each value. */
        if (params_has(params, param))
            (void)fprintf(stream, " %d=%lX", (int)param,
                          mpz_fdiv_ui(params->values[param], (1UL << 61) - 1));
    }
    for (size_t i = 0; i < params->prime_count; i++)
        (void)fprintf(stream, " %lu", params->primes[i]);
    (void)fclose(stream);
    return identity;
}

static void begin(loop_t *loop, run_t *run)
{
    loop->run = run;
    if (!run->ok || loop->steps * loop->cost < LEAST_SAVED_PRODUCTS)
        return;
    size_t count = 0;
    for (size_t i = 0; i < LOOP_MAX_STATE; i++) {
        if (loop->state[i])
            loop->state[count++] = loop->state[i];
    }
    run->loops++;
    loop->identity = identify(run, loop->steps);
    loop->task = *run->setup.task;
    loop->task.progress = loop->task.progress ? report_progress : NULL;
    loop->task.notice = pass_notice;
    loop->task.context = loop;
    loop->saved = (checkpoint_state_t){
        .method = loop->identity,
        .stage = run->result->method,
        .residues = loop->state,
        .residue_count = count,
        .done = &loop->done,
        .total = loop->steps,
    };
    loop->checkpoint = checkpoint_open(&loop->task, run->mod, &loop->saved, run->err);
    run->ok = loop->checkpoint != NULL;
}

void loop_leave(loop_t *loop)
{
    checkpoint_close(loop->checkpoint);
    free(loop->identity);
    loop->run->spent += (double)loop->done * loop->cost;
}

bool loop_next(loop_t *loop, run_t *run)
{
    if (!loop->run) {
        begin(loop, run);
    } else {
        loop->done += loop->taken;
        if (loop->checkpoint && loop->done == loop->poll_at)
            run->ok = checkpoint_poll(loop->checkpoint, run->err);
    }
    if (!run->ok || loop->done == loop->steps) {
        loop_leave(loop);
        return false;
    }
    if (loop->done >= loop->poll_at)
        loop->poll_at =
            loop->checkpoint ? loop->done + checkpoint_stride(loop->checkpoint) : loop->steps;
    loop->taken = 1;
    return true;
}

uint64_t loop_next_stride(loop_t *loop, run_t *run)
{
    if (!loop_next(loop, run))
        return 0;
    loop->taken = loop->poll_at - loop->done;
    return loop->taken;
}
