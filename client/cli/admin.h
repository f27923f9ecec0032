/* The commands under `curio admin` that have files of their own. */
#pragma once

#include "client/cli/action.h"

command_fn cli_admin_worker, cli_admin_volunteer, cli_admin_team;
command_fn cli_admin_invitation, cli_admin_version, cli_admin_trouble;

bool admin_new_token(call_t *call, err_t *err);
bool admin_backup(call_t *call, err_t *err);
bool admin_check(call_t *call, err_t *err);
