/* A thread for one build at a time, apart from the pool that serves workers. When processors
 * are short it gives way to the loop and to that pool. */
#pragma once

#include "common/base/err.h"

#include <stdatomic.h>
#include <uv.h>

typedef struct {
    void (*work)(void *data); /* on the thread */
    void (*done)(void *data); /* then on the loop */
    void *data;

    /* The rest is its own. */
    uv_thread_t id;
    uv_sem_t wanted;
    uv_async_t finished;
    bool started;
    atomic_bool has_finished, closing;
} build_thread_t;

/* Runs `work`, which must not be under way. Fails if there is no thread yet and none can be made.
 */
bool build_thread_run(build_thread_t *thread, uv_loop_t *loop, err_t *err);

/* Waits for work that has begun, but calls no `done`. Run the loop before freeing the thread. */
void build_thread_close(build_thread_t *thread);
