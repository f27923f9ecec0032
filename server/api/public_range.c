/* One range: its progress, its map and its list of d. */
#include "server/api/public.h"

#include "common/base/memory.h"
#include "common/range/estimate.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#define VALUES_SHOWN 100
#define REMEMBERED_RANGES 4096

/* The primes that are expected from the range's start up to `n_hi`. An estimate takes milliseconds,
 * and a range's form and d never change, so the latest of each `kind`, 0 or 1, is remembered. Only
 * one lane comes here, which is why that needs no lock. */
static double primes_up_to(const public_range_t *range, int64_t n_hi, int kind)
{
    static struct estimated {
        int64_t id, n_lo, n_hi;
        double primes;
    } remembered[REMEMBERED_RANGES][2];
    struct estimated *known = &remembered[range->id % REMEMBERED_RANGES][kind];
    if (known->id != range->id || known->n_lo != range->n_lo || known->n_hi != n_hi) {
        range_t part = range->range;
        part.n_hi = (uint64_t)n_hi;
        *known = (struct estimated){range->id, range->n_lo, n_hi, estimate_range(&part).primes};
    }
    return known->primes;
}

static json_t *expected_primes(store_t *store, const public_range_t *range)
{
    if (!range->has_form)
        return json_null();
    int64_t tested_to = range->n_lo + public_tested_width(store, range) - 1;
    double in_all = primes_up_to(range, range->n_hi, 0);
    double so_far = tested_to < range->n_lo    ? 0
                    : tested_to >= range->n_hi ? in_all
                                               : fmin(primes_up_to(range, tested_to, 1), in_all);
    return json_pack("{sf sf}", "so_far", so_far, "in_all", in_all);
}

static bool answer_progress(public_query_t *query, err_t *err)
{
    const public_range_t *range = query_range(query, query->id, err);
    if (!range)
        return false;
    bool short_list;
    if (!public_read_short_lists(query, &short_list, err))
        return false;
    range_survey_t survey = public_survey(query->store, range->id, range->id);
    public_add_outlooks(query->store, survey.ranges, survey.count);
    json_t *json = public_range_json(query->store, survey.ranges, short_list);
    json_object_set_new(json, "expected", expected_primes(query->store, range));
    free(survey.ranges);
    return query_put(query, json);
}

const resource_t progress_resource = {answer_progress, TYPE_JSON, LIFETIME_CLOCKED,
                                      .parameters = {"lists"}};

static bool answer_map(public_query_t *query, err_t *err)
{
    const public_range_t *range = query_range(query, query->id, err);
    if (!range)
        return false;
    int64_t last = range->d_count - 1;
    map_view_t view = {range->n_lo, range->n_hi, 0, last, MAP_MAX_COLUMNS};
    bool ok = query_int(query, "from", range->n_lo, range->n_hi, &view.from, err) &&
              query_int(query, "to", view.from, range->n_hi, &view.to, err) &&
              query_int(query, "first_row", 0, last, &view.first_row, err) &&
              query_int(query, "last_row", view.first_row, last, &view.last_row, err) &&
              query_int(query, "columns", 1, MAP_MAX_COLUMNS, &view.columns, err);
    if (ok)
        public_print_map(query->file, query->store, range, &view);
    return ok;
}

const resource_t map_resource = {answer_map, TYPE_JSON, LIFETIME_STEADY,
                                 .parameters = {"from", "to", "first_row", "last_row", "columns"}};

/* The rows of the first m and base have every d. */
static int64_t count_d_values(const range_t *range)
{
    if (!(range->given & (FORM_D | FORM_F)) && !(range->form->parameters & FORM_D))
        return 0;
    size_t count = 1;
    while (count < range->row_count && range_d(range, count) > range_d(range, count - 1))
        count++;
    return (int64_t)count;
}

/* As text, since a d may be too large for a JSON number. */
static bool answer_d_values(public_query_t *query, err_t *err)
{
    const public_range_t *range = query_range(query, query->id, err);
    if (!range)
        return false;
    int64_t total = range->has_form ? count_d_values(&range->range) : 0;
    int64_t row = 0, limit = VALUES_SHOWN;
    if (!query_int(query, "offset", 0, INT64_MAX, &row, err) ||
        !query_int(query, "limit", 1, PAGE_MAX, &limit, err))
        return false;
    json_t *values = json_array(), *next = json_null();
    for (; row < total && limit > 0; row++, limit--)
        json_array_append_new(values,
                              json_sprintf("%" PRId64, range_d(&range->range, (size_t)row)));
    if (row < total)
        next = query_next_page(
            query, mem_printf("/api/v1/ranges/%" PRId64 "/d?offset=%" PRId64, range->id, row));
    return query_put(
        query, json_pack("{so so sI}", "values", values, "next", next, "total", (json_int_t)total));
}

const resource_t d_values_resource = {answer_d_values, TYPE_JSON, LIFETIME_STEADY,
                                      .parameters = {"offset", "limit"}};
