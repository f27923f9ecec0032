/* One request and its reply on a libcurl handle: what the blocking and the asynchronous calls
 * share. */
#pragma once

#include "client/net/remote.h"

#include <curl/curl.h>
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
} remote_request_t;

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

typedef struct {
    CURL *easy;
    const remote_t *remote;
    struct curl_slist *headers;
    char *json_text;
    FILE *download;
    int download_errno;
    reply_t reply;
    size_t capacity, max_reply;
    bool too_large;
    char detail[CURL_ERROR_SIZE];
} transfer_t;

/* The transfer must not move afterwards, and the remote must outlive it. */
void transfer_init(transfer_t *transfer, const remote_t *remote, const remote_request_t *request);

/* Completes transfer->reply, given libcurl's result. True if the status is 2xx. */
bool transfer_finish(transfer_t *transfer, CURLcode result, err_t *err);

void transfer_clear(transfer_t *transfer);
