/* The operator's routes for what is in doubt or set aside, and for events. */
#include "server/api/operator.h"

#include "common/base/memory.h"
#include "server/api/slow_reply.h"
#include "server/scheduler/corrections.h"
#include "server/scheduler/ranges.h"
#include "server/scheduler/waiting.h"
#include "server/store/deliveries.h"
#include "server/store/troubles.h"

#include <inttypes.h>

#define MOST_STRETCHES 1000

static void add_stalled(json_t *reply, store_t *store, const policy_t *policy)
{
    json_t *stalled = waiting_stalled(store, policy);
    if (json_array_size(stalled) > 0)
        json_object_set(reply, "ranges", stalled);
    json_decref(stalled);
}

bool operator_troubles(request_t *request, err_t *err)
{
    json_t *page = operator_page(request, "numbers", store_list_troubled_numbers, err);
    if (!page)
        return false;
    json_object_set_new(page, "stretches",
                        store_list_stretches_aside(request->store, MOST_STRETCHES));
    return slow_reply(request, page, add_stalled);
}

bool operator_accept_result(request_t *request, err_t *err)
{
    result_row_t result;
    if (!store_result(request->store, request->ids[0], &result))
        return request_refuse(request, 404, err, "there is no result %" PRId64, request->ids[0]);
    /* A mistyped id must not overrule a number that is settled. */
    number_row_t number;
    if (!store_number(request->store, result.number_id, &number) ||
        !(number.disputed || number.state == STATE_ASIDE))
        return request_refuse(request, 409, err, "the number of result %" PRId64 " is not in doubt",
                              result.said.id);
    return corrections_vouch(request->coordinator, result.said.id, err) &&
           operator_done(request, NULL);
}

bool operator_retry_number(request_t *request, err_t *err)
{
    number_row_t number;
    if (!store_number(request->store, request->ids[0], &number) || number.state != STATE_ASIDE)
        return request_refuse(request, 404, err, "number %" PRId64 " is not set aside",
                              request->ids[0]);
    corrections_retry(request->coordinator, number.id);
    return operator_done(request, NULL);
}

bool operator_retry_stretch(request_t *request, err_t *err)
{
    if (!store_retry_stretch(request->store, request->ids[0]))
        return request_refuse(request, 404, err, "stretch %" PRId64 " is not set aside",
                              request->ids[0]);
    return operator_done(request, NULL);
}

static const char *expression_of(const request_t *request)
{
    return json_string_value(json_object_get(request->json, "number"));
}

static bool find_key(request_t *request, err_t *err)
{
    request->data = mem_alloc(1, sizeof(number_key_t));
    return ranges_key_of_text(request->data, expression_of(request), err);
}

static bool retest_by_key(request_t *request, err_t *err)
{
    number_row_t number;
    if (!store_number(request->store, store_number_by_key(request->store, request->data), &number))
        return request_refuse(request, 404, err,
                              "%.100s has no test to repeat: it is in no range, has a tiny or "
                              "algebraic factor, or has not been reached",
                              expression_of(request));
    if (number.has_factor)
        return request_refuse(request, 409, err, "%.100s needs no test: it has a checked factor",
                              expression_of(request));
    corrections_retest(request->coordinator, number.id);
    request->ids[0] = number.id;
    json_t *row = operator_find(request, store_list_troubled_numbers, "number", err);
    return row && operator_done(request, row);
}

bool operator_retest(request_t *request, err_t *err)
{
    if (!expression_of(request))
        return err_set(err, ERR_INPUT, "'number' must be an expression");
    return request_defer(request, OFFLOAD_QUICK, find_key, retest_by_key);
}

bool operator_events(request_t *request, err_t *err)
{
    json_t *page = operator_page(request, "events", store_list_events, err);
    if (!page)
        return false;
    json_object_set_new(page, "undelivered", json_integer(store_count_undelivered(request->store)));
    return request_reply(request, 200, page);
}

bool operator_test_event(request_t *request, err_t *err)
{
    (void)err;
    store_add_event(request->store, &(event_t){.kind = "test"},
                    "the operator asked for a test notification");
    return request_reply(request, 200, json_object());
}
