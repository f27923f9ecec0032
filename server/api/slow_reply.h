/* Replies to the operator that take too long to read on the loop, since they go through every
 * range. */
#pragma once

#include "server/api/request.h"

typedef void slow_reply_fn(json_t *reply, store_t *store, const policy_t *policy);

/* In place of a reply: has `read` finish `reply` on the thread pool, from a connection of its own,
 * and sends that. It takes `reply`, and uses request->data. Returns true. */
bool slow_reply(request_t *request, json_t *reply, slow_reply_fn *read);
