#include "server/api/public.h"

bool public_serve(request_t *request, err_t *err)
{
    (void)err;
    const resource_t *resource = request->route->resource;
    if (resource->download)
        request_add_header(request, "Content-Disposition", "attachment; filename=\"%s\"",
                           resource->download);
    return public_ask(request, resource, resource->lane, NULL);
}

bool public_read_short_lists(const public_query_t *query, bool *short_lists, err_t *err)
{
    static const char *const lengths[] = {"whole", "short", NULL};
    int length = 0;
    bool ok = query_choice(query, "lists", lengths, &length, err);
    *short_lists = length == 1;
    return ok;
}

const char *public_text(const json_t *object, const char *name)
{
    return json_string_value(json_object_get(object, name));
}

int64_t public_int(const json_t *object, const char *name)
{
    return json_integer_value(json_object_get(object, name));
}
