#include "server/api/public_builder.h"

#include "common/os/process.h"

#include <stdlib.h>

static void on_thread(void *data)
{
    builder_t *builder = data;
    os_lower_priority();
    for (uv_sem_wait(&builder->wanted); !builder->closing; uv_sem_wait(&builder->wanted)) {
        builder->work(builder->data);
        builder->has_finished = true;
        uv_async_send(&builder->finished);
    }
}

static void on_finished(uv_async_t *finished)
{
    builder_t *builder = finished->data;
    if (atomic_exchange(&builder->has_finished, false))
        builder->done(builder->data);
}

static bool start(builder_t *builder, uv_loop_t *loop, err_t *err)
{
    if (uv_sem_init(&builder->wanted, 0) != 0)
        abort(); /* only for a count that is too large */
    int status = uv_thread_create(&builder->thread, on_thread, builder);
    if (status != 0) {
        uv_sem_destroy(&builder->wanted);
        return err_set(err, ERR_SYSTEM, "cannot start a thread: %s", uv_strerror(status));
    }
    uv_async_init(loop, &builder->finished, on_finished);
    builder->finished.data = builder;
    builder->started = true;
    return true;
}

bool builder_run(builder_t *builder, uv_loop_t *loop, err_t *err)
{
    if (!builder->started && !start(builder, loop, err))
        return false;
    uv_sem_post(&builder->wanted);
    return true;
}

void builder_close(builder_t *builder)
{
    if (!builder->started)
        return;
    builder->closing = true;
    uv_sem_post(&builder->wanted);
    uv_thread_join(&builder->thread);
    uv_sem_destroy(&builder->wanted);
    uv_close((uv_handle_t *)&builder->finished, NULL);
}
