/* A coordinator as the client sees it: its address, whom to trust for TLS, and a token. */
#pragma once

#include "common/base/err.h"
#include "common/base/options.h"

typedef struct {
    const char *server;
    const char *ca;
    const char *proxy;
    const char *token_file;
} remote_args_t;

/* Both tables fill a remote_args_t. */
extern const option_t remote_options[];       /* --server, --ca, --proxy */
extern const option_t remote_token_options[]; /* --token-file */

/* The two groups that an operator's command lists in its options_t. */
#define REMOTE_OPTION_GROUPS(args)                                                                 \
    {"Coordinator", remote_options, (args)},                                                       \
    {                                                                                              \
        NULL, remote_token_options, (args)                                                         \
    }

typedef struct {
    char *url;   /* with its scheme, and no last slash */
    char *ca;    /* NULL for the system's authorities */
    char *proxy; /* NULL for the environment's */
    char *token; /* NULL to send none */
    bool is_loopback;
} remote_t;

/* Needs args->server, and ignores args->token_file. remote_clear is due even after a failure. */
bool remote_init(remote_t *remote, const remote_args_t *args, err_t *err);

/* For the operator's commands: remote_init, and the token of remote_token_file. The environment
 * supplies an address or a file that was not given. */
bool remote_init_operator(remote_t *remote, const remote_args_t *args, err_t *err);
const char *remote_token_file(const remote_args_t *args);

void remote_clear(remote_t *remote);

/* Warns if tokens will travel in the clear beyond loopback. remote_init_operator calls it. */
void remote_warn_if_clear(const remote_t *remote);

/* Whether two addresses name one host, whatever their schemes, ports and paths. */
bool remote_same_host(const char *url, const char *other);

/* The token in a file, however an editor has saved it. Free it. */
char *remote_read_token(const char *path, err_t *err);
