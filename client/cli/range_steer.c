#include "client/cli/range_steer.h"

#include "client/cli/json_fields.h"
#include "common/base/log.h"
#include "common/base/memory.h"

#include <stdlib.h>
#include <string.h>

static const char *const verify_names[] = {"none", "double", "proof", NULL};

// clang-format off
const option_t range_setting_options[] = {
    {"verify", OPTION_CHOICE(action_args_t, verify), "HOW",
     "When to believe a composite: at once, after a second test, or, by default, after its "
     "residue proof",
     .choices = verify_names},
    {"priority", OPTION_INT(action_args_t, priority), "N",
     "The highest is served first, and equals share the work; 0 is usual", .min = -1000000,
     .max = 1000000},
    {"stop-at-prime", OPTION_FLAG(action_args_t, stop_at_prime),
     .help = "Stop the range once a prime in it is confirmed"},
    {"private-primes", OPTION_FLAG(action_args_t, private_primes),
     .help = "Keep new primes off the public pages until they are confirmed"},
    {0},
};

const option_t range_assignee_options[] = {
    {"worker", OPTION_LIST(action_args_t, workers), "WORKER",
     .help = "Keep the range for this worker, given by id or name; may be repeated"},
    {"team", OPTION_LIST(action_args_t, teams), "TEAM",
     .help = "Keep the range for this team; may be repeated"},
    {0},
};
// clang-format on

void range_add_settings(json_t *body, const action_args_t *args, const options_t *options)
{
    if (options_given(options, "verify"))
        json_object_set_new(body, "verify", json_string(verify_names[args->verify]));
    if (options_given(options, "priority"))
        json_object_set_new(body, "priority", json_integer(args->priority));
    if (options_given(options, "stop-at-prime"))
        json_object_set_new(body, "stop_at_prime", json_boolean(args->stop_at_prime));
    if (options_given(options, "private-primes"))
        json_object_set_new(body, "private_primes", json_boolean(args->private_primes));
}

static void put_switch(FILE *out, const json_t *settings, const char *key, const char *option)
{
    const json_t *value = json_object_get(settings, key);
    if (value)
        fprintf(out, " --%s%s", json_is_true(value) ? "" : "no-", option);
}

void range_warn_of_ignored(const json_t *range)
{
    const json_t *ignored = json_object_get(range, "ignored");
    double id = field_number(range, "id");
    char *options;
    size_t size;
    FILE *out = mem_stream(&options, &size);
    if (json_object_get(ignored, "verify"))
        fprintf(out, " --verify %s", field_text(ignored, "verify"));
    if (json_object_get(ignored, "priority"))
        fprintf(out, " --priority %.0f", field_number(ignored, "priority"));
    put_switch(out, ignored, "stop_at_prime", "stop-at-prime");
    put_switch(out, ignored, "private_primes", "private-primes");
    fclose(out);
    if (size > 0)
        log_warning("range %.0f was there already, and keeps its settings; to change them, run "
                    "'curio range set %.0f%s'",
                    id, id, options);
    if (json_object_get(ignored, "paused"))
        log_warning("range %.0f was there already, and is not paused; 'curio range pause %.0f' "
                    "pauses it",
                    id, id);
    free(options);
}

void range_print_stalls(const json_t *range)
{
    const json_t *causes = json_object_get(range, "waiting");
    for (size_t i = 0; i < json_array_size(causes); i++) {
        const json_t *cause = json_array_get(causes, i);
        if (!*field_text(cause, "remedy") || strcmp(field_text(cause, "cause"), "turn") == 0)
            continue;
        printf("range %.0f ", field_number(range, "id"));
        field_print(cause, "text", 0);
        fputs("\n    ", stdout);
        field_print_line(cause, "remedy");
    }
}

static bool add_ids(json_t *body, const remote_t *remote, const char *list,
                    const option_list_t *names, err_t *err)
{
    json_t *ids = json_array();
    json_object_set_new(body, list, ids);
    for (size_t i = 0; i < names->count; i++) {
        int64_t id = action_find(remote, list, names->items[i], err);
        if (!id)
            return false;
        json_array_append_new(ids, json_integer(id));
    }
    return true;
}

json_t *range_assignees(const remote_t *remote, const action_args_t *args, err_t *err)
{
    json_t *body = json_object();
    if (add_ids(body, remote, "workers", &args->workers, err) &&
        add_ids(body, remote, "teams", &args->teams, err))
        return body;
    json_decref(body);
    return NULL;
}

bool range_steer_set(call_t *call, err_t *err)
{
    range_add_settings(call->body, &call->args, call->options);
    if (json_object_size(call->body) == 0)
        return err_set(err, ERR_INPUT, "there is nothing to set; see 'curio range set --help'");
    return action_send(call, err);
}

bool range_steer_extend(call_t *call, err_t *err)
{
    json_t *n = action_text(call->args.n, err);
    return n && json_object_set_new(call->body, "n", n) == 0 && action_send(call, err);
}

static void print_assignees(const json_t *assignment, const char *list, const char *noun)
{
    const json_t *rows = json_object_get(assignment, list);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        printf("  %s %.0f: ", noun, field_number(json_array_get(rows, i), "id"));
        field_print_line(json_array_get(rows, i), "name");
    }
}

void range_print_assignment(const call_t *call, const json_t *assignment)
{
    bool assigned = json_is_true(json_object_get(assignment, "assigned"));
    bool empty = json_array_size(json_object_get(assignment, "workers")) == 0 &&
                 json_array_size(json_object_get(assignment, "teams")) == 0;
    printf("range %s is %s\n", call->options->operands[0],
           !assigned ? "open to anyone"
           : empty   ? "kept for a team that was erased"
                     : "kept for:");
    print_assignees(assignment, "workers", "worker");
    print_assignees(assignment, "teams", "team");
}

bool range_steer_assign(call_t *call, err_t *err)
{
    json_t *body = range_assignees(&call->remote, &call->args, err);
    if (!body)
        return false;
    bool changes = call->args.workers.count + call->args.teams.count > 0;
    json_t *reply = request_json(&call->remote, changes ? "PUT" : "GET", call->path,
                                 changes ? body : NULL, err);
    json_decref(body);
    return action_print(call, reply);
}
