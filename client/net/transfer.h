/* One request on a libcurl handle: what the blocking and the asynchronous calls share. */
#pragma once

#include "client/net/request.h"

#include <curl/curl.h>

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
void transfer_init(transfer_t *transfer, const remote_t *remote, const request_t *request);

/* Completes transfer->reply, given libcurl's result. True if the status is 2xx. */
bool transfer_finish(transfer_t *transfer, CURLcode result, err_t *err);

void transfer_clear(transfer_t *transfer);
