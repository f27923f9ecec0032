#include "server/core/offload.h"

#include "common/base/memory.h"

#include <stdlib.h>

#define QUICK_THREADS 2

typedef struct {
    list_link_t link;
    uv_work_t request;
    offload_pool_t *pool;
    offload_speed_t speed;
    void (*work)(void *data);
    void (*done)(void *data);
    void *data;
} offloaded_t;

void offload_init(offload_pool_t *pool, uv_loop_t *loop, int slow_threads, const atomic_bool *stop)
{
    *pool = (offload_pool_t){loop, stop, .slow_threads = slow_threads};
    char size[16];
    snprintf(size, sizeof size, "%d", slow_threads + QUICK_THREADS);
    uv_os_setenv("UV_THREADPOOL_SIZE", size);
}

static void on_thread(uv_work_t *request)
{
    offloaded_t *item = request->data;
    if (!*item->pool->stop)
        item->work(item->data);
}

static void on_done(uv_work_t *request, int status)
{
    (void)status;
    offloaded_t *item = request->data;
    if (item->speed == OFFLOAD_SLOW && --item->pool->slow_count >= item->pool->slow_threads) {
        offloaded_t *next = item->pool->waiting.first;
        list_remove(&item->pool->waiting, next);
        uv_queue_work(item->pool->loop, &next->request, on_thread, on_done);
    }
    item->done(item->data);
    free(item);
}

void offload(offload_pool_t *pool, offload_speed_t speed, void (*work)(void *data),
             void (*done)(void *data), void *data)
{
    offloaded_t *item = mem_alloc(1, sizeof *item);
    *item = (offloaded_t){.request.data = item, .pool = pool, speed, work, done, data};
    if (speed == OFFLOAD_SLOW && ++pool->slow_count > pool->slow_threads)
        list_insert(&pool->waiting, pool->waiting.last, item);
    else
        uv_queue_work(pool->loop, &item->request, on_thread, on_done);
}
