/* The listener: libmicrohttpd on the coordinator's loop, with routing, limits and authentication.
 */
#pragma once

#include "server/http/listener.h"

/* SIGPIPE must be ignored. */
http_t *http_open(coordinator_t *coordinator, const http_settings_t *settings, err_t *err);

/* Takes no more requests. Run the loop until it ends, and then call http_free. */
void http_stop(http_t *http);
void http_free(http_t *http);
