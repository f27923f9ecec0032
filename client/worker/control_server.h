/* The worker's end of the socket that control.h describes. */
#pragma once

#include "client/worker/control.h"

#include <uv.h>

typedef struct control_caller control_caller_t;

/* The owner fills the first three fields. */
typedef struct {
    const char *folder;
    void (*ordered)(void *context, order_t order, control_caller_t *caller);
    void *context;
    uv_pipe_t listener;
    control_caller_t *callers;
} control_server_t;

/* A failure is only logged. control_stop hangs up on everyone, and needs no start before it. */
void control_start(control_server_t *server, uv_loop_t *loop);
void control_stop(control_server_t *server);

/* Call it once from `ordered`, even after control_stop. It releases the status. */
void control_answer(control_caller_t *caller, json_t *status);
