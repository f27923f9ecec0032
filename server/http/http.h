/* The listener: libmicrohttpd on the coordinator's loop, with routing, limits and authentication.
 */
#pragma once

#include "common/base/options.h"
#include "server/core/coordinator.h"

typedef struct {
    const char *listen;
    option_list_t proxies; /* whose X-Forwarded-For is believed */
    int connections;
    double idle_seconds;
    double requests_per_second;    /* of an address, or of a worker */
    double registrations_per_hour; /* of an address */
} http_settings_t;

typedef struct http http_t;

/* SIGPIPE must be ignored. */
http_t *http_open(coordinator_t *coordinator, const http_settings_t *settings, err_t *err);

/* Such as http://127.0.0.1:8080. */
const char *http_url(const http_t *http);

/* The most that it keeps open, which the limit on open files may have lowered. */
int http_connections(const http_t *http);

/* Takes no more requests. Run the loop until it ends, and then call http_free. */
void http_stop(http_t *http);
void http_free(http_t *http);
