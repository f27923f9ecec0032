#include "client/cli/work_setup.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/settings.h"
#include "common/os/file.h"
#include "common/os/process.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define AT(kind, field) OPTION_##kind(work_setup_t, field)

enum {
    MAX_THREADS = 4096,
    MIN_MEMORY = 8 << 20,
};

static bool parse_hours(void *hours, const char *text, err_t *err)
{
    return hours_parse(hours, text, err);
}

static bool parse_kernel(void *kernel, const char *text, err_t *err)
{
    return kernel_parse(kernel, text, err);
}

const option_t work_place_options[] = {
    {"dir", AT(TEXT, dir), "DIR",
     "Keep identity, checkpoints and unsent results here, in place of ~/.local/state/curio",
     .command_line_only = true},
    {"config", AT(TEXT, config), "FILE", "Read the settings from this file, and never change it",
     .command_line_only = true},
    {0},
};

const option_t work_name_options[] = {
    {"name", AT(TEXT, worker.entry.name), "NAME", "The name that gets the credit. It is public"},
    {"team", AT(TEXT, worker.entry.team), "NAME", "The team that shares the credit"},
    {0},
};

const option_t work_secret_options[] = {
    {"key", AT(TEXT, key), "KEY",
     "Join as a further machine of the volunteer who has this key; 'curio status --key' shows it"},
    {"key-file", AT(TEXT, key_file), "FILE", "The same, with the key in a file"},
    {"invitation", AT(TEXT, worker.entry.invitation), "CODE",
     "For a coordinator that asks for one"},
    {"token-file", AT(TEXT, remote.token_file), "FILE",
     "The operator's token, which makes this worker a trusted one"},
    {0},
};

const option_t work_machine_options[] = {
    {"threads", AT(INT, threads), "T", "Use T cores, in place of all that are allowed", .min = 1,
     .max = MAX_THREADS},
    {"threads-per-job", AT(INT, worker.threads_per_job), "T",
     "Put T threads on each number, in place of choosing by its size and the cache's", .min = 1,
     .max = MAX_THREADS},
    {"memory", AT(SIZE, memory), "SIZE",
     "Let the jobs use this much, such as 2G, in place of half the memory", .min = MIN_MEMORY},
    {"kernel", AT(CUSTOM, worker.kernel), "NAME", "auto, avx512, avx2, neon, generic or gmp",
     .parse = parse_kernel},
    {0},
};

const option_t work_throttle_options[] = {
    {"priority", AT(CHOICE, priority), "LEVEL", "How to compete with other programs",
     .initial = "lowest", .choices = (const char *const[]){"normal", "lowest", NULL}},
    {"hours", AT(CUSTOM, worker.hours), "SPANS",
     "Compute only in these hours of the local day, such as 22:00-07:00", .initial = "always",
     .parse = parse_hours},
    {"pause-on-battery", AT(FLAG, worker.pause_on_battery),
     .help = "Do not compute while the machine runs on its battery"},
    {"log-level", AT(CHOICE, log_level), "LEVEL", "How much to log", .initial = "info",
     .choices = log_level_names},
    {0},
};

const option_t work_stock_options[] = {
    {"stock", AT(DURATION, worker.stock), "TIME",
     "Keep this much work in hand for time offline, such as 12h", .max = PROTOCOL_MAX_HOLD / 2},
    {"unit-time", AT(DURATION, worker.unit_seconds), "TIME",
     "Ask for units of about this length, in place of the coordinator's choice",
     .max = PROTOCOL_MAX_HOLD},
    {0},
};

bool work_setup_locate(work_setup_t *setup, err_t *err)
{
    setup->folder = settings_folder(setup->dir, OS_FOLDER_STATE, err);
    if (!setup->folder)
        return false;
    if (setup->config) {
        setup->settings_path = mem_strdup(setup->config);
        return true;
    }
    char *folder = settings_folder(setup->dir, OS_FOLDER_CONFIG, err);
    if (folder)
        setup->settings_path = mem_printf("%s/worker.ini", folder);
    free(folder);
    return setup->settings_path != NULL;
}

static void fill_in(const char **field, const char *saved)
{
    if (!*field)
        *field = saved;
}

bool work_setup_recall(work_setup_t *setup, err_t *err)
{
    work_setup_t *saved = mem_alloc(1, sizeof *saved);
    setup->recalled = (options_t){.command = "curio work", .groups = {WORK_SETTING_GROUPS(saved)}};
    setup->saved = saved;
    if (!settings_load(&setup->recalled, setup->settings_path, setup->config != NULL, err))
        return false;
    fill_in(&setup->remote.server, saved->remote.server);
    fill_in(&setup->remote.ca, saved->remote.ca);
    fill_in(&setup->remote.proxy, saved->remote.proxy);
    fill_in(&setup->worker.entry.name, saved->worker.entry.name);
    fill_in(&setup->worker.entry.team, saved->worker.entry.team);
    return true;
}

static bool check_label(const char *option, const char *text, err_t *err)
{
    if (!text)
        return true;
    json_t *json = json_string(text);
    bool is_utf8 = json != NULL;
    json_decref(json);
    if (!is_utf8)
        return err_set(err, ERR_INPUT, "--%s is not valid UTF-8", option);
    return strlen(text) <= PROTOCOL_MAX_NAME ||
           err_set(err, ERR_INPUT, "--%s is longer than %d bytes", option, PROTOCOL_MAX_NAME);
}

static bool read_key(work_setup_t *setup, err_t *err)
{
    if (!setup->key && !setup->key_file)
        return true;
    char *key = setup->key ? mem_strdup(setup->key) : remote_read_token(setup->key_file, err);
    setup->worker.entry.key = setup->read_key = key;
    if (!key)
        return false;
    size_t length = 0;
    for (; isxdigit((unsigned char)key[length]); length++)
        key[length] = (char)tolower((unsigned char)key[length]);
    return (length == PROTOCOL_SECRET_LENGTH && !key[length]) ||
           err_set(err, ERR_INPUT, "a key is %d hex digits, as 'curio status --key' shows it",
                   PROTOCOL_SECRET_LENGTH);
}

bool work_setup_connect(work_setup_t *setup, err_t *err)
{
    worker_entry_t *entry = &setup->worker.entry;
    setup->worker.remote = &setup->coordinator;
    if (!remote_init(&setup->coordinator, &setup->remote, err) ||
        !check_label("name", entry->name, err) || !check_label("team", entry->team, err) ||
        !read_key(setup, err))
        return false;
    if (!setup->remote.token_file)
        return true;
    entry->operator_token = setup->read_token = remote_read_token(setup->remote.token_file, err);
    return setup->read_token != NULL;
}

bool work_setup_open(work_setup_t *setup, const char *path, const char *what, err_t *err)
{
    home_close(&setup->home);
    setup->worker.home = &setup->home;
    return home_open(&setup->home, path, what, err);
}

void work_setup_announce(work_setup_t *setup, const char *folder)
{
    log_set_level((log_level_t)setup->log_level);
    log_use_timestamps();
    setup->worker.finds_path = setup->finds_path = mem_printf("%s/primes.txt", folder);
}

bool work_setup_run(work_setup_t *setup, worker_mode_t mode, worker_outcome_t *outcome, err_t *err)
{
    bool lowest = setup->priority == PRIORITY_LOWEST;
    setup->worker.gives_way = lowest && os_lowest_priority();
    if (lowest && !setup->worker.gives_way)
        log_warning("the system does not let the worker lower its priority");
    setup->worker.mode = mode;
    setup->worker.machine = resources_machine(setup->threads, setup->memory);
    return worker_run(&setup->worker, outcome, err);
}

void work_setup_clear(work_setup_t *setup)
{
    home_close(&setup->home);
    remote_clear(&setup->coordinator);
    options_clear(&setup->recalled);
    free(setup->saved);
    free(setup->folder);
    free(setup->settings_path);
    free(setup->read_key);
    free(setup->read_token);
    free(setup->finds_path);
}
