/* The routes that workers use. protocol.h describes them. */
#pragma once

#include "server/api/request.h"

/* Decodes the body as a message whose first field is `protocol`. */
bool api_read_message(request_t *request, const message_type_t *type, void *message, err_t *err);

/* Sets the message's `protocol`, and answers with it. */
bool api_reply_message(request_t *request, const message_type_t *type, void *message);

handler_fn api_register, api_lease, api_heartbeat, api_report, api_put_proof, api_health;
