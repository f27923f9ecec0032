#include "client/cli/range.h"

#include "client/cli/commands.h"

static const command_t commands[] = {
    {"add", cli_range_add, "Add a range to the search"},
    {"list", cli_range_list, "List the ranges, with their progress"},
    {0},
};

bool cli_range(int argc, char **argv, err_t *err)
{
    return command_dispatch("curio range", "Adds, lists and manages a coordinator's ranges.",
                            commands, argc, argv, err);
}
