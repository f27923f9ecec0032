#include "server/api/work.h"

#include <string.h>

bool api_read_message(request_t *request, const message_type_t *type, void *message, err_t *err)
{
    if (!message_decode(type, message, request->json, err))
        return false;
    /* A request may wait for long, and JSON takes many times the room. */
    json_decref(request->json);
    request->json = NULL;
    if (*(const int64_t *)message >= 1)
        return true;
    message_clear(type, message);
    return err_set(err, ERR_INPUT, "protocol must be at least 1");
}

bool api_reply_message(request_t *request, const message_type_t *type, void *message)
{
    *(int64_t *)message = PROTOCOL_VERSION;
    return request_reply(request, 200, message_encode(type, message));
}

/* It answers only after a turn of the loop and a look at the database. */
bool api_health(request_t *request, err_t *err)
{
    (void)err;
    static const char text[] = "ok\n";
    store_clock(request->store);
    return request_reply_lent(request, "text/plain; charset=utf-8", text, strlen(text));
}
