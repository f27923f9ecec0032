/* curio admin invitation, version and new-token: who may join, work and operate. */
#include "client/cli/admin.h"

#include "client/cli/json_fields.h"
#include "common/base/durable.h"
#include "common/base/memory.h"
#include "common/os/file.h"

#include <stdlib.h>
#include <string.h>

static bool invite(call_t *call, err_t *err)
{
    json_t *note = action_text(call->args.note ? call->args.note : "", err);
    json_object_set_new(call->body, "note", note);
    json_object_set_new(call->body, "uses", json_integer(call->args.count));
    return note && action_send(call, err);
}

static bool block(call_t *call, err_t *err)
{
    json_object_set_new(call->body, "retest", json_boolean(call->args.retest));
    return action_send(call, err);
}

// clang-format off
static const option_t inviting[] = {
    {"note", OPTION_TEXT(action_args_t, note), "TEXT", "Whom it is for"},
    {"uses", OPTION_INT(action_args_t, count), "N", "How many volunteers may join with it",
     .initial = "1", .min = 1, .max = 1000000},
    {0},
};

static const option_t blocking[] = {
    {"retest", OPTION_FLAG(action_args_t, retest),
     .help = "Also test again what it tested, except where a residue proof has checked"},
    {0},
};

static const column_t invitation_columns[] = {
    {"ID", "id"}, {"USES LEFT", "uses_left"}, {"MADE", "created_at", COLUMN_TIME},
    {"NOTE", "note"}, {0},
};

static const column_t version_columns[] = {
    {"VERSION", "version"}, {"WORKERS", "workers"}, {"BLOCKED", "blocked"}, {0},
};

const action_t admin_invitation_actions[] = {
    {"add", "Make an invitation, and print its code",
     "The code is shown only now. A volunteer gives it to 'curio work --invitation'.",
     .options = inviting, .method = "POST", .path = ADMIN_PATH "invitations", .run = invite,
     .shown = "code"},
    {"list", "List the invitations", .method = "GET", .path = ADMIN_PATH "invitations",
     .list = "invitations", .columns = invitation_columns},
    {"remove", "Withdraw an invitation", .usage = "ID", .method = "DELETE",
     .path = ADMIN_PATH "invitations/%", .done = "invitation % is withdrawn"},
    {0},
};

const action_t admin_version_actions[] = {
    {"list", "List the versions that workers run", .method = "GET", .path = ADMIN_PATH "versions",
     .list = "versions", .columns = version_columns},
    {"block", "Refuse a faulty version", "Its workers are told to upgrade.", .usage = "VERSION",
     .options = blocking, .method = "PATCH", .path = ADMIN_PATH "versions",
     .body = "{\"blocked\":true}", .field = "version", .run = block,
     .done = "version % is blocked"},
    {"unblock", "Accept a version again", .usage = "VERSION", .method = "PATCH",
     .path = ADMIN_PATH "versions", .body = "{\"blocked\":false}", .field = "version",
     .done = "version % is accepted"},
    {0},
};
// clang-format on

static bool save_token(const char *token_file, const char *token, err_t *err)
{
    if (!os_link_status(token_file).is_regular)
        return err_set(err, ERR_SYSTEM, "%s is not a plain file", token_file);
    /* The coordinator has written its own file, which must keep its owner. */
    char *saved = remote_read_token(token_file, err);
    char *line = mem_printf("%s\n", token);
    bool ok = (saved && strcmp(saved, token) == 0) ||
              durable_write(token_file, line, strlen(line), 0600, err);
    free(line);
    free(saved);
    return ok;
}

bool admin_new_token(call_t *call, err_t *err)
{
    json_t *reply = request_json(&call->remote, "POST", call->path, call->body, err);
    if (!reply)
        return false;
    const char *token = field_text(reply, "token");
    bool ok = *token ? save_token(remote_token_file(&call->remote_args), token, err)
                     : err_set(err, ERR_SYSTEM, "the coordinator's answer holds no token");
    if (ok) {
        action_print(call, json_incref(reply));
    } else if (*token) {
        field_print_line(reply, "token");
        err_prefix(err, "the new token is printed, since it could not be saved");
    }
    json_decref(reply);
    return ok;
}
