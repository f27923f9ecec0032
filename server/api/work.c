#include "server/api/work.h"

#include "common/base/memory.h"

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
static bool health(request_t *request, err_t *err)
{
    (void)err;
    static const char text[] = "ok\n";
    store_clock(request->store);
    return request_reply_bytes(request, 200, "text/plain; charset=utf-8", mem_strdup(text),
                               strlen(text));
}

const route_t work_routes[] = {
    {"POST", "/api/v1/leases", ACCESS_WORKER, BODY_JSON, api_lease},
    {"POST", "/api/v1/reports", ACCESS_WORKER, BODY_JSON, api_report},
    {"POST", "/api/v1/heartbeats", ACCESS_WORKER, BODY_JSON, api_heartbeat},
    {"PUT", "/api/v1/leases/{lease}/proofs/{candidate}", ACCESS_WORKER, BODY_PROOF, api_put_proof},
    {"POST", "/api/v1/workers", ACCESS_PUBLIC, BODY_JSON, api_register},
    {"GET", "/healthz", ACCESS_PUBLIC, BODY_NONE, health},
    {0},
};
