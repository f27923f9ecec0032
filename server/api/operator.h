/* The handlers of the operator's routes, and what they share. */
#pragma once

#include "server/api/request.h"

handler_fn operator_change_range, operator_estimate, operator_assignment, operator_assign;

handler_fn operator_change_worker, operator_retest_worker;
handler_fn operator_change_volunteer, operator_erase_volunteer;
handler_fn operator_new_key, operator_retest_volunteer;
handler_fn operator_change_team, operator_erase_team;

handler_fn operator_troubles, operator_accept_result, operator_retry_number;
handler_fn operator_retry_stretch, operator_retest, operator_events, operator_test_event;

handler_fn operator_invite, operator_withdraw_invitation;
handler_fn operator_registration, operator_set_registration;
handler_fn operator_versions, operator_block_version, operator_new_token;

handler_fn operator_backup, operator_check;

/* Fields of the body. One that is absent or null gives SWITCH_KEEP or NULL, or leaves the integer
 * alone. A text has from `least` to PROTOCOL_MAX_NAME bytes, and lasts as long as the request. */
bool operator_switch(const request_t *request, const char *name, switch_t *value, err_t *err);
bool operator_text(const request_t *request, const char *name, size_t least, const char **value,
                   err_t *err);
bool operator_integer(const request_t *request, const char *name, int64_t min, int64_t max,
                      int64_t *value, err_t *err);

/* Fails for a field that the request must have. */
bool operator_require(const request_t *request, const char *name, err_t *err);

/* {NAME: rows, next}: the page that the query string asks for. */
json_t *operator_page(const request_t *request, const char *name, list_fn *list, err_t *err);

/* Answers with a page of the route's list, under the last word of its path. */
handler_fn operator_list;

/* The row whose id is in the path, or NULL and a 404 that says there is no such `noun`. */
json_t *operator_find(request_t *request, list_fn *list, const char *noun, err_t *err);
bool operator_exists(request_t *request, list_fn *list, const char *noun, err_t *err);

/* Tells the scheduler of a change, and answers with `json`, or with {} for NULL. */
bool operator_done(request_t *request, json_t *json);
