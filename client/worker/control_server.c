/* The worker's end of the socket that control.h describes. */
#include "client/worker/control.h"
#include "client/worker/state.h"
#include "client/worker/status.h"
#include "common/base/log.h"
#include "common/base/memory.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    BACKLOG = 16
};

typedef struct caller {
    uv_pipe_t pipe;
    uv_write_t write;
    char line[32];
    size_t length;
    char *answer;
    LIST_ENTRY(caller) link;
} caller_t;

typedef struct control {
    uv_pipe_t listener;
    LIST_HEAD(, caller) callers;
} control_t;

static void on_hung_up(uv_handle_t *handle)
{
    caller_t *caller = handle->data;
    free(caller->answer);
    free(caller);
}

static void hang_up(caller_t *caller)
{
    if (uv_is_closing((uv_handle_t *)&caller->pipe))
        return;
    LIST_REMOVE(caller, link);
    uv_close((uv_handle_t *)&caller->pipe, on_hung_up);
}

static void on_written(uv_write_t *write, int status)
{
    (void)status;
    hang_up(write->handle->data);
}

static const char *state_of(const worker_t *worker)
{
    if (worker->ending != ENDING_NONE)
        return worker->ending == ENDING_FINISH ? "finishing" : "stopping";
    if (worker->is_paused || worker->resting)
        return worker->is_paused ? "paused" : worker->resting;
    return worker->crew.threads > 0 ? "working" : "waiting for work";
}

static void answer(worker_t *worker, caller_t *caller)
{
    const err_t *trouble = &worker->link.trouble;
    json_t *status = status_describe(worker->identity, &worker->spool, state_of(worker),
                                     trouble->kind == ERR_NONE ? NULL : trouble->message);
    caller->answer = json_dumps(status, JSON_COMPACT);
    json_decref(status);
    uv_buf_t parts[] = {uv_buf_init(caller->answer, (unsigned)strlen(caller->answer)),
                        uv_buf_init((char *)"\n", 1)};
    if (uv_write(&caller->write, (uv_stream_t *)&caller->pipe, parts, 2, on_written) != 0)
        hang_up(caller);
}

/* A second descriptor, never closed, holds the caller until the process and its lock are gone. */
static void hold_until_exit(caller_t *caller)
{
    uv_os_fd_t fd;
    if (uv_fileno((uv_handle_t *)&caller->pipe, &fd) != 0 || fcntl(fd, F_DUPFD_CLOEXEC, 0) < 0)
        log_debug("'curio stop' will not wait");
}

static void obey(worker_t *worker, caller_t *caller)
{
    static const ending_t endings[ORDER_COUNT] = {[ORDER_FINISH] = ENDING_FINISH,
                                                  [ORDER_HAND_BACK] = ENDING_HAND_BACK,
                                                  [ORDER_STOP] = ENDING_KEEP};
    order_t order = ORDER_STATUS; /* for one from a later release too */
    for (order_t known = 0; known < ORDER_COUNT; known++)
        if (strcmp(caller->line, order_names[known]) == 0)
            order = known;
    if (order == ORDER_PAUSE || order == ORDER_RESUME) {
        worker->is_paused = order == ORDER_PAUSE;
        worker_advance(worker);
    }
    if (order >= ORDER_HAND_BACK)
        hold_until_exit(caller);
    worker_end(worker, endings[order]);
    if (!uv_is_closing((uv_handle_t *)&caller->pipe))
        answer(worker, caller);
    worker_advance(worker);
}

static void on_room_needed(uv_handle_t *handle, size_t suggested, uv_buf_t *room)
{
    (void)suggested;
    caller_t *caller = handle->data;
    *room = uv_buf_init(caller->line + caller->length,
                        (unsigned)(sizeof caller->line - caller->length));
}

static void on_read(uv_stream_t *stream, ssize_t count, const uv_buf_t *room)
{
    (void)room;
    caller_t *caller = stream->data;
    if (count < 0) {
        hang_up(caller);
        return;
    }
    caller->length += (size_t)count;
    char *end = memchr(caller->line, '\n', caller->length);
    if (!end)
        return;
    *end = '\0';
    uv_read_stop(stream);
    obey(stream->loop->data, caller);
}

static void on_call(uv_stream_t *listener, int status)
{
    if (status != 0)
        return;
    control_t *control = listener->data;
    caller_t *caller = mem_alloc(1, sizeof *caller);
    uv_pipe_init(listener->loop, &caller->pipe, 0);
    caller->pipe.data = caller;
    LIST_INSERT_HEAD(&control->callers, caller, link);
    if (uv_accept(listener, (uv_stream_t *)&caller->pipe) != 0 ||
        uv_read_start((uv_stream_t *)&caller->pipe, on_room_needed, on_read) != 0)
        hang_up(caller);
}

void control_start(worker_t *worker)
{
    const char *folder = worker->config->home->path;
    int fd = control_socket(folder, true);
    if (fd < 0) {
        log_warning("status, pause and stop cannot reach this worker: no socket in %s: %s", folder,
                    strerror(errno));
        return;
    }
    control_t *control = worker->control = mem_alloc(1, sizeof *control);
    uv_pipe_init(&worker->loop, &control->listener, 0);
    control->listener.data = control;
    uv_pipe_open(&control->listener, fd);
    uv_listen((uv_stream_t *)&control->listener, BACKLOG, on_call);
}

static void on_closed(uv_handle_t *listener)
{
    free(listener->data);
}

void control_stop(worker_t *worker)
{
    control_t *control = worker->control;
    if (!control)
        return;
    while (!LIST_EMPTY(&control->callers))
        hang_up(LIST_FIRST(&control->callers));
    char *path = mem_printf("%s/" CONTROL_SOCKET, worker->config->home->path);
    unlink(path);
    free(path);
    uv_close((uv_handle_t *)&control->listener, on_closed);
    worker->control = NULL;
}
