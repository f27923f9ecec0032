/* curio admin trouble: results that disagree, and work that is set aside. */
#include "client/cli/admin.h"

#include "client/cli/json_fields.h"
#include "client/cli/range_steer.h"
#include "common/base/log.h"

// clang-format off
static const column_t result_columns[] = {
    {"RESULT", "id"}, {"VERDICT", "verdict"}, {"RES64", "res64"}, {"STATE", "state"},
    {"WORKER", "worker_id"}, {"VERSION", "version"}, {"VOLUNTEER", "volunteer"}, {0},
};

static const column_t stretch_columns[] = {
    {"STRETCH", "id"}, {"RANGE", "range_id"}, {"N FROM", "n_lo"}, {"N TO", "n_hi"},
    {"P FROM", "p_from"}, {"P TO", "p_to"}, {0},
};
// clang-format on

static void print_number(const json_t *number)
{
    printf("number %.0f, %s: ", field_number(number, "id"),
           json_is_true(json_object_get(number, "disputed")) ? "disputed" : "set aside");
    field_print_line(number, "number");
    const json_t *results = json_object_get(number, "results");
    if (json_array_size(results) > 0)
        columns_print(result_columns, results);
    putchar('\n');
}

static void print_troubles(const call_t *call, const json_t *troubles)
{
    (void)call;
    const json_t *numbers = json_object_get(troubles, "numbers");
    const json_t *stretches = json_object_get(troubles, "stretches");
    const json_t *ranges = json_object_get(troubles, "ranges");
    for (size_t i = 0; i < json_array_size(numbers); i++)
        print_number(json_array_get(numbers, i));
    if (json_array_size(stretches) > 0) {
        puts("sieving that is set aside:");
        columns_print(stretch_columns, stretches);
    }
    for (size_t i = 0; i < json_array_size(ranges); i++)
        range_print_stalls(json_array_get(ranges, i));
    if (json_array_size(numbers) + json_array_size(stretches) + json_array_size(ranges) == 0)
        log_info("nothing is disputed, set aside or stalled");
}

static bool list(call_t *call, err_t *err)
{
    json_t *reply = action_fetch_all(&call->remote, call->path, "numbers", err);
    json_object_del(reply, "next");
    return action_print(call, reply);
}

// clang-format off
const action_t admin_trouble_actions[] = {
    {"list", "List the mismatches, the work that is set aside, and the ranges that are stalled",
     .method = "GET", .path = ADMIN_PATH "troubles", .run = list, .print = print_troubles},
    {"accept", "Settle a mismatch by vouching for one result",
     "It then counts as a trusted worker's, and those who contradict it are caught. Get the "
     "residue yourself first, with 'curio test --method prp'.",
     .usage = "RESULT", .method = "POST", .path = ADMIN_PATH "results/%/accept",
     .done = "result % is accepted"},
    {"retry", "Put a number that was set aside back in the queue", .usage = "ID",
     .method = "POST", .path = ADMIN_PATH "numbers/%/retry", .done = "number % is queued again"},
    {"resieve", "Put sieving that was set aside back in the queue", .usage = "STRETCH",
     .method = "POST", .path = ADMIN_PATH "stretches/%/retry", .done = "stretch % is queued again"},
    {0},
};
// clang-format on
