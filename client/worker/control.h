/* Orders to a running worker, through a socket in its folder, which only its owner can enter.
 * An order is one word on a line. The answer is the worker's status, as one line of JSON. */
#pragma once

#include "common/base/err.h"

#include <jansson.h>

#define CONTROL_SOCKET "control"

typedef enum {
    ORDER_STATUS,
    ORDER_PAUSE,
    ORDER_RESUME,
    ORDER_FINISH,
    ORDER_HAND_BACK, /* these two return when the worker's process has ended */
    ORDER_STOP,
    ORDER_COUNT,
} order_t;

extern const char *const order_names[ORDER_COUNT];

/* Sets *status to the answer, or to NULL if no worker is running in the folder. */
bool control_order(json_t **status, const char *folder, order_t order, err_t *err);
