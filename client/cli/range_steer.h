/* Changing a range once it has been added. */
#pragma once

#include "client/cli/action.h"

/* These fill an action_args_t. */
extern const option_t range_setting_options[];  /* --priority, --stop-at-prime, --private-primes */
extern const option_t range_assignee_options[]; /* --worker, --team */

/* Adds the settings that were given to a request's body. */
void range_add_settings(json_t *body, const action_args_t *args, const options_t *options);

/* {workers, teams}, with the ids of those who were named. */
json_t *range_assignees(const remote_t *remote, const action_args_t *args, err_t *err);

bool range_steer_set(call_t *call, err_t *err);
bool range_steer_extend(call_t *call, err_t *err);
bool range_steer_assign(call_t *call, err_t *err);
void range_print_assignment(const call_t *call, const json_t *assignment);

/* Says which settings a range that was there already did not take, if the coordinator names any. */
void range_warn_of_ignored(const json_t *range);

/* Prints what holds a range up, and what the operator can do about it. */
void range_print_stalls(const json_t *range);
