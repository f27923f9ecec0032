#include "server/api/operator.h"

#include <inttypes.h>
#include <string.h>

#define USUAL_PAGE 100
#define LARGEST_PAGE 1000

static const json_t *field(const request_t *request, const char *name)
{
    const json_t *value = json_object_get(request->json, name);
    return json_is_null(value) ? NULL : value;
}

bool operator_require(const request_t *request, const char *name, err_t *err)
{
    return field(request, name) || err_set(err, ERR_INPUT, "'%s' is missing", name);
}

bool operator_switch(const request_t *request, const char *name, switch_t *value, err_t *err)
{
    const json_t *json = field(request, name);
    *value = !json ? SWITCH_KEEP : json_is_true(json) ? SWITCH_ON : SWITCH_OFF;
    return !json || json_is_boolean(json) ||
           err_set(err, ERR_INPUT, "'%s' must be true or false", name);
}

bool operator_text(const request_t *request, const char *name, size_t least, const char **value,
                   err_t *err)
{
    const json_t *json = field(request, name);
    size_t length = json_string_length(json);
    *value = json_string_value(json);
    return !json || (*value && length >= least && length <= PROTOCOL_MAX_NAME) ||
           err_set(err, ERR_INPUT, "'%s' must be a text of %zu to %d bytes", name, least,
                   PROTOCOL_MAX_NAME);
}

bool operator_integer(const request_t *request, const char *name, int64_t min, int64_t max,
                      int64_t *value, err_t *err)
{
    const json_t *json = field(request, name);
    if (!json)
        return true;
    *value = json_integer_value(json);
    return (json_is_integer(json) && *value >= min && *value <= max) ||
           err_set(err, ERR_INPUT, "'%s' must be a whole number from %" PRId64 " to %" PRId64, name,
                   min, max);
}

json_t *operator_page(const request_t *request, const char *name, list_fn *list, err_t *err)
{
    listing_t listing = {.name = request_query(request, "name"),
                         .part = request_query(request, "q"),
                         .limit = USUAL_PAGE};
    if (!request_query_int(request, "after", 0, INT64_MAX - 1, &listing.after, err) ||
        !request_query_int(request, "limit", 1, LARGEST_PAGE, &listing.limit, err))
        return NULL;
    size_t size = (size_t)listing.limit++; /* one more row shows whether there is another page */
    json_t *rows = list(request->store, &listing);
    bool more = json_array_remove(rows, size) == 0;
    json_t *next = more ? json_object_get(json_array_get(rows, size - 1), "id") : NULL;
    return json_pack("{so, sO?}", name, rows, "next", next);
}

bool operator_list(request_t *request, err_t *err)
{
    const route_t *route = request->route;
    json_t *page = operator_page(request, strrchr(route->path, '/') + 1, route->list, err);
    return page && request_reply(request, 200, page);
}

json_t *operator_find(request_t *request, list_fn *list, const char *noun, err_t *err)
{
    int64_t id = request->ids[0];
    json_t *rows = id > 0 ? list(request->store, &(listing_t){.id = id, .limit = 1}) : NULL;
    json_t *row = json_incref(json_array_get(rows, 0));
    json_decref(rows);
    if (!row)
        request_refuse(request, 404, err, "there is no %s %" PRId64, noun, id);
    return row;
}

bool operator_exists(request_t *request, list_fn *list, const char *noun, err_t *err)
{
    json_t *row = operator_find(request, list, noun, err);
    json_decref(row);
    return row != NULL;
}

bool operator_done(request_t *request, json_t *json)
{
    coordinator_changed(request->coordinator);
    return request_reply(request, 200, json ? json : json_object());
}
