/* curio range list: each range's progress, and what holds it up. */
#include "client/cli/range.h"

#include "client/cli/columns.h"
#include "client/cli/json_fields.h"
#include "client/cli/range_steer.h"
#include "client/net/request.h"
#include "common/base/log.h"

#include <math.h>
#include <string.h>

typedef struct {
    remote_args_t remote;
    bool json;
} args_t;

static const option_t table[] = {
    {"json", OPTION_FLAG(args_t, json), .help = "Print a line of JSON for each range"},
    {0},
};

static void print_row(const json_t *range)
{
    printf("%4.0f  ", field_number(range, "id"));
    field_print(range, "state", 11);
    field_print(range, "verify", 6);
    printf("  %5.1f%%  %10.0f  %9.0f  %9.0f  %6.0f  ",
           floor(1000 * field_number(range, "fraction")) / 10, field_number(range, "remaining"),
           field_number(range, "tested"), field_number(range, "verified"),
           field_number(range, "prime_count") - field_number(range, "probable_count"));
    field_print_line(range, "title");
}

/* What the columns have no room for. */
static void print_notes(const json_t *range)
{
    double id = field_number(range, "id"), probable = field_number(range, "probable_count");
    double passed_over = field_number(range, "gaps");
    if (probable > 0)
        printf("range %.0f has also found %.0f probable prime%s\n", id, probable,
               probable == 1 ? "" : "s");
    if (passed_over > 0)
        printf("range %.0f passes over %s%.0f place%s where the number is below 2, not whole, or a "
               "repeat of n#\n",
               id, json_is_true(json_object_get(range, "gaps_exact")) ? "" : "about ", passed_over,
               passed_over == 1 ? "" : "s");
}

static void print_ranges(const json_t *ranges, bool as_json)
{
    if (!as_json && json_array_size(ranges) == 0)
        log_info("there are no ranges yet; 'curio range add' adds one");
    else if (!as_json)
        puts("  ID  STATE      VERIFY    DONE   REMAINING     TESTED   VERIFIED  PRIMES  RANGE");
    for (size_t i = 0; i < json_array_size(ranges); i++)
        (as_json ? columns_print_json : print_row)(json_array_get(ranges, i));
    for (size_t i = 0; i < json_array_size(ranges) && !as_json; i++)
        print_notes(json_array_get(ranges, i));
    /* The column of states has said why the others wait. */
    for (size_t i = 0; i < json_array_size(ranges) && !as_json; i++)
        if (strcmp(field_text(json_array_get(ranges, i), "state"), "active") == 0)
            range_print_stalls(json_array_get(ranges, i));
}

static bool list(const args_t *args, err_t *err)
{
    remote_t remote;
    json_t *reply = NULL;
    if (remote_init_operator(&remote, &args->remote, err))
        reply = request_json(&remote, "GET", "/api/v1/ranges", NULL, err);
    remote_clear(&remote);
    if (!reply)
        return false;
    print_ranges(json_object_get(reply, "ranges"), args->json);
    json_decref(reply);
    return true;
}

bool cli_range_list(int argc, char **argv, err_t *err)
{
    args_t args = {0};
    options_t options = {
        .command = "curio range list",
        .usage = "[--json] --server URL --token-file FILE",
        .about = "Lists a coordinator's ranges, with how far each has come and what holds it up.",
        .groups = {{"Options", table, &args}, REMOTE_OPTION_GROUPS(&args.remote)},
    };
    bool ok = options_parse(&options, argc, argv, err) && list(&args, err);
    options_clear(&options);
    return ok;
}
