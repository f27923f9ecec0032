#include "server/api/slow_reply.h"

#include "common/base/memory.h"

#include <stdlib.h>

typedef struct {
    slow_reply_fn *read;
    json_t *reply;
} slow_reply_t;

static void free_slow_reply(void *data)
{
    json_decref(((slow_reply_t *)data)->reply);
    free(data);
}

static bool read_reply(request_t *request, err_t *err)
{
    slow_reply_t *slow = request->data;
    store_t *store = store_open_reader(store_path(request->store), NULL, err);
    if (!store)
        return false;
    store_begin(store);
    slow->read(slow->reply, store, &request->coordinator->policy);
    bool ok = store_end(store, true, err) && request_reply(request, 200, json_incref(slow->reply));
    store_close(store);
    json_object_clear(slow->reply);
    return ok;
}

bool slow_reply(request_t *request, json_t *reply, slow_reply_fn *read)
{
    slow_reply_t *slow = request->data = mem_alloc(1, sizeof *slow);
    request->free_data = free_slow_reply;
    *slow = (slow_reply_t){read, reply};
    return request_defer(request, OFFLOAD_QUICK, read_reply, NULL);
}
