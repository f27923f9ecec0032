/* curio work: settles the worker's settings and its folder, and runs it. */
#include "client/cli/commands.h"

#include "client/cli/work_setup.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/settings.h"
#include "common/os/file.h"

#include <stdlib.h>

typedef struct {
    work_setup_t setup;
    const char *moved_from;
} args_t;

static const option_t table[] = {
    {"until-idle", OPTION_FLAG(args_t, setup.worker.until_idle),
     .help = "End when the coordinator has nothing left for this worker",
     .command_line_only = true},
    {"time-limit", OPTION_DURATION(args_t, setup.worker.time_limit), "TIME",
     "Checkpoint and end after this long, such as 3h55m", .command_line_only = true},
    {"hand-back", OPTION_FLAG(args_t, setup.worker.hand_back),
     .help = "At the time limit, give unfinished units back and do not keep them",
     .command_line_only = true},
    {"moved-from", OPTION_TEXT(args_t, moved_from), "URL",
     "The coordinator has moved from this address: keep the identity and the work",
     .command_line_only = true},
    {0},
};

/* A secret is for one coordinator, and must not go to the next that this machine joins. */
static void save_settings(const work_setup_t *setup, options_t options)
{
    for (size_t i = 0; i < OPTIONS_MAX_GROUPS; i++)
        if (options.groups[i].table == work_secret_options)
            options.groups[i].table = NULL;
    char *folder = mem_strdup(setup->settings_path);
    err_t err;
    if (!durable_make_folder(os_parent(folder), &err) ||
        !settings_save(&options, setup->settings_path, &err))
        log_warning("the settings are not saved: %s", err.message);
    free(folder);
}

static bool open_home(args_t *args, err_t *err)
{
    work_setup_t *setup = &args->setup;
    remote_t old = {0};
    if (args->moved_from && !remote_init(&old, &(remote_args_t){.server = args->moved_from}, err))
        return false;
    char *path = home_find(setup->folder, setup->coordinator.url, old.url, err);
    char *what = mem_printf("the worker for %s in %s", setup->coordinator.url, setup->folder);
    bool ok = path && work_setup_open(setup, path, what, err);
    free(what);
    free(path);
    remote_clear(&old);
    return ok;
}

static bool work(args_t *args, options_t *options, err_t *err)
{
    work_setup_t *setup = &args->setup;
    if (!work_setup_locate(setup, err) ||
        !settings_load(options, setup->settings_path, setup->config != NULL, err) ||
        !options_require(options, "server", err) || !work_setup_connect(setup, err) ||
        !open_home(args, err))
        return false;
    work_setup_announce(setup, setup->folder);
    if (!setup->config)
        save_settings(setup, *options);

    worker_outcome_t outcome;
    if (!work_setup_run(setup, WORKER_WORK, &outcome, err))
        return false;
    if (outcome.unsent > 0)
        log_warning("%zu %s not reached the coordinator, and will go at the next start",
                    outcome.unsent, outcome.unsent == 1 ? "report has" : "reports have");
    if (outcome.unworked > 0)
        log_info("stopped; %zu %s on at the next start", outcome.unworked,
                 outcome.unworked == 1 ? "unit goes" : "units go");
    return true;
}

bool cli_work(int argc, char **argv, err_t *err)
{
    args_t args = {0};
    options_t options = {
        .command = "curio work",
        .usage = "--server URL [--name NAME] [OPTION...]",
        .about = "Works for a coordinator until it is stopped. There is no account to make.\n\n"
                 "Settings are remembered in worker.ini, under ~/.config/curio or else in the "
                 "--dir, so 'curio work' alone goes on as before. Each prime is printed, and added "
                 "to primes.txt in the --dir.",
        .groups = {WORK_SETTING_GROUPS(&args.setup),
                   {"This run", table, &args},
                   {NULL, work_place_options, &args.setup}},
    };
    bool ok = options_parse(&options, argc, argv, err) && work(&args, &options, err);
    work_setup_clear(&args.setup);
    options_clear(&options);
    return ok;
}
