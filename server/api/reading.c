#include "server/api/reading.h"

#include "common/base/memory.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *database;
    const policy_t *policy;
    reading_fn *read;
    json_t *reply;
    char *text; /* NULL on failure */
    err_t err;
} reading_t;

static void free_reading(void *data)
{
    reading_t *reading = data;
    json_decref(reading->reply);
    free(reading->text);
    free(reading);
}

static void read_reply(void *data)
{
    reading_t *reading = data;
    store_t *store = store_open_reader(reading->database, &reading->err);
    if (!store)
        return;
    store_begin(store);
    reading->read(reading->reply, store, reading->policy);
    if (store_end(store, true, &reading->err))
        reading->text = json_dumps(reading->reply, REQUEST_JSON_STYLE);
    store_close(store);
    json_object_clear(reading->reply);
}

static bool send_reply(request_t *request, err_t *err)
{
    reading_t *reading = request->data;
    char *text = reading->text;
    reading->text = NULL;
    *err = reading->err;
    return text && request_reply_bytes(request, 200, "application/json", text, strlen(text));
}

bool reading_reply(request_t *request, json_t *reply, reading_fn *read)
{
    reading_t *reading = request->data = mem_alloc(1, sizeof *reading);
    request->free_data = free_reading;
    *reading = (reading_t){store_path(request->store), &request->coordinator->policy, read, reply,
                           .err = {ERR_SYSTEM, "the coordinator is stopping"}};
    return request_defer(request, OFFLOAD_QUICK, read_reply, send_reply);
}
