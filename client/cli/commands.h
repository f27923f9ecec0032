/* The commands of curio, one file each in this folder. */
#pragma once

#include "common/base/command.h"

command_fn cli_search, cli_test, cli_sieve, cli_bench;
command_fn cli_work, cli_status, cli_pause, cli_resume, cli_stop, cli_bundle;
command_fn cli_range, cli_admin;
