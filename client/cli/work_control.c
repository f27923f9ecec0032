/* status, pause, resume and stop: the commands that act on the workers of a folder. */
#include "client/cli/commands.h"

#include "client/cli/columns.h"
#include "client/cli/work_setup.h"
#include "client/cli/work_status.h"
#include "client/worker/control.h"
#include "client/worker/status.h"
#include "common/base/log.h"
#include "common/base/memory.h"

typedef struct {
    work_setup_t setup;
    folder_list_t homes;
    bool json, key;
    bool finish, hand_back;
} args_t;

static const option_t status_options[] = {
    {"json", OPTION_FLAG(args_t, json), .help = "Print a line of JSON for each worker"},
    {"key", OPTION_FLAG(args_t, key),
     .help = "Print the command that adds another machine to your name. Keep it secret"},
    {0},
};

static const option_t stop_options[] = {
    {"finish", OPTION_FLAG(args_t, finish),
     .help = "Finish the units that are begun first, and hand back the others"},
    {"hand-back", OPTION_FLAG(args_t, hand_back),
     .help = "Give every unit back to the coordinator, with its results so far"},
    {0},
};

/* A bundle is itself a worker's folder. */
static bool find_bundle(args_t *args, err_t *err)
{
    identity_t identity;
    bool ok = identity_load(&identity, args->setup.folder, err);
    bool is_bundle = identity.bundle != NULL;
    identity_clear(&identity);
    if (!is_bundle)
        return ok;
    if (args->finish || args->hand_back || args->key)
        return err_set(err, ERR_INPUT, "%s is a bundle, which has no key and no coordinator here",
                       args->setup.folder);
    args->homes.paths = mem_resize(args->homes.paths, args->homes.count + 1, sizeof(char *));
    args->homes.paths[args->homes.count++] = mem_strdup(args->setup.folder);
    return true;
}

static bool find_workers(args_t *args, err_t *err)
{
    if (!work_setup_locate(&args->setup, err) ||
        !home_list(&args->homes, args->setup.folder, err) || !find_bundle(args, err))
        return false;
    return args->homes.count > 0 ||
           err_set(err, ERR_SYSTEM, "no worker has run in %s; 'curio work --server URL' starts one",
                   args->setup.folder);
}

static bool print_key(const char *folder, err_t *err)
{
    identity_t identity;
    bool ok = identity_load(&identity, folder, err);
    if (ok && identity.coordinator && identity.key)
        printf("curio work --server %s --key %s\n", identity.server, identity.key);
    else if (ok)
        log_warning("the worker in %s has not joined a coordinator yet", folder);
    identity_clear(&identity);
    return ok;
}

static bool print_status(const args_t *args, const char *folder, err_t *err)
{
    json_t *status;
    if (!control_order(&status, folder, ORDER_STATUS, err))
        return false;
    if (!status)
        status = status_of_stopped(folder, err);
    if (!status)
        return false;
    (args->json ? columns_print_json : work_status_print)(status);
    json_decref(status);
    return true;
}

static bool show(args_t *args, err_t *err)
{
    bool ok = true;
    for (size_t i = 0; ok && i < args->homes.count; i++) {
        const char *folder = args->homes.paths[i];
        if (i > 0 && !args->key && !args->json)
            putchar('\n');
        ok = args->key ? print_key(folder, err) : print_status(args, folder, err);
    }
    return ok;
}

/* Gives the order to each worker that is running, and counts them. */
static bool order_all(const args_t *args, order_t order, size_t *count, err_t *err)
{
    *count = 0;
    for (size_t i = 0; i < args->homes.count; i++) {
        json_t *status;
        if (!control_order(&status, args->homes.paths[i], order, err))
            return false;
        if (status) {
            const char *state = json_string_value(json_object_get(status, "state"));
            log_info("the worker for %s is %s",
                     json_string_value(json_object_get(status, "server")),
                     order >= ORDER_HAND_BACK ? "stopped" : state);
            ++*count;
        }
        json_decref(status);
    }
    return true;
}

static bool order_running(const args_t *args, order_t order, err_t *err)
{
    size_t count;
    return order_all(args, order, &count, err) &&
           (count > 0 ||
            err_set(err, ERR_SYSTEM, "no worker is running in %s", args->setup.folder));
}

static bool pause_all(args_t *args, err_t *err)
{
    return order_running(args, ORDER_PAUSE, err);
}

static bool resume_all(args_t *args, err_t *err)
{
    return order_running(args, ORDER_RESUME, err);
}

/* Whatever a worker that is not running still holds is handed back from here. */
static bool hand_back_rest(const args_t *args, const char *folder, err_t *err)
{
    json_t *status = status_of_stopped(folder, err);
    if (!status)
        return false;
    work_setup_t setup = {.dir = args->setup.dir, .config = args->setup.config};
    setup.remote.server = json_string_value(json_object_get(status, "server"));
    setup.worker.hand_back = true;
    worker_outcome_t outcome = {0};
    bool ok = json_array_size(json_object_get(status, "jobs")) == 0 ||
              (work_setup_locate(&setup, err) && work_setup_recall(&setup, err) &&
               work_setup_connect(&setup, err) && work_setup_open(&setup, folder, folder, err) &&
               work_setup_run(&setup, WORKER_SEND, &outcome, err));
    if (ok && outcome.unsent > 0)
        ok = err_set(err, ERR_SYSTEM, "%s did not answer in time", setup.remote.server);
    work_setup_clear(&setup);
    json_decref(status);
    return ok || err_prefix(err, "the units are not handed back yet");
}

static bool stop_all(args_t *args, err_t *err)
{
    if (!args->hand_back)
        return order_running(args, args->finish ? ORDER_FINISH : ORDER_STOP, err);
    size_t count;
    bool ok = order_all(args, ORDER_HAND_BACK, &count, err);
    for (size_t i = 0; ok && i < args->homes.count; i++)
        ok = hand_back_rest(args, args->homes.paths[i], err);
    if (ok)
        log_info("every unit is handed back");
    return ok;
}

static bool run(options_t options, bool (*act)(args_t *, err_t *), int argc, char **argv,
                err_t *err)
{
    args_t args = {0};
    options.usage = "[OPTION...]";
    options.groups[0].values = &args;
    options.groups[1] = (option_group_t){options.groups[0].table ? NULL : "Options",
                                         work_place_options, &args.setup};
    bool ok = options_parse(&options, argc, argv, err);
    if (ok && args.finish && args.hand_back)
        ok = err_set(err, ERR_INPUT, "choose one of --finish and --hand-back");
    ok = ok && find_workers(&args, err) && act(&args, err);
    folder_list_clear(&args.homes);
    work_setup_clear(&args.setup);
    options_clear(&options);
    return ok;
}

bool cli_status(int argc, char **argv, err_t *err)
{
    options_t options = {
        .command = "curio status",
        .about =
            "Shows the worker's jobs with their progress and the time left, its unsent results "
            "and its credit.",
        .groups = {{"Options", status_options}},
    };
    return run(options, show, argc, argv, err);
}

bool cli_pause(int argc, char **argv, err_t *err)
{
    options_t options = {
        .command = "curio pause",
        .about = "Makes the worker checkpoint its jobs and free its cores and memory, until 'curio "
                 "resume' or its next start. It keeps its units.",
    };
    return run(options, pause_all, argc, argv, err);
}

bool cli_resume(int argc, char **argv, err_t *err)
{
    options_t options = {.command = "curio resume", .about = "Lets a paused worker go on."};
    return run(options, resume_all, argc, argv, err);
}

bool cli_stop(int argc, char **argv, err_t *err)
{
    options_t options = {
        .command = "curio stop",
        .about =
            "Stops the worker. It checkpoints its jobs, and goes on with them at its next start.",
        .groups = {{"Options", stop_options}},
    };
    return run(options, stop_all, argc, argv, err);
}
