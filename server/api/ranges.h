/* The handlers that add, show, import and export ranges, and what such routes share. */
#pragma once

#include "common/range/range.h"
#include "server/api/request.h"
#include "server/store/ranges.h"

handler_fn api_add_range, api_list_ranges, api_show_range;
handler_fn api_import_range, api_import_into_range, api_export_range;

#define API_MAX_PRIORITY 1000000 /* in size */

/* Reads "range", as range_text writes it, or else the parameters one by one as strings or whole
 * numbers. range_clear is due even after a failure. */
bool api_read_range(range_t *range, json_t *json, err_t *err);

/* Reads "verify", "priority", "stop_at_prime", "private_primes" and "paused", all optional. */
bool api_read_range_options(range_options_t *options, const request_t *request, json_t *json,
                            err_t *err);

/* Refuses with 404 unless there is such a range. */
bool api_range_exists(request_t *request, int64_t id, err_t *err);

/* For a range that was there already: adds "ignored", with those of the options that it lacks. */
void api_note_ignored(json_t *range, const json_t *options);

/* The range's object, with what it waits for; or NULL and a 404. */
json_t *api_find_range(request_t *request, int64_t id, err_t *err);
