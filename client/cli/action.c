#include "client/cli/action.h"

#include "client/cli/json_fields.h"
#include "common/base/log.h"
#include "common/base/memory.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define PAGE_SIZE 1000

static const option_t common_options[] = {
    {"json", OPTION_FLAG(call_t, json), .help = "Print the coordinator's answer as JSON lines"},
    {0},
};

json_t *action_text(const char *text, err_t *err)
{
    json_t *json = json_string(text);
    if (!json)
        err_set(err, ERR_INPUT, "'%.60s' is not UTF-8", text);
    return json;
}

json_t *action_fetch_all(const remote_t *remote, const char *path, const char *list, err_t *err)
{
    json_t *all = NULL;
    json_int_t after = 0;
    do {
        char *query = mem_printf("%s%climit=%d&after=%" JSON_INTEGER_FORMAT, path,
                                 strchr(path, '?') ? '&' : '?', PAGE_SIZE, after);
        json_t *page = request_json(remote, "GET", query, NULL, err);
        free(query);
        if (!page) {
            json_decref(all);
            return NULL;
        }
        json_int_t next = json_integer_value(json_object_get(page, "next"));
        after = next > after ? next : 0;
        if (all)
            json_array_extend(json_object_get(all, list), json_object_get(page, list));
        else
            all = json_incref(page);
        json_decref(page);
    } while (after);
    return all;
}

static int64_t find_by_name(const remote_t *remote, const char *list, const char *name, err_t *err)
{
    char *escaped = request_escape(name);
    char *path = mem_printf(ADMIN_PATH "%s?name=%s", list, escaped);
    json_t *reply = request_json(remote, "GET", path, NULL, err);
    const json_t *found = json_object_get(reply, list);
    int64_t id = 0;
    if (json_array_size(found) == 1)
        id = json_integer_value(json_object_get(json_array_get(found, 0), "id"));
    else if (json_array_size(found) > 1)
        err_set(err, ERR_INPUT, "several %s are called '%s': give an id", list, name);
    else if (reply)
        err_set(err, ERR_INPUT, "none of the %s is called '%s'", list, name);
    json_decref(reply);
    free(path);
    free(escaped);
    return id;
}

int64_t action_find(const remote_t *remote, const char *named_in, const char *text, err_t *err)
{
    bool numeric = *text && text[strspn(text, "0123456789")] == '\0';
    if (!numeric && named_in)
        return find_by_name(remote, named_in, text, err);
    int64_t id = numeric && strlen(text) < 19 ? strtoll(text, NULL, 10) : 0;
    if (!id)
        err_set(err, ERR_INPUT, "'%.60s' is not an id", text);
    return id;
}

/* The pattern with `text` in place of its %, if it has one. */
static char *fill(const char *pattern, const char *text)
{
    const char *mark = strchr(pattern, '%');
    return mark ? mem_printf("%.*s%s%s", (int)(mark - pattern), pattern, text, mark + 1)
                : mem_strdup(pattern);
}

static void print_done(const call_t *call)
{
    const options_t *options = call->options;
    char *line = fill(call->action->done, options->operand_count ? options->operands[0] : "");
    char *harmless = log_escape(line);
    puts(harmless);
    free(harmless);
    free(line);
}

static void print_list(const call_t *call, const json_t *rows)
{
    for (size_t i = 0; call->json && i < json_array_size(rows); i++)
        columns_print_json(json_array_get(rows, i));
    if (call->json)
        return;
    if (json_array_size(rows) == 0)
        log_info("there are no %s", call->action->list);
    else
        columns_print(call->action->columns, rows);
}

bool action_print(const call_t *call, json_t *reply)
{
    if (!reply)
        return false;
    const action_t *action = call->action;
    if (action->list)
        print_list(call, json_object_get(reply, action->list));
    else if (call->json)
        columns_print_json(reply);
    else if (action->print)
        action->print(call, reply);
    else if (action->shown)
        field_print_line(reply, action->shown);
    else
        print_done(call);
    json_decref(reply);
    return true;
}

bool action_send(call_t *call, err_t *err)
{
    const action_t *action = call->action;
    json_t *reply = action->list
                        ? action_fetch_all(&call->remote, call->path, action->list, err)
                        : request_json(&call->remote, action->method, call->path, call->body, err);
    return action_print(call, reply);
}

static bool make_path(call_t *call, err_t *err)
{
    const action_t *action = call->action;
    if (call->args.search) {
        char *escaped = request_escape(call->args.search);
        call->path = mem_printf("%s?q=%s", action->path, escaped);
        free(escaped);
        return true;
    }
    int64_t id = 0;
    if (strchr(action->path, '%') &&
        !(id = action_find(&call->remote, action->named_in, call->options->operands[0], err)))
        return false;
    char text[24];
    snprintf(text, sizeof text, "%" PRId64, id);
    call->path = fill(action->path, text);
    return true;
}

static bool make_body(call_t *call, err_t *err)
{
    const action_t *action = call->action;
    if (strcmp(action->method, "GET") == 0 || strcmp(action->method, "DELETE") == 0)
        return true;
    call->body = json_loads(action->body ? action->body : "{}", 0, NULL);
    if (!action->field)
        return true;
    json_t *value = action_text(call->options->operands[call->options->operand_count - 1], err);
    return value && json_object_set_new(call->body, action->field, value) == 0;
}

/* The words of the usage before its first option. */
static int count_operands(const char *usage)
{
    int count = 0;
    for (const char *c = usage; *c && *c != '-' && *c != '['; c++)
        count += *c != ' ' && (c == usage || c[-1] == ' ');
    return count;
}

static bool carry_out(const char *command, const action_t *action, int argc, char **argv,
                      err_t *err)
{
    const char *words = action->usage ? action->usage : "";
    char *usage = mem_printf("%s%s--server URL --token-file FILE", words, *words ? " " : "");
    char *about = mem_printf("%s.%s%s", action->summary, action->about ? " " : "",
                             action->about ? action->about : "");
    call_t call = {.action = action};
    options_t options = {
        .command = command,
        .usage = usage,
        .about = about,
        .groups = {{"Options", common_options, &call},
                   {NULL, action->options, &call.args},
                   REMOTE_OPTION_GROUPS(&call.remote_args)},
        .min_operands = count_operands(words),
        .max_operands = count_operands(words),
    };
    call.options = &options;
    bool ok = options_parse(&options, argc, argv, err) &&
              remote_init_operator(&call.remote, &call.remote_args, err) && make_path(&call, err) &&
              make_body(&call, err) && (action->run ? action->run : action_send)(&call, err);
    json_decref(call.body);
    free(call.path);
    remote_clear(&call.remote);
    options_clear(&options);
    free(about);
    free(usage);
    return ok;
}

/* A command_fn is told only its own name, so the table that it came from waits here. */
static const char *current_parent;
static const action_t *current_actions;

static bool run_current(int argc, char **argv, err_t *err)
{
    const action_t *action = current_actions;
    while (strcmp(action->name, argv[0]) != 0)
        action++;
    char *command = mem_printf("%s %s", current_parent, action->name);
    bool ok = action->actions
                  ? action_dispatch(command, action->about, action->actions, argc, argv, err)
                  : carry_out(command, action, argc, argv, err);
    free(command);
    return ok;
}

bool action_dispatch(const char *parent, const char *about, const action_t *actions, int argc,
                     char **argv, err_t *err)
{
    size_t count = 0;
    while (actions[count].name)
        count++;
    command_t *commands = mem_alloc(count + 1, sizeof *commands);
    for (size_t i = 0; i < count; i++)
        commands[i] =
            (command_t){actions[i].name, actions[i].command ? actions[i].command : run_current,
                        actions[i].summary};
    current_parent = parent;
    current_actions = actions;
    bool ok = command_dispatch(parent, about, commands, argc, argv, err);
    free(commands);
    return ok;
}
