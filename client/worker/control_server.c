#include "client/worker/control_server.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/os/file.h"
#include "common/os/socket.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define BACKLOG 16

struct control_caller {
    control_server_t *server;
    control_caller_t *next;
    uv_pipe_t pipe;
    uv_write_t write;
    char line[32];
    size_t length;
    char *answer;
};

static void on_hung_up(uv_handle_t *handle)
{
    control_caller_t *caller = handle->data;
    free(caller->answer);
    free(caller);
}

static void hang_up(control_caller_t *caller)
{
    if (uv_is_closing((uv_handle_t *)&caller->pipe))
        return;
    control_caller_t **place = &caller->server->callers;
    while (*place != caller)
        place = &(*place)->next;
    *place = caller->next;
    uv_close((uv_handle_t *)&caller->pipe, on_hung_up);
}

static void on_written(uv_write_t *write, int status)
{
    (void)status;
    hang_up(write->handle->data);
}

void control_answer(control_caller_t *caller, json_t *status)
{
    caller->answer = json_dumps(status, JSON_COMPACT);
    json_decref(status);
    uv_buf_t parts[] = {uv_buf_init(caller->answer, (unsigned)strlen(caller->answer)),
                        uv_buf_init((char *)"\n", 1)};
    if (uv_is_closing((uv_handle_t *)&caller->pipe) ||
        uv_write(&caller->write, (uv_stream_t *)&caller->pipe, parts, 2, on_written) != 0)
        hang_up(caller);
}

/* A second descriptor, never closed, holds the caller until the process and its lock are gone. */
static void hold_until_exit(control_caller_t *caller)
{
    uv_os_fd_t fd;
    if (uv_fileno((uv_handle_t *)&caller->pipe, &fd) != 0 || os_duplicate(fd) < 0)
        log_debug("'curio stop' will not wait");
}

static void pass_on(control_caller_t *caller)
{
    order_t order = ORDER_STATUS; /* for one from a later release too */
    for (order_t known = 0; known < ORDER_COUNT; known++)
        if (strcmp(caller->line, order_names[known]) == 0)
            order = known;
    if (order >= ORDER_HAND_BACK)
        hold_until_exit(caller);
    caller->server->ordered(caller->server->context, order, caller);
}

static void on_room_needed(uv_handle_t *handle, size_t suggested, uv_buf_t *room)
{
    (void)suggested;
    control_caller_t *caller = handle->data;
    *room = uv_buf_init(caller->line + caller->length,
                        (unsigned)(sizeof caller->line - caller->length));
}

static void on_read(uv_stream_t *stream, ssize_t count, const uv_buf_t *room)
{
    (void)room;
    control_caller_t *caller = stream->data;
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
    pass_on(caller);
}

static void on_call(uv_stream_t *listener, int status)
{
    if (status != 0)
        return;
    control_server_t *server = listener->data;
    control_caller_t *caller = mem_alloc(1, sizeof *caller);
    *caller = (control_caller_t){server, server->callers};
    server->callers = caller;
    uv_pipe_init(listener->loop, &caller->pipe, 0);
    caller->pipe.data = caller;
    if (uv_accept(listener, (uv_stream_t *)&caller->pipe) != 0 ||
        uv_read_start((uv_stream_t *)&caller->pipe, on_room_needed, on_read) != 0)
        hang_up(caller);
}

void control_start(control_server_t *server, uv_loop_t *loop)
{
    int fd = os_channel(server->folder, CONTROL_SOCKET, true);
    if (fd < 0) {
        log_warning("status, pause and stop cannot reach this worker: no socket in %s: %s",
                    server->folder, strerror(errno));
        return;
    }
    uv_pipe_init(loop, &server->listener, 0);
    server->listener.data = server;
    uv_pipe_open(&server->listener, fd);
    uv_listen((uv_stream_t *)&server->listener, BACKLOG, on_call);
}

void control_stop(control_server_t *server)
{
    if (!server->listener.data)
        return;
    while (server->callers)
        hang_up(server->callers);
    char *path = mem_printf("%s/" CONTROL_SOCKET, server->folder);
    os_remove(path);
    free(path);
    uv_close((uv_handle_t *)&server->listener, NULL);
}
