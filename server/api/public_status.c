/* How the search is going: as a whole, range by range, and volunteer by volunteer. */
#include "server/api/public.h"

#include "common/base/value.h"
#include "common/number/estimate.h"

#include <math.h>

#define STANDINGS_SHOWN 100
#define STANDINGS_MAX 1000

#define HOUR INT64_C(3600)
#define DAY (24 * HOUR)

static int64_t sum_over(const json_t *ranges, shown_t shown)
{
    int64_t sum = 0;
    for (size_t i = 0; i < json_array_size(ranges); i++)
        sum += public_int(json_object_get(json_array_get(ranges, i), "counts"), shown_names[shown]);
    return sum;
}

static json_t *candidate_totals(const json_t *ranges)
{
    json_int_t sieved = sum_over(ranges, SHOWN_SIEVED), tested = 0;
    json_int_t remaining = sum_over(ranges, SHOWN_WAITING) + sum_over(ranges, SHOWN_UNDER_WAY);
    for (shown_t shown = SHOWN_COMPOSITE; shown < SHOWN_STATES; shown++)
        tested += sum_over(ranges, shown);
    return json_pack("{sI sI sI sI sI}", "candidates", sieved + tested + remaining, "sieved",
                     sieved, "tested", tested, "remaining", remaining, "probable_primes",
                     (json_int_t)sum_over(ranges, SHOWN_PROBABLE_PRIME));
}

json_t *public_status(store_t *store)
{
    json_t *ranges = json_array();
    public_range_t range = {0};
    while (public_range_find(store, public_range_after(store, range.id), &range)) {
        json_array_append_new(ranges, public_range_json(store, &range));
        public_range_clear(&range);
    }
    json_t *status = public_summary(store);
    json_object_set_new(status, "version", json_string(CURIO_VERSION));
    json_object_set_new(status, "protocol", json_integer(PROTOCOL_VERSION));
    json_object_update_new(json_object_get(status, "totals"), candidate_totals(ranges));
    json_object_set_new(status, "ranges", ranges);
    return status;
}

static json_t *forms_json(void)
{
    json_t *forms = json_array();
    for (size_t i = 0; form_at(i); i++)
        json_array_append_new(
            forms, json_pack("{ss ss}", "name", form_at(i)->name, "formula", form_at(i)->formula));
    return forms;
}

bool serve_status(request_t *request, err_t *err)
{
    (void)err;
    json_t *status = public_status(request->store);
    json_object_set_new(status, "forms", forms_json());
    json_object_set_new(status, "private_primes",
                        json_boolean(request->coordinator->policy.private_primes));
    return request_reply(request, 200, status);
}

static json_t *expected_primes(store_t *store, const public_range_t *range)
{
    if (!range->has_form)
        return json_null();
    uint64_t width = (uint64_t)public_tested_width(store, range);
    range_t tested = range->range;
    tested.n_hi = tested.n_lo + width - 1;
    double in_all = estimate_range(&range->range).primes;
    double so_far = width > 0 ? fmin(estimate_range(&tested).primes, in_all) : 0;
    return json_pack("{sf sf}", "so_far", so_far, "in_all", in_all);
}

bool serve_progress(request_t *request, err_t *err)
{
    public_range_t range;
    if (!public_need_range(request, request->ids[0], &range, err))
        return false;
    json_t *json = public_range_json(request->store, &range);
    json_object_set_new(json, "expected", expected_primes(request->store, &range));
    public_range_clear(&range);
    return request_reply(request, 200, json);
}

static bool read_view(const request_t *request, const public_range_t *range, map_view_t *view,
                      err_t *err)
{
    int64_t last = range->d_count - 1;
    *view = (map_view_t){range->n_lo, range->n_hi, 0, last, MAP_MAX_COLUMNS};
    return request_query_int(request, "from", range->n_lo, range->n_hi, &view->from, err) &&
           request_query_int(request, "to", view->from, range->n_hi, &view->to, err) &&
           request_query_int(request, "first_row", 0, last, &view->first_row, err) &&
           request_query_int(request, "last_row", view->first_row, last, &view->last_row, err) &&
           request_query_int(request, "columns", 1, MAP_MAX_COLUMNS, &view->columns, err);
}

bool serve_map(request_t *request, err_t *err)
{
    public_range_t range;
    if (!public_need_range(request, request->ids[0], &range, err))
        return false;
    map_view_t view;
    bool ok = read_view(request, &range, &view, err) &&
              request_reply(request, 200, public_map(request->store, &range, &view));
    public_range_clear(&range);
    return ok;
}

bool serve_volunteers(request_t *request, err_t *err)
{
    int64_t limit = STANDINGS_SHOWN;
    return request_query_int(request, "limit", 1, STANDINGS_MAX, &limit, err) &&
           request_reply(request, 200, public_standings(request->store, limit));
}

/* Without a period, it takes the shortest that holds the whole search, up to a month. */
bool serve_throughput(request_t *request, err_t *err)
{
    static const char *const names[] = {"hour", "day", "week", "month", "year", NULL};
    static const struct {
        int64_t step, count;
    } periods[] = {{60, 60}, {HOUR, 24}, {3 * HOUR, 56}, {12 * HOUR, 60}, {7 * DAY, 52}};

    int period = 0;
    int64_t age = public_age(request->store);
    while (names[period + 2] && periods[period].step * periods[period].count < age)
        period++;
    const char *asked = request_query(request, "period");
    if (asked && !value_parse_choice(&period, asked, names, err))
        return err_prefix(err, "period");

    json_int_t step = periods[period].step;
    json_t *points = public_throughput(request->store, step, periods[period].count);
    return request_reply(
        request, 200,
        json_pack("{ss sI so}", "period", names[period], "step", step, "points", points));
}
