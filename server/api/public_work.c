/* The work that has been done: by whom, and when. */
#include "server/api/public.h"

#include "common/base/memory.h"
#include "common/base/value.h"

#include <inttypes.h>

#define STANDINGS_SHOWN 100

#define HOUR INT64_C(3600)
#define DAY (24 * HOUR)

/* Every team that is listed has a member, so the volunteers are the longer list. */
static bool answer_volunteers(public_query_t *query, err_t *err)
{
    int64_t offset = 0, limit = STANDINGS_SHOWN;
    if (!query_int(query, "offset", 0, INT32_MAX, &offset, err) ||
        !query_int(query, "limit", 1, PAGE_MAX, &limit, err))
        return false;
    json_t *standings = public_standings(query->store, offset, limit), *next = json_null();
    if (offset + limit < public_int(standings, "total"))
        next = query_next_page(query,
                               mem_printf("/api/v1/volunteers?offset=%" PRId64, offset + limit));
    json_object_set_new(standings, "next", next);
    return query_put(query, standings);
}

const resource_t volunteers_resource = {answer_volunteers, TYPE_JSON, LIFETIME_STEADY,
                                        .parameters = {"offset", "limit"}};

/* Without a period, it takes the shortest that holds the whole search, up to a month. */
static bool answer_throughput(public_query_t *query, err_t *err)
{
    static const char *const names[] = {"hour", "day", "week", "month", "year", NULL};
    static const struct {
        int64_t step, count;
    } periods[] = {{60, 60}, {HOUR, 24}, {3 * HOUR, 56}, {12 * HOUR, 60}, {7 * DAY, 52}};

    int period = 0;
    int64_t age = public_age(query->store);
    while (names[period + 2] && periods[period].step * periods[period].count < age)
        period++;
    const char *asked = query_text(query, "period");
    if (asked && !value_parse_choice(&period, asked, names, err))
        return err_prefix(err, "period");

    json_int_t step = periods[period].step;
    json_t *points = public_throughput(query->store, step, periods[period].count);
    return query_put(
        query, json_pack("{ss sI so}", "period", names[period], "step", step, "points", points));
}

const resource_t throughput_resource = {answer_throughput, TYPE_JSON, LIFETIME_CLOCKED,
                                        .parameters = {"period"}};
