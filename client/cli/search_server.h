/* The coordinator that `curio search` runs for itself. It ends when this process does, even by
 * SIGKILL, since it watches a pipe that only this process holds open. */
#pragma once

#include "common/base/err.h"

#include <stddef.h>

/* All zeros is a coordinator that has not been started. */
typedef struct {
    int pid;
    int lifeline, output; /* its standard input, and both of its outputs */
    char line[1024];      /* of that output, so far */
    size_t length;
    char *url, *token_path;
} search_server_t;

/* Returns once it is listening. Its database is in `folder`, whose lock the caller holds.
 * search_server_stop is due even after a failure. */
bool search_server_start(search_server_t *server, const char *folder, const char *listen,
                         err_t *err);

/* Passes its log on, without waiting. Fails if it has ended. */
bool search_server_check(search_server_t *server, err_t *err);

void search_server_stop(search_server_t *server);
