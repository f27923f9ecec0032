/* The operator's routes that estimate, change and assign a range. */
#include "server/api/operator.h"

#include "common/base/log.h"
#include "common/base/value.h"
#include "common/protocol/estimate_json.h"
#include "server/api/ranges.h"
#include "server/scheduler/corrections.h"
#include "server/scheduler/ranges.h"
#include "server/store/ranges.h"
#include "server/store/steering.h"

#include <inttypes.h>

#define MOST_ASSIGNEES 10000

static bool no_such_range(request_t *request, err_t *err)
{
    return request_refuse(request, 404, err, "there is no range %" PRId64, request->ids[0]);
}

static bool estimate(request_t *request, err_t *err)
{
    range_t range;
    bool ok = api_read_range(&range, request->json, err) &&
              request_reply(request, 200, estimate_json(&range));
    range_clear(&range);
    return ok;
}

/* A formula of no special shape can take seconds. */
bool operator_estimate(request_t *request, err_t *err)
{
    (void)err;
    return request_defer(request, OFFLOAD_SLOW, estimate, NULL);
}

static bool read_choice(const request_t *request, const char *name, const char *const *choices,
                        const char **choice, err_t *err)
{
    int index;
    if (!operator_text(request, name, 1, choice, err))
        return false;
    if (!*choice)
        return true;
    if (!value_parse_choice(&index, *choice, choices, err))
        return err_prefix(err, "%s", name);
    *choice = choices[index];
    return true;
}

static bool extend(request_t *request, const char *span, err_t *err)
{
    range_t wider;
    range_init(&wider);
    bool ok = range_set(&wider, "n", span, err) &&
              ranges_extend(request->coordinator, request->ids[0], wider.n_lo, wider.n_hi, err);
    range_clear(&wider);
    return ok;
}

static bool read_change(request_t *request, range_change_t *change, const char **span, err_t *err)
{
    static const char *const states[] = {"active", "paused", "cancelled", NULL};
    return read_choice(request, "state", states, &change->state, err) &&
           read_choice(request, "verify", verify_names, &change->verify, err) &&
           operator_integer(request, "priority", -API_MAX_PRIORITY, API_MAX_PRIORITY,
                            &change->priority, err) &&
           operator_switch(request, "stop_at_prime", &change->stop_at_prime, err) &&
           operator_switch(request, "private_primes", &change->private_primes, err) &&
           operator_text(request, "n", 1, span, err);
}

bool operator_change_range(request_t *request, err_t *err)
{
    int64_t id = request->ids[0];
    json_t *before = store_range_json(request->store, id);
    if (!before)
        return no_such_range(request, err);
    range_change_t change = {.priority = json_integer_value(json_object_get(before, "priority"))};
    json_decref(before);
    const char *span;
    if (!read_change(request, &change, &span, err) || (span && !extend(request, span, err)))
        return false;
    if (store_changes_a_rule(request->store, id, &change))
        corrections_recall(request->coordinator,
                           &(recall_t){.range_id = id, .despite_proof = true});
    store_change_range(request->store, id, &change);
    log_info("the operator changed range %" PRId64 "%s%s", id, change.state ? " to " : "",
             change.state ? change.state : "");
    return operator_done(request, api_find_range(request, id, err));
}

bool operator_assignment(request_t *request, err_t *err)
{
    json_t *assignment = store_assignment(request->store, request->ids[0]);
    return assignment ? request_reply(request, 200, assignment) : no_such_range(request, err);
}

static bool assign_each(request_t *request, const char *list, const char *noun,
                        bool (*assign)(store_t *store, int64_t range_id, int64_t id), err_t *err)
{
    const json_t *ids = json_object_get(request->json, list);
    if (ids && !json_is_null(ids) && (!json_is_array(ids) || json_array_size(ids) > MOST_ASSIGNEES))
        return err_set(err, ERR_INPUT, "'%s' must be a list of at most %d ids", list,
                       MOST_ASSIGNEES);
    for (size_t i = 0; i < json_array_size(ids); i++) {
        int64_t id = json_integer_value(json_array_get(ids, i));
        if (id <= 0)
            return err_set(err, ERR_INPUT, "'%s' must hold ids", list);
        if (!assign(request->store, request->ids[0], id))
            return request_refuse(request, 404, err, "there is no %s %" PRId64, noun, id);
    }
    return true;
}

bool operator_assign(request_t *request, err_t *err)
{
    if (!store_clear_assignment(request->store, request->ids[0]))
        return no_such_range(request, err);
    return assign_each(request, "workers", "worker", store_assign_worker, err) &&
           assign_each(request, "teams", "team", store_assign_team, err) &&
           operator_done(request, store_assignment(request->store, request->ids[0]));
}
