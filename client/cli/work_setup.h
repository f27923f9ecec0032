/* From options and settings to a worker_config_t: what work, search, bundle and stop share. */
#pragma once

#include "client/worker/worker.h"

typedef struct work_setup {
    const char *dir, *config;
    remote_args_t remote;
    const char *key, *key_file;
    int threads;
    uint64_t memory;
    int priority, log_level;
    worker_config_t worker; /* many options go straight into it */

    /* Made by the calls below. */
    char *folder, *settings_path;
    char *read_key, *read_token, *finds_path;
    options_t recalled;
    struct work_setup *saved; /* what `recalled` fills */
    remote_t coordinator;
    home_t home;
} work_setup_t;

enum {
    PRIORITY_NORMAL,
    PRIORITY_LOWEST
};

/* Each of these fills a work_setup_t, which starts as all zeros. */
extern const option_t work_place_options[];    /* --dir, --config */
extern const option_t work_name_options[];     /* --name, --team */
extern const option_t work_secret_options[];   /* --key, --key-file, --invitation, --token-file */
extern const option_t work_machine_options[];  /* --threads, --memory, ... */
extern const option_t work_throttle_options[]; /* --priority, --hours, --pause-on-battery, ... */
extern const option_t work_stock_options[];    /* --stock, --unit-time */

/* The options of `curio work` that its settings file may hold, as groups of an options_t. */
// clang-format off
#define WORK_SETTING_GROUPS(setup)                                                                 \
    {"Coordinator", remote_options, &(setup)->remote},                                             \
    {"Joining", work_name_options, (setup)},                                                       \
    {NULL, work_secret_options, (setup)},                                                          \
    {"Limits", work_machine_options, (setup)},                                                     \
    {NULL, work_throttle_options, (setup)},                                                        \
    {NULL, work_stock_options, (setup)}
// clang-format on

/* Sets `folder` and `settings_path`, from --dir and --config or their defaults. */
bool work_setup_locate(work_setup_t *setup, err_t *err);

/* For other commands than `work`: fills in what is unset of the coordinator and the names, from the
 * settings that `curio work` has saved. It comes after work_setup_locate. */
bool work_setup_recall(work_setup_t *setup, err_t *err);

/* Checks the coordinator's address and the names, and reads the secrets. */
bool work_setup_connect(work_setup_t *setup, err_t *err);

/* Opens the worker's folder, as home_open does. */
bool work_setup_open(work_setup_t *setup, const char *path, const char *what, err_t *err);

/* Sets the log up for a long run, and has finds announced and added to primes.txt in `folder`. */
void work_setup_announce(work_setup_t *setup, const char *folder);

/* Runs the worker in the open folder, at the chosen priority. */
bool work_setup_run(work_setup_t *setup, worker_mode_t mode, worker_outcome_t *outcome, err_t *err);

void work_setup_clear(work_setup_t *setup);
