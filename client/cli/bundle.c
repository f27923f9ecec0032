/* A bundle is a worker's folder without its secrets. The worker that takes it lends its token for
 * taking and for sending, and in between the bundle can be anywhere. */
#include "client/cli/commands.h"

#include "client/cli/work_setup.h"
#include "common/base/log.h"
#include "common/base/memory.h"

#include <stdlib.h>
#include <string.h>

/* Few, since a newcomer may hold only so many leases; but enough for the cores to end together. */
#define UNITS_PER_CORE 4

typedef struct {
    work_setup_t setup;
    const char *path;
    identity_t owner;
} args_t;

static const option_t take_options[] = {
    {"stock", OPTION_DURATION(args_t, setup.worker.stock), "TIME", "Take enough work for this long",
     .initial = "1d", .max = PROTOCOL_MAX_HOLD / 2},
    {"threads", OPTION_INT(args_t, setup.threads), "T",
     "The cores of the machine that will work it, in place of this one's", .min = 1,
     .max = 1 << 16},
    {"memory", OPTION_SIZE(args_t, setup.memory), "SIZE", "The memory that its jobs may use"},
    {"deadline", OPTION_DURATION(args_t, setup.worker.hold), "TIME",
     "Have the units kept for this bundle so long, or for twice the stock if that is longer",
     .initial = "14d", .max = PROTOCOL_MAX_HOLD},
    {0},
};

static const option_t work_options[] = {
    {"time-limit", OPTION_DURATION(args_t, setup.worker.time_limit), "TIME",
     "Checkpoint and end after this long, such as 3h55m"},
    {0},
};

static const option_t send_options[] = {
    {"hand-back", OPTION_FLAG(args_t, setup.worker.hand_back),
     .help = "Give back the units that are not finished too"},
    {0},
};

static const char *units(size_t count)
{
    return count == 1 ? "unit" : "units";
}

static bool open_bundle(args_t *args, bool may_be_new, err_t *err)
{
    identity_t identity;
    bool ok = identity_load(&identity, args->path, err);
    if (ok && !identity.bundle && (identity.server || !may_be_new))
        ok = err_set(err, ERR_INPUT, "%s is not a bundle", args->path);
    identity_clear(&identity);
    char *what = mem_printf("the bundle %s", args->path);
    ok = ok && work_setup_open(&args->setup, args->path, what, err);
    free(what);
    return ok;
}

/* Registers this machine's worker, unless it is running and so has done that itself. */
static bool join(args_t *args, const char *path, err_t *err)
{
    worker_outcome_t outcome;
    if (!work_setup_open(&args->setup, path, path, err))
        return args->owner.coordinator != NULL;
    identity_clear(&args->owner);
    if (!work_setup_run(&args->setup, WORKER_JOIN, &outcome, err))
        return false;
    return outcome.was_stopped ? err_set(err, ERR_STOPPED, "stopped")
                               : identity_load(&args->owner, path, err);
}

static bool load_owner(args_t *args, bool may_join, err_t *err)
{
    work_setup_t *setup = &args->setup;
    char *path = home_find(setup->folder, setup->coordinator.url, NULL, err);
    bool ok =
        path && identity_load(&args->owner, path, err) && (!may_join || join(args, path, err));
    free(path);
    setup->worker.bundle_token = args->owner.token;
    return ok;
}

static bool check_owner(const args_t *args, err_t *err)
{
    const identity_t *bundle = &args->setup.home.identity, *owner = &args->owner;
    if (owner->coordinator && bundle->coordinator && owner->worker == bundle->worker &&
        strcmp(owner->coordinator, bundle->coordinator) == 0)
        return true;
    return err_set(
        err, ERR_INPUT,
        "%s was not taken by the worker in %s: use the machine and the --dir that took it",
        args->path, args->setup.folder);
}

static bool label_bundle(args_t *args, err_t *err)
{
    identity_t *bundle = &args->setup.home.identity;
    if (bundle->bundle)
        return check_owner(args, err);
    identity_set(&bundle->server, args->setup.coordinator.url);
    identity_set(&bundle->bundle, protocol_secret().text);
    identity_set(&bundle->coordinator, args->owner.coordinator);
    bundle->worker = args->owner.worker;
    return identity_save(bundle, args->path, err);
}

static bool take(args_t *args, err_t *err)
{
    work_setup_t *setup = &args->setup;
    worker_outcome_t outcome;
    setup->worker.unit_seconds = setup->worker.stock / UNITS_PER_CORE;
    if (!work_setup_locate(setup, err) || !work_setup_recall(setup, err) ||
        !work_setup_connect(setup, err) || !load_owner(args, true, err) ||
        !open_bundle(args, true, err) || !label_bundle(args, err) ||
        !work_setup_run(setup, WORKER_TAKE, &outcome, err))
        return false;
    printf("%s holds %zu %s, about %s of work for one core\n", args->path, outcome.unworked,
           units(outcome.unworked), value_format_duration(outcome.work_left).text);
    if (outcome.work_left < setup->worker.stock * setup->worker.machine.threads)
        log_info("the coordinator has no more for it until some results come back");
    return true;
}

static bool work(args_t *args, err_t *err)
{
    work_setup_t *setup = &args->setup;
    worker_outcome_t outcome;
    if (!open_bundle(args, false, err))
        return false;
    work_setup_announce(setup, args->path);
    if (!work_setup_run(setup, WORKER_OFFLINE, &outcome, err))
        return false;
    log_info("%zu %s to send, and %zu to work", outcome.unsent, units(outcome.unsent),
             outcome.unworked);
    return true;
}

static bool send_back(args_t *args, err_t *err)
{
    work_setup_t *setup = &args->setup;
    worker_outcome_t outcome;
    if (!open_bundle(args, false, err))
        return false;
    if (!setup->remote.server)
        setup->remote.server = setup->home.identity.server;
    if (!work_setup_locate(setup, err) || !work_setup_recall(setup, err) ||
        !work_setup_connect(setup, err) || !load_owner(args, false, err) ||
        !check_owner(args, err) || !work_setup_run(setup, WORKER_SEND, &outcome, err))
        return false;
    if (outcome.unsent > 0)
        return err_set(err, ERR_SYSTEM, "%zu %s not sent yet; send the bundle again",
                       outcome.unsent, outcome.unsent == 1 ? "unit is" : "units are");
    printf("sent %zu %s; %zu still to work\n", outcome.sent, units(outcome.sent), outcome.unworked);
    return true;
}

static bool run(args_t *args, options_t *options, bool (*act)(args_t *, err_t *), int argc,
                char **argv, err_t *err)
{
    options->usage = "BUNDLE [OPTION...]";
    options->min_operands = options->max_operands = 1;
    bool ok = options_parse(options, argc, argv, err);
    if (ok)
        args->path = options->operands[0];
    ok = ok && act(args, err);
    identity_clear(&args->owner);
    work_setup_clear(&args->setup);
    options_clear(options);
    return ok;
}

static bool cli_take(int argc, char **argv, err_t *err)
{
    args_t args = {0};
    options_t options = {
        .command = "curio bundle take",
        .about = "Leases units into the folder BUNDLE, or tops it up. The folder holds no secret, "
                 "and can be copied to any machine.",
        .groups = {{"Options", take_options, &args},
                   {NULL, work_place_options, &args.setup},
                   {"Coordinator", remote_options, &args.setup.remote},
                   {"Joining", work_name_options, &args.setup},
                   {NULL, work_secret_options, &args.setup}},
    };
    return run(&args, &options, take, argc, argv, err);
}

static bool cli_work_offline(int argc, char **argv, err_t *err)
{
    args_t args = {0};
    options_t options = {
        .command = "curio bundle work",
        .about = "Works a bundle's units with no network, and keeps the results in the bundle. Run "
                 "again after a stop, it goes on from its checkpoints.",
        .groups = {{"Limits", work_machine_options, &args.setup},
                   {NULL, work_throttle_options, &args.setup},
                   {NULL, work_options, &args}},
    };
    return run(&args, &options, work, argc, argv, err);
}

static bool cli_send(int argc, char **argv, err_t *err)
{
    args_t args = {0};
    options_t options = {
        .command = "curio bundle send",
        .about = "Sends a bundle's results, from the machine that took it. Sending a bundle or a "
                 "copy of it again does no harm.",
        .groups = {{"Options", send_options, &args},
                   {NULL, work_place_options, &args.setup},
                   {"Coordinator", remote_options, &args.setup.remote}},
    };
    return run(&args, &options, send_back, argc, argv, err);
}

bool cli_bundle(int argc, char **argv, err_t *err)
{
    static const command_t commands[] = {
        {"take", cli_take, "Lease units into a folder"},
        {"work", cli_work_offline, "Work the folder's units, with no network"},
        {"send", cli_send, "Send the folder's results to the coordinator"},
        {0},
    };
    return command_dispatch("curio bundle", "Carries work to and from a machine with no network.",
                            commands, argc, argv, err);
}
