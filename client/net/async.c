#include "client/net/async.h"

#include "client/net/transfer.h"
#include "common/base/list.h"
#include "common/base/memory.h"

#include <stdlib.h>

struct async_call {
    list_link_t link;
    transfer_t transfer;
    async_t *async;
    async_fn *done;
    void *context;
};

struct async {
    const remote_t *remote;
    CURLM *multi;
    uv_timer_t timer;
    list_head_t calls;
};

typedef struct {
    uv_poll_t poll;
    curl_socket_t socket;
    async_t *async;
} watch_t;

static void detach(async_call_t *call)
{
    curl_multi_remove_handle(call->async->multi, call->transfer.easy);
    list_remove(&call->async->calls, call);
}

static void call_free(async_call_t *call)
{
    transfer_clear(&call->transfer);
    free(call);
}

static void advance(async_t *async, curl_socket_t socket, int events)
{
    int count;
    curl_multi_socket_action(async->multi, socket, events, &count);

    CURLMsg *message; /* a callback may close `async`, which stays in memory until the loop runs */
    while (async->multi && (message = curl_multi_info_read(async->multi, &count))) {
        char *owner;
        curl_easy_getinfo(message->easy_handle, CURLINFO_PRIVATE, &owner);
        async_call_t *call = (async_call_t *)(void *)owner;
        err_t err;
        bool ok = transfer_finish(&call->transfer, message->data.result, &err);
        detach(call);
        call->done(call->context, &call->transfer.reply, ok ? NULL : &err);
        call_free(call);
    }
}

static void on_ready(uv_poll_t *poll, int status, int events)
{
    watch_t *watch = poll->data;
    /* After an error libcurl must still read or write, since that is how it learns the cause. */
    int readable = status < 0 || (events & UV_READABLE) ? CURL_CSELECT_IN : 0;
    int writable = status < 0 || (events & UV_WRITABLE) ? CURL_CSELECT_OUT : 0;
    advance(watch->async, watch->socket, readable | writable);
}

static void on_timeout(uv_timer_t *timer)
{
    advance(timer->data, CURL_SOCKET_TIMEOUT, 0);
}

static void free_owner(uv_handle_t *handle)
{
    free(handle->data);
}

static watch_t *watch_new(async_t *async, curl_socket_t socket)
{
    watch_t *watch = mem_alloc(1, sizeof *watch);
    if (uv_poll_init_socket(async->timer.loop, &watch->poll, socket) != 0) {
        free(watch);
        return NULL;
    }
    watch->poll.data = watch;
    watch->socket = socket;
    watch->async = async;
    curl_multi_assign(async->multi, socket, watch);
    return watch;
}

static int on_socket(CURL *easy, curl_socket_t socket, int what, void *async, void *assigned)
{
    (void)easy;
    watch_t *watch = assigned;
    if (what == CURL_POLL_REMOVE) {
        if (watch)
            uv_close((uv_handle_t *)&watch->poll, free_owner);
        return 0;
    }
    if (!watch)
        watch = watch_new(async, socket);
    int events = (what & CURL_POLL_IN ? UV_READABLE : 0) | (what & CURL_POLL_OUT ? UV_WRITABLE : 0);
    if (watch) /* without one, the call fails by its own time limit */
        uv_poll_start(&watch->poll, events, on_ready);
    return 0;
}

static int on_timer_change(CURLM *multi, long milliseconds, void *context)
{
    (void)multi;
    async_t *async = context;
    if (milliseconds < 0) {
        uv_timer_stop(&async->timer);
        return 0;
    }
    /* libuv rounds its clock down, and libcurl does not ask again for a timer that came early. */
    uv_update_time(async->timer.loop);
    uv_timer_start(&async->timer, on_timeout, milliseconds ? (uint64_t)milliseconds + 2 : 0, 0);
    return 0;
}

async_t *async_new(uv_loop_t *loop, const remote_t *remote)
{
    async_t *async = mem_alloc(1, sizeof *async);
    async->remote = remote;
    async->multi = mem_or_exit(curl_multi_init());
    uv_timer_init(loop, &async->timer);
    async->timer.data = async;
    curl_multi_setopt(async->multi, CURLMOPT_SOCKETFUNCTION, on_socket);
    curl_multi_setopt(async->multi, CURLMOPT_SOCKETDATA, async);
    curl_multi_setopt(async->multi, CURLMOPT_TIMERFUNCTION, on_timer_change);
    curl_multi_setopt(async->multi, CURLMOPT_TIMERDATA, async);
    return async;
}

void async_close(async_t *async)
{
    for (async_call_t *call = async->calls.first, *next; call; call = next) {
        next = call->link.next;
        async_cancel(call);
    }
    curl_multi_cleanup(async->multi);
    async->multi = NULL;
    uv_close((uv_handle_t *)&async->timer, free_owner);
}

async_call_t *async_send(async_t *async, const remote_request_t *request, async_fn *done,
                         void *context)
{
    async_call_t *call = mem_alloc(1, sizeof *call);
    *call = (async_call_t){.async = async, .done = done, .context = context};
    transfer_init(&call->transfer, async->remote, request);
    curl_easy_setopt(call->transfer.easy, CURLOPT_PRIVATE, call);
    /* Otherwise cancelling would wait for a name lookup that hangs. */
#if LIBCURL_VERSION_NUM >= 0x075700
    curl_easy_setopt(call->transfer.easy, CURLOPT_QUICK_EXIT, 1L);
#endif
    list_insert(&async->calls, NULL, call);
    curl_multi_add_handle(async->multi, call->transfer.easy);
    return call;
}

void async_cancel(async_call_t *call)
{
    if (!call)
        return;
    detach(call);
    call_free(call);
}
