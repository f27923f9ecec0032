/* Running work on libuv's thread pool. Slow work takes turns on some of the threads, so that quick
 * work never waits behind it. */
#pragma once

#include "common/base/list.h"

#include <stdatomic.h>
#include <uv.h>

typedef enum {
    OFFLOAD_QUICK,
    OFFLOAD_SLOW, /* may take more than a second */
} offload_speed_t;

typedef struct {
    uv_loop_t *loop;
    const atomic_bool *stop;
    int slow_threads, slow_count; /* the count is of slow work that runs or waits */
    list_head_t waiting;          /* slow work that has no thread yet */
} offload_pool_t;

/* Sets the size of libuv's pool, so it comes before any other use of that. */
void offload_init(offload_pool_t *pool, uv_loop_t *loop, int slow_threads, const atomic_bool *stop);

/* Runs `work` on another thread, where it must not touch the coordinator's store, and then `done`
 * on the loop, outside any step. Once `*stop` is set, `work` may be skipped, and `done` should only
 * free. */
void offload(offload_pool_t *pool, offload_speed_t speed, void (*work)(void *data),
             void (*done)(void *data), void *data);
