#include "server/api/public_thread.h"

#include "common/os/process.h"

#include <assert.h>

static void on_thread(void *data)
{
    build_thread_t *thread = data;
    os_lower_priority();
    for (uv_sem_wait(&thread->wanted); !thread->closing; uv_sem_wait(&thread->wanted)) {
        thread->work(thread->data);
        thread->has_finished = true;
        uv_async_send(&thread->finished);
    }
}

static void on_finished(uv_async_t *finished)
{
    build_thread_t *thread = finished->data;
    if (atomic_exchange(&thread->has_finished, false))
        thread->done(thread->data);
}

static bool start(build_thread_t *thread, uv_loop_t *loop, err_t *err)
{
    int status = uv_sem_init(&thread->wanted, 0);
    assert(status == 0); /* it fails only for a count that is too large */
    status = uv_thread_create(&thread->id, on_thread, thread);
    if (status != 0) {
        uv_sem_destroy(&thread->wanted);
        return err_set(err, ERR_SYSTEM, "cannot start a thread: %s", uv_strerror(status));
    }
    uv_async_init(loop, &thread->finished, on_finished);
    thread->finished.data = thread;
    thread->started = true;
    return true;
}

bool build_thread_run(build_thread_t *thread, uv_loop_t *loop, err_t *err)
{
    if (!thread->started && !start(thread, loop, err))
        return false;
    uv_sem_post(&thread->wanted);
    return true;
}

void build_thread_close(build_thread_t *thread)
{
    if (!thread->started)
        return;
    thread->closing = true;
    uv_sem_post(&thread->wanted);
    uv_thread_join(&thread->id);
    uv_sem_destroy(&thread->wanted);
    uv_close((uv_handle_t *)&thread->finished, NULL);
}
