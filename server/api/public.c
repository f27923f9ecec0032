#include "server/api/public.h"

#define PUBLIC(path, handler)                                                                      \
    {                                                                                              \
        "GET", path, ACCESS_PUBLIC, BODY_NONE, handler                                             \
    }

const route_t public_routes[] = {
    PUBLIC("/api/v1/status", serve_status),
    PUBLIC("/api/v1/ranges/{id}/progress", serve_progress),
    PUBLIC("/api/v1/ranges/{id}/map", serve_map),
    PUBLIC("/api/v1/ranges/{id}/d", serve_d_values),
    PUBLIC("/api/v1/primes", serve_primes),
    PUBLIC("/api/v1/primes.csv", serve_primes_csv),
    PUBLIC("/api/v1/primes.json", serve_primes_json),
    PUBLIC("/api/v1/primes/{id}", serve_prime),
    PUBLIC("/api/v1/primes/{id}/digits", serve_digits),
    PUBLIC("/api/v1/candidate", serve_candidate),
    PUBLIC("/api/v1/volunteers", serve_volunteers),
    PUBLIC("/api/v1/throughput", serve_throughput),
    PUBLIC("/api/v1/openapi.yaml", serve_openapi),
    PUBLIC("/feed.atom", serve_feed),
    PUBLIC("/metrics", serve_metrics),
    PUBLIC("/", serve_page),
    PUBLIC("/primes", serve_page),
    PUBLIC("/primes/{id}", serve_page),
    PUBLIC("/ranges", serve_page),
    PUBLIC("/ranges/{id}", serve_page),
    PUBLIC("/ranges/{id}/d", serve_page),
    PUBLIC("/volunteers", serve_page),
    PUBLIC("/lookup", serve_page),
    PUBLIC("/operator", serve_page),
    PUBLIC("/assets/*", serve_asset),
    PUBLIC("/*", serve_nothing),
    {0},
};

bool public_need_range(public_query_t *query, int64_t id, public_range_t *range, err_t *err)
{
    return public_range_find(query->store, id, range) ||
           query_not_found(query, "there is no such range", err);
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
