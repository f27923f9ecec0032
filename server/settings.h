/* What curio-server is told on its command line and in its settings file. */
#pragma once

#include "server/http/http.h"
#include "server/notify/notifier.h"

typedef struct {
    const char *db, *config, *restore;
    int log_level;
    int registration; /* a registration_mode_t */
    bool new_token, check, exit_with_stdin, version;
    http_settings_t http;
    policy_t policy;
    notifier_settings_t notifications;
    options_t options; /* owns the texts */
} server_settings_t;

/* options_clear is due on `options`, even after a failure. */
bool server_settings_read(server_settings_t *settings, int argc, char **argv, err_t *err);
