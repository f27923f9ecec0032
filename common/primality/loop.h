/* The long loops of the named tests. This shows progress, stops on request, and resumes:
 *
 *     loop_t loop = {.steps = n - 2, .cost = 1, .state = {x}};
 *     while (loop_next(&loop, run))
 *         mod_mul_add(run->mod, x, 1, x, x, -2);
 *
 * A test resumes by running again from its start. Each loop has a checkpoint of its own, known by
 * its place in the run, so those that had finished end at once with the state that they had. A
 * change to the order or the state of a test's loops therefore needs a new LOOP_LAYOUT. */
#pragma once

#include "common/primality/checkpoint.h"
#include "common/primality/run.h"

#define LOOP_LAYOUT 1
#define LOOP_MAX_STATE 4

typedef struct {
    /* Set by the caller, the rest being zero. */
    uint64_t steps;
    unsigned cost;                    /* products in a step */
    residue_t *state[LOOP_MAX_STATE]; /* all that one step hands to the next; NULLs are skipped */

    uint64_t done; /* steps before the current one */

    /* Private. */
    run_t *run;
    uint64_t taken;   /* steps since the last call */
    uint64_t poll_at; /* the end of the current stride */
    char *identity;
    task_t task;
    checkpoint_state_t saved;
    checkpoint_t *checkpoint;
} loop_t;

/* Whether to take another step. Once it says no, the loop has ended. */
bool loop_next(loop_t *loop, run_t *run);

/* The same for a loop that takes many steps at once: how many to take now, or 0. */
uint64_t loop_next_stride(loop_t *loop, run_t *run);

/* Ends a loop early. */
void loop_leave(loop_t *loop);
