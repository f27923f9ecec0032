#include "client/cli/admin.h"

#include "client/cli/commands.h"
#include "common/base/log.h"
#include "common/base/memory.h"

#include <stdlib.h>

static bool list_events(call_t *call, err_t *err)
{
    char *path = mem_printf("%s?limit=%d", call->path, call->args.count);
    json_t *reply = request_json(&call->remote, "GET", path, NULL, err);
    free(path);
    json_int_t undelivered = json_integer_value(json_object_get(reply, "undelivered"));
    bool ok = action_print(call, reply);
    if (undelivered > 0)
        log_info("notifications that have yet to get through: %" JSON_INTEGER_FORMAT, undelivered);
    return ok;
}

// clang-format off
static const option_t checking[] = {
    {"range", OPTION_INT(action_args_t, range), "ID", "Look for holes in this range alone",
     .min = 1},
    {0},
};

static const option_t recent[] = {
    {"last", OPTION_INT(action_args_t, count), "N", "How many", .initial = "20", .min = 1,
     .max = 1000},
    {0},
};

static const column_t event_columns[] = {
    {"ID", "id"}, {"TIME", "happened_at", COLUMN_TIME}, {"KIND", "kind"}, {"ALARM", "alarm"},
    {"MESSAGE", "message"}, {0},
};

static const action_t actions[] = {
    {"worker", "List, trust and revoke workers",
     "Manages the machines. A WORKER is an id, or a name that only one has.",
     .actions = admin_worker_actions},
    {"volunteer", "Rename, hide or erase a volunteer, or replace a lost key",
     "Manages the people. A VOLUNTEER is an id, or a name that only one has.",
     .actions = admin_volunteer_actions},
    {"team", "Rename, hide or erase a team",
     "Manages the teams. A TEAM is an id or a name.", .actions = admin_team_actions},
    {"trouble", "See and settle mismatches, and work that is set aside",
     "Shows and settles results that disagree, and work that keeps failing.",
     .actions = admin_trouble_actions},
    {"retest", "Test a candidate again", "Its results are withdrawn first.", .usage = "EXPR",
     .method = "POST", .path = ADMIN_PATH "retest", .field = "number",
     .done = "% will be tested again"},
    {"events", "List the latest primes and alarms", .options = recent, .method = "GET",
     .path = ADMIN_PATH "events", .run = list_events, .list = "events", .columns = event_columns},
    {"notify", "Send a test through the webhook and the notification command", .method = "POST",
     .path = ADMIN_PATH "events", .done = "a test event is queued"},
    {"registration", "Say who may join",
     "MODE is open, invitation or closed. Those who have joined go on.", .usage = "MODE",
     .method = "PUT", .path = ADMIN_PATH "registration", .field = "mode",
     .done = "registration: %"},
    {"invitation", "Make, list and withdraw invitations",
     "Manages the codes that newcomers need after 'curio admin registration invitation'.",
     .actions = admin_invitation_actions},
    {"version", "List and block versions of the worker",
     "Manages which versions of curio may work.", .actions = admin_version_actions},
    {"new-token", "Replace the operator's token",
     "The old one stops working at once. The new one is saved in the token file, and beside the "
     "coordinator's database.",
     .method = "POST", .path = ADMIN_PATH "token", .run = admin_new_token,
     .done = "the token is replaced"},
    {"backup", "Save a copy of the running coordinator's database",
     "'curio-server --restore' puts it back.", .usage = "FILE", .method = "GET",
     .path = ADMIN_PATH "backup", .run = admin_backup, .done = "saved %"},
    {"check", "Check the database, and that no range has holes",
     "Every candidate is listed afresh, and every factor is tried again. The exit status is 1 if "
     "anything is wrong.",
     .options = checking, .method = "GET", .path = ADMIN_PATH "check", .run = admin_check},
    {0},
};
// clang-format on

bool cli_admin(int argc, char **argv, err_t *err)
{
    return action_dispatch("curio admin",
                           "Looks after a coordinator. 'curio range' manages its ranges.", actions,
                           argc, argv, err);
}
