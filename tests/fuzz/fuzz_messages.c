/* Every message of the protocol. What decodes must survive being encoded and decoded again. */
#include "common/base/memory.h"
#include "common/protocol/protocol.h"

#include <stdlib.h>

static const message_type_t *const types[] = {
    &registration_type,    &welcome_type, &lease_request_type, &lease_reply_type, &heartbeat_type,
    &heartbeat_reply_type, &reports_type, &receipts_type,      &problem_type,
};

/* NULL if it does not decode. */
static json_t *through_struct(const message_type_t *type, json_t *json)
{
    err_t err = {0};
    void *message = mem_alloc(1, type->size);
    json_t *again =
        message_decode(type, message, json, &err) ? message_encode(type, message) : NULL;
    if (!again && err.kind != ERR_INPUT)
        abort();
    message_clear(type, message);
    free(message);
    return again;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    err_t err;
    json_t *json = message_parse((const char *)data, size, &err);
    for (size_t i = 0; json && i < COUNT_OF(types); i++) {
        json_t *first = through_struct(types[i], json);
        json_t *second = first ? through_struct(types[i], first) : NULL;
        if (first && !json_equal(first, second))
            abort();
        json_decref(first);
        json_decref(second);
    }
    json_decref(json);
    return 0;
}
