/* HTTP requests to a coordinator, waiting for each reply. async.h makes them from an event loop.
 *
 * Certificates are verified, redirects are not followed, and replies are bounded. A failure's
 * message names the cause: libcurl's, or the "detail" of an application/problem+json reply. It is
 * an ERR_INPUT when the coordinator finds the request malformed, too large or at odds with what it
 * holds (400, 404, 409, 413, 422), and otherwise an ERR_SYSTEM. */
#pragma once

#include "client/net/remote.h"

#include <jansson.h>
#include <stdio.h>

typedef struct {
    const char *method; /* NULL for GET, or for POST if there is a body */
    const char *path;   /* "/api/v1/ranges?after=7", with users' text put through request_escape */
    const char *token;  /* in place of the remote's */
    const char *coordinator; /* the database that it is meant for; any other answers 401 */

    /* The body, from at most one of these. */
    const json_t *json;
    const void *bytes; /* `size` of them, which must last until the reply */
    size_t size;
    FILE *upload;             /* streamed from its position to its end; it may be a pipe */
    const char *content_type; /* of bytes or upload; NULL for application/octet-stream */

    FILE *download;   /* streams a successful reply's body here, whatever its size */
    size_t max_reply; /* the most bytes to hold in memory; 0 for 16 MB */
    double patience;  /* seconds for which the coordinator may be silent; 0 for a minute */
} request_t;

typedef struct {
    int status;   /* 0 unless a whole reply came */
    char *body;   /* followed by a zero byte; NULL if it was empty or went to `download` */
    size_t size;  /* of the body */
    json_t *json; /* the body, if it is JSON */

    bool is_problem;    /* application/problem+json: the coordinator's own word, not a proxy's */
    bool is_untrusted;  /* the certificate was refused */
    double retry_after; /* seconds, from the Retry-After header; 0 without one */
} reply_t;

void reply_clear(reply_t *reply);

/* True if the status is 2xx. A 429 or 503 that asks for a short wait is tried again a few times,
 * unless the upload cannot be rewound. reply_clear is due even after a failure. */
bool request_send(const remote_t *remote, const request_t *request, reply_t *reply, err_t *err);

/* The usual case: JSON or NULL goes out, and JSON comes back, an empty object if the reply has no
 * body. The caller keeps `body` and releases the result. */
json_t *request_json(const remote_t *remote, const char *method, const char *path,
                     const json_t *body, err_t *err);

/* The text, percent-encoded for a path segment or a query's value. Free it. */
char *request_escape(const char *text);
