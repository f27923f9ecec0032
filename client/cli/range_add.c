/* curio range add: a range from its options, or ranges from a candidate file. */
#include "client/cli/range.h"

#include "client/cli/dry_run.h"
#include "client/cli/json_fields.h"
#include "client/cli/range_options.h"
#include "client/cli/range_steer.h"
#include "client/cli/range_transfer.h"
#include "common/base/log.h"
#include "common/base/memory.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    range_args_t range;
    remote_args_t remote;
    action_args_t steering;
    const char *file;
    bool dry_run, paused, json;
} args_t;

static const option_t table[] = {
    {"file", OPTION_TEXT(args_t, file), "FILE",
     "In place of RANGE, the candidates of a sieve file or a list; - is standard input"},
    {"dry-run", OPTION_FLAG(args_t, dry_run),
     .help = "Add nothing, and estimate the work and the primes. It needs no coordinator"},
    {"paused", OPTION_FLAG(args_t, paused), .help = "Hand none of it out until it is resumed"},
    {"json", OPTION_FLAG(args_t, json), .help = "Print the range as JSON"},
    {0},
};

/* A range for named workers starts paused, so that no others are given any of it meanwhile. */
static bool is_assigning(const args_t *args)
{
    return args->steering.workers.count + args->steering.teams.count > 0;
}

static json_t *describe(const args_t *args, const options_t *options)
{
    json_t *body = json_pack("{sb}", "paused", args->paused || is_assigning(args));
    range_add_settings(body, &args->steering, options);
    return body;
}

static void print_added(const args_t *args, const json_t *range, bool is_new)
{
    if (args->json) {
        columns_print_json(range);
        return;
    }
    printf("%s range %.0f: ", is_new ? "added" : "already have", field_number(range, "id"));
    field_print_line(range, "title");
}

static void warn_of_existing(const args_t *args, const json_t *range)
{
    double id = field_number(range, "id");
    const char *state = field_text(range, "state");
    if (is_assigning(args))
        log_warning("range %.0f is now assigned to these alone, in place of any others", id);
    if (!args->paused && (strcmp(state, "paused") == 0 || strcmp(state, "stopped") == 0))
        log_warning("range %.0f is still %s; 'curio range resume %.0f' goes on with it", id, state,
                    id);
}

/* Replaces `range` with what it has become. */
static bool assign(const remote_t *remote, json_t **range, const json_t *assignees, bool resume,
                   err_t *err)
{
    char *path = mem_printf("/api/v1/ranges/%.0f", field_number(*range, "id"));
    char *assignment = mem_printf("%s/assignment", path);
    json_t *change = resume ? json_pack("{ss}", "state", "active") : json_object();
    json_t *assigned = request_json(remote, "PUT", assignment, assignees, err);
    json_decref(*range);
    *range = assigned ? request_json(remote, "PATCH", path, change, err) : NULL;
    json_decref(assigned);
    json_decref(change);
    free(assignment);
    free(path);
    return *range || err_prefix(err, "the range is there, but may be paused or unassigned");
}

typedef struct {
    const args_t *args;
    remote_t remote;
    json_t *assignees;
} adding_t;

static bool finish_adding(const adding_t *adding, reply_t *reply, err_t *err)
{
    const args_t *args = adding->args;
    bool is_new = reply->status == 201;
    if (!reply->json)
        return err_set(err, ERR_SYSTEM, "%s did not answer as a coordinator does",
                       adding->remote.url);
    if (!args->paused) /* it was sent only for the moment before the assignment */
        json_object_del(json_object_get(reply->json, "ignored"), "paused");
    range_warn_of_ignored(reply->json);
    if (is_assigning(args) &&
        !assign(&adding->remote, &reply->json, adding->assignees, is_new && !args->paused, err))
        return false;
    print_added(args, reply->json, is_new);
    if (!is_new)
        warn_of_existing(args, reply->json);
    return true;
}

static bool send_range(const adding_t *adding, const range_t *range, json_t *body, err_t *err)
{
    dry_run_warn(range);
    char *text = range_text(range);
    json_object_set_new(body, "range", json_string(text));
    free(text);
    reply_t reply;
    bool ok =
        request_send(&adding->remote, &(remote_request_t){.path = "/api/v1/ranges", .json = body},
                     &reply, err) &&
        finish_adding(adding, &reply, err);
    reply_clear(&reply);
    return ok;
}

static bool send_upload(void *context, FILE *upload, err_t *err)
{
    const adding_t *adding = context;
    reply_t reply;
    bool ok = transfer_upload(&adding->remote, 0, upload, &reply, err) &&
              finish_adding(adding, &reply, err);
    reply_clear(&reply);
    return ok;
}

static bool add(const args_t *args, const options_t *options, err_t *err)
{
    if (args->file && (range_args_given(&args->range) || args->dry_run))
        return err_set(err, ERR_INPUT, "--file cannot go with %s",
                       args->dry_run ? "--dry-run" : "a range: the file has its own");
    range_t range;
    range_init(&range);
    bool ok = args->file || range_from_args(&range, &args->range, err);
    if (ok && args->dry_run) {
        dry_run_print(&range, args->json);
    } else if (ok) {
        adding_t adding = {.args = args};
        json_t *body = describe(args, options);
        ok = remote_init_operator(&adding.remote, &args->remote, err) &&
             (adding.assignees = range_assignees(&adding.remote, &args->steering, err)) &&
             (args->file ? transfer_candidates(args->file, body, send_upload, &adding, err)
                         : send_range(&adding, &range, body, err));
        json_decref(body);
        json_decref(adding.assignees);
        remote_clear(&adding.remote);
    }
    range_clear(&range);
    return ok;
}

bool cli_range_add(int argc, char **argv, err_t *err)
{
    args_t args = {0};
    options_t options = {
        .command = "curio range add",
        .usage = "RANGE|--file FILE [OPTION...] --server URL --token-file FILE",
        .about = "Adds a range to a coordinator's search. Adding the same range again keeps "
                 "its settings, and says if yours differ.",
        .epilog = range_options_epilog,
        .groups = {{"Range", range_options, &args.range},
                   {"Options", table, &args},
                   {NULL, range_setting_options, &args.steering},
                   {NULL, range_assignee_options, &args.steering},
                   REMOTE_OPTION_GROUPS(&args.remote)},
    };
    bool ok = options_parse(&options, argc, argv, err) && add(&args, &options, err);
    options_clear(&options);
    return ok;
}
