/* The commands under `curio admin` that have files of their own. */
#pragma once

#include "client/cli/action.h"

extern const action_t admin_worker_actions[], admin_volunteer_actions[], admin_team_actions[];
extern const action_t admin_invitation_actions[], admin_version_actions[], admin_trouble_actions[];

bool admin_new_token(call_t *call, err_t *err);
bool admin_backup(call_t *call, err_t *err);
bool admin_check(call_t *call, err_t *err);
