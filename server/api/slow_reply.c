#include "server/api/slow_reply.h"

#include "common/base/memory.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *database;
    const policy_t *policy;
    slow_reply_fn *read;
    json_t *reply;
    char *text; /* NULL on failure */
    err_t err;
} slow_reply_t;

static void free_slow_reply(void *data)
{
    slow_reply_t *slow = data;
    json_decref(slow->reply);
    free(slow->text);
    free(slow);
}

static void read_reply(void *data)
{
    slow_reply_t *slow = data;
    store_t *store = store_open_reader(slow->database, NULL, &slow->err);
    if (!store)
        return;
    store_begin(store);
    slow->read(slow->reply, store, slow->policy);
    if (store_end(store, true, &slow->err))
        slow->text = json_dumps(slow->reply, REQUEST_JSON_STYLE);
    store_close(store);
    json_object_clear(slow->reply);
}

static bool send_reply(request_t *request, err_t *err)
{
    slow_reply_t *slow = request->data;
    char *text = slow->text;
    slow->text = NULL;
    *err = slow->err;
    return text && request_reply_bytes(request, 200, "application/json", text, strlen(text));
}

bool slow_reply(request_t *request, json_t *reply, slow_reply_fn *read)
{
    slow_reply_t *slow = request->data = mem_alloc(1, sizeof *slow);
    request->free_data = free_slow_reply;
    *slow = (slow_reply_t){store_path(request->store), &request->coordinator->policy, read, reply,
                           .err = {ERR_SYSTEM, "the coordinator is stopping"}};
    return request_defer(request, OFFLOAD_QUICK, read_reply, send_reply);
}
