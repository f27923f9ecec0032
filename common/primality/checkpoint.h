/* Makes a long loop mod N resumable, stoppable and visible. The loop names its state once:
 *
 *     uint64_t done = 0;
 *     checkpoint_state_t state = {.method = "lehmer-mersenne", .stage = "Lucas-Lehmer test",
 *                                 .residues = &x, .residue_count = 1,
 *                                 .done = &done, .total = p - 2};
 *     checkpoint_t *checkpoint = checkpoint_open(task, mod, &state, err);
 *     bool ok = checkpoint != NULL;
 *     while (ok && done < state.total) {
 *         uint64_t steps = checkpoint_stride(checkpoint);
 *         mod_square_steps(mod, x, -2, steps);
 *         done += steps;
 *         ok = checkpoint_poll(checkpoint, err);
 *     }
 *     checkpoint_close(checkpoint);
 *
 * Residues are stored as integers, so any kernel resumes what any other saved. A long loop saves
 * its final state too, so a test may be a sequence of loops, each with a method of its own: run
 * again, the finished ones end at once. Numbers under 5,000 digits never touch the disk. */
#pragma once

#include "common/primality/task.h"

typedef struct checkpoint checkpoint_t;

typedef struct {
    /* With N, this identifies the loop, so it holds every parameter that the state depends on, as
     * in "rw-cor1 q=11 step 2". Its spelling is part of the stored format. NULL saves nothing. */
    const char *method;
    const char *stage; /* for people */

    residue_t *const *residues;
    size_t residue_count;
    uint64_t *done; /* steps so far, at most `total` */
    uint64_t total;
    uint64_t *counters; /* any further state, or NULL */
    size_t counter_count;

    /* Optional: makes files that the state refers to durable, before each save. */
    bool (*before_save)(void *context, err_t *err);
    void *context;
} checkpoint_state_t;

/* Locks the checkpoint and, if a good one exists, overwrites the state with it. Fails if the same
 * loop is running elsewhere, the folder is unusable or the file is from a newer release.
 * What `state` points to must outlive the checkpoint. */
checkpoint_t *checkpoint_open(const task_t *task, mod_t *mod, const checkpoint_state_t *state,
                              err_t *err);

/* The steps to take before the next poll: some tens of milliseconds' worth, and no more than are
 * left. Taking fewer is fine. */
uint64_t checkpoint_stride(const checkpoint_t *checkpoint);

/* Call it when the state is consistent. Reports progress and saves when that is due. It fails only
 * with ERR_STOPPED, and never after the last step: a save that fails is a notice, and work goes on.
 * It costs one reading of the clock otherwise. */
bool checkpoint_poll(checkpoint_t *checkpoint, err_t *err);

/* The file's path, or NULL if nothing is saved. PATH.points is discarded along with it. */
const char *checkpoint_path(const checkpoint_t *checkpoint);

/* Unlocks, and leaves the files. Accepts NULL. */
void checkpoint_close(checkpoint_t *checkpoint);

/* Whether some loop mod N has been begun before, and not discarded. */
bool checkpoint_exists(const task_t *task, const mpz_t n);

/* Removes the checkpoints of every method for N, except any in use. Call it once the result is
 * safe, and before a test is repeated because its answer is in doubt. */
void checkpoint_discard(const task_t *task, const mpz_t n);
