#include "client/cli/range.h"

#include "client/cli/range_options.h"
#include "client/net/request.h"
#include "common/base/log.h"

#include <stdlib.h>

typedef struct {
    range_args_t range;
    remote_args_t remote;
    int verify; /* -1 leaves it to the coordinator */
    bool json;
} args_t;

static const char *const verify_names[] = {"none", "double", "proof", NULL};

static const option_t table[] = {
    {"verify", OPTION_CHOICE(args_t, verify), "HOW",
     "When to believe a composite: at once, after a second test, or, by default, after its proof",
     .choices = verify_names},
    {"json", OPTION_FLAG(args_t, json), .help = "Print the range as JSON"},
    {0},
};

static json_t *describe(const args_t *args, const range_t *range)
{
    char *text = range_text(range);
    json_t *body = json_pack("{ss, ss*}", "range", text, "verify",
                             args->verify < 0 ? NULL : verify_names[args->verify]);
    free(text);
    return body;
}

static void print_added(const args_t *args, const reply_t *reply)
{
    if (args->json) {
        json_dumpf(reply->json, stdout, JSON_COMPACT);
        putchar('\n');
        return;
    }
    const char *text = json_string_value(json_object_get(reply->json, "title"));
    char *title = log_escape(text ? text : "");
    printf("%s range %" JSON_INTEGER_FORMAT ": %s\n",
           reply->status == 201 ? "added" : "already have",
           json_integer_value(json_object_get(reply->json, "id")), title);
    free(title);
}

static bool send_range(const args_t *args, const remote_t *remote, const range_t *range, err_t *err)
{
    json_t *body = describe(args, range);
    reply_t reply;
    bool ok =
        request_send(remote, &(request_t){.path = "/api/v1/ranges", .json = body}, &reply, err);
    if (ok && !reply.json)
        ok = err_set(err, ERR_SYSTEM, "%s did not answer as a coordinator does", remote->url);
    if (ok)
        print_added(args, &reply);
    reply_clear(&reply);
    json_decref(body);
    return ok;
}

static bool add(const args_t *args, err_t *err)
{
    range_t range;
    remote_t remote = {0};
    bool ok = range_from_args(&range, &args->range, err) &&
              remote_init_operator(&remote, &args->remote, err) &&
              send_range(args, &remote, &range, err);
    remote_clear(&remote);
    range_clear(&range);
    return ok;
}

bool cli_range_add(int argc, char **argv, err_t *err)
{
    args_t args = {.verify = -1};
    options_t options = {
        .command = "curio range add",
        .usage = "RANGE [OPTION...] --server URL --token-file FILE",
        .about = "Adds a range to a coordinator's search. Adding the same range again changes "
                 "nothing.",
        .epilog = range_options_epilog,
        .groups = {{"Range", range_options, &args.range},
                   {"Options", table, &args},
                   REMOTE_OPTION_GROUPS(&args.remote)},
    };
    bool ok = options_parse(&options, argc, argv, err) && add(&args, err);
    options_clear(&options);
    return ok;
}
