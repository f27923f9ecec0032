/* Requests from a libuv loop. They behave like request_send, but are never tried again. */
#pragma once

#include "client/net/request.h"

#include <uv.h>

typedef struct async async_t;
typedef struct async_call async_call_t;

/* `failure` is NULL if the status is 2xx. Both it and the reply last until the callback returns. */
typedef void async_fn(void *context, const reply_t *reply, const err_t *failure);

/* The remote must outlive it. */
async_t *async_new(uv_loop_t *loop, const remote_t *remote);

/* Cancels the calls under way. The memory is released when the loop next runs. */
void async_close(async_t *async);

/* `done` runs later, from the loop. The result is valid until then. */
async_call_t *async_send(async_t *async, const remote_request_t *request, async_fn *done,
                         void *context);

/* Abandons a call, whose callback will not run. Accepts NULL. */
void async_cancel(async_call_t *call);
