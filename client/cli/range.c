#include "client/cli/range.h"

#include "client/cli/commands.h"
#include "client/cli/range_steer.h"

// clang-format off
static const option_t extending[] = {
    {"n", OPTION_TEXT(action_args_t, n), "LO..HI", "The new span, which must hold the old one",
     .required = true},
    {0},
};

#define CHANGE .method = "PATCH", .path = "/api/v1/ranges/%"

static const action_t actions[] = {
    {"add", "Add a range to the search", .command = cli_range_add},
    {"list", "List the ranges, with their progress", .command = cli_range_list},
    {"import", "Import factors and results, or a whole range", .command = cli_range_import},
    {"export", "Write out a range's candidates, factors or results", .command = cli_range_export},
    {"pause", "Hand out no more of a range for now", "Units under way are finished.",
     .usage = "ID", CHANGE, .body = "{\"state\":\"paused\"}", .done = "range % is paused"},
    {"resume", "Go on with a range that is paused, stopped or cancelled",
     .usage = "ID", CHANGE, .body = "{\"state\":\"active\"}", .done = "range % is resumed"},
    {"cancel", "Give a range up", "Units under way are called back. Its results are kept.",
     .usage = "ID", CHANGE, .body = "{\"state\":\"cancelled\"}", .done = "range % is cancelled"},
    {"extend", "Widen a range's span of n", .usage = "ID --n LO..HI", .options = extending,
     CHANGE, .run = range_steer_extend, .done = "range % is extended"},
    {"set", "Change a range's priority, its checks, or what it does with a prime",
     "A stricter --verify checks again what the laxer one accepted. --no-stop-at-prime and "
     "--no-private-primes turn those off.", .usage = "ID [OPTION...]",
     .options = range_setting_options, CHANGE, .run = range_steer_set,
     .done = "range % is changed"},
    {"assign", "Keep a range for named workers or teams",
     "They replace any who were named before. With none, it shows who has the range.",
     .usage = "ID [--worker WORKER]... [--team TEAM]...", .options = range_assignee_options,
     .method = "PUT", .path = "/api/v1/ranges/%/assignment", .run = range_steer_assign,
     .print = range_print_assignment},
    {"unassign", "Open an assigned range to anyone", .usage = "ID", .method = "PUT",
     .path = "/api/v1/ranges/%/assignment", .done = "range % is open to anyone"},
    {0},
};
// clang-format on

bool cli_range(int argc, char **argv, err_t *err)
{
    return action_dispatch("curio range", "Adds, lists and manages a coordinator's ranges.",
                           actions, argc, argv, err);
}
