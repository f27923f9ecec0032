#include "server/api/ranges.h"

#include "common/base/memory.h"
#include "common/base/value.h"
#include "server/api/operator.h"
#include "server/api/slow_reply.h"
#include "server/scheduler/ranges.h"
#include "server/scheduler/waiting.h"

#include <stdlib.h>
#include <string.h>

#define PRIMES_IN_A_REPLY 1000

static bool set_parameter(range_t *range, const char *name, json_t *value, err_t *err)
{
    if (!value || json_is_null(value))
        return true;
    if (json_is_string(value))
        return range_set(range, name, json_string_value(value), err);
    if (!json_is_integer(value))
        return err_set(err, ERR_INPUT, "%s must be a string or a whole number", name);
    char *text = mem_printf("%" JSON_INTEGER_FORMAT, json_integer_value(value));
    bool ok = range_set(range, name, text, err);
    free(text);
    return ok;
}

bool api_read_range(range_t *range, json_t *json, err_t *err)
{
    range_init(range);
    const char *text = json_string_value(json_object_get(json, "range"));
    if (text)
        return range_parse(range, text, err);
    for (const char *const *name = RANGE_PARAMETERS; *name; name++)
        if (!set_parameter(range, *name, json_object_get(json, *name), err))
            return false;
    return range_finish(range, err);
}

bool api_read_range_options(range_options_t *options, const request_t *request, json_t *json,
                            err_t *err)
{
    const char *verify = verify_names[VERIFY_PROOF];
    json_int_t priority = 0;
    int stop = false, private = request->coordinator->policy.private_primes, paused = false, mode;
    json_error_t error;
    if (json_unpack_ex(json, &error, 0, "{s?s s?I s?b s?b s?b}", "verify", &verify, "priority",
                       &priority, "stop_at_prime", &stop, "private_primes", &private, "paused",
                       &paused) != 0)
        return err_set(err, ERR_INPUT,
                       "verify is a string, priority a whole number, and the others true or "
                       "false: %s",
                       error.text);
    if (!value_parse_choice(&mode, verify, verify_names, err))
        return err_prefix(err, "verify");
    if (priority < -API_MAX_PRIORITY || priority > API_MAX_PRIORITY)
        return err_set(err, ERR_INPUT, "priority must be from -%d to %d", API_MAX_PRIORITY,
                       API_MAX_PRIORITY);
    *options = (range_options_t){(verify_t)mode, priority, stop, private, paused};
    return true;
}

static json_t *find_range(request_t *request, int64_t id, err_t *err)
{
    json_t *range = store_range_json(request->store, id);
    if (!range)
        request_refuse(request, 404, err, "there is no such range");
    return range;
}

json_t *api_find_range(request_t *request, int64_t id, err_t *err)
{
    json_t *range = find_range(request, id, err);
    if (range) {
        json_t *one = json_pack("[O]", range);
        waiting_annotate(request->store, &request->coordinator->policy, one);
        json_decref(one);
    }
    return range;
}

bool api_range_exists(request_t *request, int64_t id, err_t *err)
{
    json_t *range = find_range(request, id, err);
    json_decref(range);
    return range != NULL;
}

static bool differs(const json_t *range, const char *name, const json_t *given)
{
    if (strcmp(name, "paused") == 0)
        return json_is_true(given) &&
               strcmp(json_string_value(json_object_get(range, "state")), "active") == 0;
    const json_t *has = json_object_get(range, name);
    return json_is_string(given) ? strcasecmp(json_string_value(given), json_string_value(has)) != 0
                                 : !json_equal(given, has);
}

void api_note_ignored(json_t *range, const json_t *options)
{
    static const char *const names[] = {"verify", "priority", "stop_at_prime", "private_primes",
                                        "paused"};
    json_t *ignored = json_object();
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        json_t *given = json_object_get(options, names[i]);
        if (given && differs(range, names[i], given))
            json_object_set(ignored, names[i], given);
    }
    json_object_set_new(range, "ignored", ignored);
}

static bool reply_added(request_t *request, bool is_new, int64_t id, err_t *err)
{
    json_t *range = api_find_range(request, id, err);
    if (range && !is_new)
        api_note_ignored(range, request->json);
    return range && request_reply(request, is_new ? 201 : 200, range);
}

/* The same range again is no new range, so a command that lost its answer can be repeated. */
bool api_add_range(request_t *request, err_t *err)
{
    range_t range;
    range_options_t options;
    bool ok = api_read_range(&range, request->json, err) &&
              api_read_range_options(&options, request, request->json, err);
    if (ok) {
        char *spec = range_text(&range);
        int64_t id = store_range_by_spec(request->store, spec);
        bool is_new = id == 0;
        free(spec);
        if (is_new)
            id = ranges_add(request->coordinator, &range, 0, &options);
        ok = reply_added(request, is_new, id, err);
    }
    range_clear(&range);
    return ok;
}

static void add_ranges(json_t *reply, store_t *store, const policy_t *policy)
{
    json_t *ranges = store_ranges_json(store, 0, INT64_MAX);
    waiting_annotate(store, policy, ranges);
    json_object_set_new(reply, "ranges", ranges);
}

static json_t *page_of_ranges(store_t *store, const listing_t *listing)
{
    return store_ranges_json(store, listing->after, listing->limit);
}

bool api_list_ranges(request_t *request, err_t *err)
{
    if (!request_query(request, "limit") && !request_query(request, "after"))
        return slow_reply(request, json_object(), add_ranges);
    json_t *page = operator_page(request, "ranges", page_of_ranges, err);
    waiting_annotate(request->store, &request->coordinator->policy,
                     json_object_get(page, "ranges"));
    return page && request_reply(request, 200, page);
}

bool api_show_range(request_t *request, err_t *err)
{
    int64_t id = request->ids[0], after = 0;
    if (!request_query_int(request, "after", 0, INT64_MAX, &after, err))
        return false;
    json_t *range = api_find_range(request, id, err);
    if (!range)
        return false;
    json_object_set_new(range, "primes",
                        store_range_primes_json(request->store, id, after, PRIMES_IN_A_REPLY));
    return request_reply(request, 200, range);
}
