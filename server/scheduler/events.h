/* Telling the operator what has happened. */
#pragma once

#include "server/store/results.h"

/* Stores the event and logs it. A number's expression goes before the message. */
void events_raise(store_t *store, const event_t *event, const char *format, ...) PRINTF_LIKE(3, 4);
