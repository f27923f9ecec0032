/* What a long computation is given besides its numbers. All zeros means the default arithmetic,
 * no reports, no way to stop and no checkpoints. Callbacks run on the computing thread. */
#pragma once

#include "common/arith/mod.h"

#include <stdatomic.h>
#include <stdint.h>

/* A `checkpoint_seconds` for tests: save every few dozen steps, however small the number. */
#define TASK_SAVE_ALWAYS (-1.0)

typedef struct {
    const char *stage; /* such as "Fermat test"; `done` starts again with each stage */
    uint64_t done;     /* steps, those before a resumption included; a roll-back lowers it */
    uint64_t total;
    bool is_prelude; /* the stage is next to nothing of the whole */
} task_progress_t;

typedef struct {
    mod_options_t arithmetic;

    /* Once another thread or a signal handler sets this, the computation saves its state and fails
     * with ERR_STOPPED, within a second. */
    const atomic_bool *stop;

    /* Called at most about ten times a second, and never in a stage that is shorter than that. */
    void (*progress)(void *context, const task_progress_t *progress);

    /* One line about something that was survived: a resumption, a damaged checkpoint, a failed
     * save, a roll-back. */
    void (*notice)(void *context, const char *message);
    void *context;

    /* The folder for checkpoints, made when it is first needed; NULL for none. They stay until
     * checkpoint_discard(), which the caller owes once the result is safe. */
    const char *checkpoint_dir;
    double checkpoint_seconds; /* between saves; 0 for 10 at first, then a minute or more */
} task_t;

static inline bool task_stopping(const task_t *task)
{
    return task->stop && atomic_load(task->stop);
}

/* Fails with ERR_STOPPED if the task has been asked to stop. */
bool task_proceed(const task_t *task, err_t *err);

void task_notice(const task_t *task, const char *format, ...) PRINTF_LIKE(2, 3);
