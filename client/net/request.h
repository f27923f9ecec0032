/* HTTP requests to a coordinator, waiting for each reply. async.h makes them from an event loop.
 *
 * Certificates are verified, redirects are not followed, and replies are bounded. A failure's
 * message names the cause: libcurl's, or the "detail" of an application/problem+json reply. It is
 * an ERR_INPUT when the coordinator finds the request malformed, too large or at odds with what it
 * holds (400, 404, 409, 413, 422), and otherwise an ERR_SYSTEM. */
#pragma once

#include "client/net/transfer.h"

/* Seconds. The coordinator is silent while it goes through a whole range or database. */
#define REQUEST_LONG_PATIENCE 3600

/* True if the status is 2xx. A 429 or 503 that asks for a short wait is tried again a few times,
 * unless the upload cannot be rewound. reply_clear is due even after a failure. */
bool request_send(const remote_t *remote, const remote_request_t *request, reply_t *reply,
                  err_t *err);

/* The usual case: JSON or NULL goes out, and JSON comes back, an empty object if the reply has no
 * body. The caller keeps `body` and releases the result. */
json_t *request_json(const remote_t *remote, const char *method, const char *path,
                     const json_t *body, err_t *err);

/* Streams a reply of any size to the file, with the long patience. */
bool request_download(const remote_t *remote, const char *path, FILE *file, err_t *err);

/* The text, percent-encoded for a path segment or a query's value. Free it. */
char *request_escape(const char *text);
