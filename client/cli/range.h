/* The commands under `curio range`. */
#pragma once

#include "common/base/command.h"

command_fn cli_range_add, cli_range_list, cli_range_import, cli_range_export;
