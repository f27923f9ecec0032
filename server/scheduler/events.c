#include "server/scheduler/events.h"

#include "common/base/log.h"
#include "common/base/memory.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

/* Characters of an expression in a message. */
#define SHOWN_LENGTH 200

void events_raise(store_t *store, const event_t *event, const char *format, ...)
{
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    char *number = event->number_id ? store_expression(store, event->number_id) : NULL;
    char *message = number ? mem_printf("%.*s%s %s", SHOWN_LENGTH, number,
                                        strlen(number) > SHOWN_LENGTH ? "..." : "", text)
                           : mem_strdup(text);
    store_add_event(store, event, message);
    log_line(event->alarm ? LOG_LEVEL_WARNING : LOG_LEVEL_INFO, "%s", message);
    free(message);
    free(number);
}
