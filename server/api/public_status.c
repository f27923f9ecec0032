/* The status: totals over all the ranges, and then the ranges, whole or a page at a time. */
#include "server/api/public.h"

#include "common/base/memory.h"

#include <inttypes.h>
#include <stdlib.h>

/* A page of more ranges takes too long for the lane of the pages. */
#define QUICK_RANGES 100

static const char *const ORDERS[] = {"id", "state", NULL};

/* Which ranges are wanted. A state of -1 is none in particular. */
typedef struct {
    int by_state, state;
    int after_state;
    int64_t after, limit;
    bool short_lists;
} range_filter_t;

static bool read_range_filter(const public_query_t *query, range_filter_t *filter, err_t *err)
{
    *filter = (range_filter_t){.state = -1, .after_state = -1, .limit = INT64_MAX};
    if (!query_choice(query, "sort", ORDERS, &filter->by_state, err) ||
        !query_choice(query, "state", phase_names, &filter->state, err) ||
        !query_choice(query, "after_state", phase_names, &filter->after_state, err) ||
        !query_int(query, "after", 0, INT64_MAX, &filter->after, err) ||
        !query_int(query, "limit", 0, PAGE_MAX, &filter->limit, err) ||
        !public_read_short_lists(query, &filter->short_lists, err))
        return false;
    if (filter->by_state && filter->after && filter->after_state < 0)
        return err_set(err, ERR_INPUT, "with sort=state, after needs after_state");
    return true;
}

static bool is_wanted(const range_filter_t *filter, const range_progress_t *range)
{
    int phase = (int)range->phase;
    if (filter->state >= 0 && phase != filter->state)
        return false;
    return filter->by_state && phase != filter->after_state ? phase > filter->after_state
                                                            : range->id > filter->after;
}

static int compare_by_state(const void *left, const void *right)
{
    const range_progress_t *x = left, *y = right;
    return x->phase != y->phase ? (int)x->phase - (int)y->phase : (x->id > y->id) - (x->id < y->id);
}

/* Leaves this page and those after it, in order. */
static void keep_wanted(range_survey_t *survey, const range_filter_t *filter)
{
    size_t kept = 0;
    for (size_t i = 0; i < survey->count; i++)
        if (is_wanted(filter, &survey->ranges[i]))
            survey->ranges[kept++] = survey->ranges[i];
    survey->count = kept;
    if (filter->by_state)
        qsort(survey->ranges, kept, sizeof *survey->ranges, compare_by_state);
}

static json_t *candidate_totals(const range_survey_t *survey)
{
    json_int_t sums[SHOWN_STATES] = {0}, tested = 0;
    for (size_t i = 0; i < survey->count; i++)
        for (int shown = 0; shown < SHOWN_STATES; shown++)
            sums[shown] += survey->ranges[i].counts[shown];
    for (int shown = SHOWN_COMPOSITE; shown < SHOWN_STATES; shown++)
        tested += sums[shown];
    json_int_t sieved = sums[SHOWN_SIEVED], remaining = sums[SHOWN_WAITING] + sums[SHOWN_UNDER_WAY];
    return json_pack("{sI sI sI sI sI}", "candidates", sieved + tested + remaining, "sieved",
                     sieved, "tested", tested, "remaining", remaining, "ranges",
                     (json_int_t)survey->count);
}

static void count_one(json_t *counts, const char *name)
{
    json_t *count = json_object_get(counts, name);
    if (count)
        json_integer_set(count, json_integer_value(count) + 1);
    else
        json_object_set_new(counts, name, json_integer(1));
}

static json_t *range_counts(const range_survey_t *survey)
{
    json_t *by_state = json_object(), *by_form = json_object();
    for (size_t i = 0; i < survey->count; i++) {
        count_one(by_state, phase_names[survey->ranges[i].phase]);
        count_one(by_form, survey->ranges[i].form);
    }
    return json_pack("{so so}", "ranges_by_state", by_state, "ranges_by_form", by_form);
}

static json_t *forms_json(void)
{
    json_t *forms = json_array();
    for (size_t i = 0; form_at(i); i++)
        json_array_append_new(
            forms, json_pack("{ss ss}", "name", form_at(i)->name, "formula", form_at(i)->formula));
    return forms;
}

/* The time comes first and is left out of the tag, which then lasts as long as the search rests. */
static void put_totals(public_query_t *query, const range_survey_t *survey)
{
    json_t *status = public_summary(query->store);
    query_put_fields(query, json_pack("{ss?}", "time", public_text(status, "time")));
    fputc(',', query->file);
    draft_restart_tag(query->draft);
    json_object_del(status, "time");
    json_object_update_new(json_object_get(status, "totals"), candidate_totals(survey));
    json_object_update_new(status, range_counts(survey));
    json_object_update_new(status, json_pack("{ss si sb so}", "version", CURIO_VERSION, "protocol",
                                             PROTOCOL_VERSION, "private_primes",
                                             query->policy->private_primes, "forms", forms_json()));
    query_put_fields(query, status);
}

static json_t *next_page(const public_query_t *query, const range_progress_t *last, bool by_state)
{
    return query_next_page(query, mem_printf("/api/v1/status?after=%" PRId64 "%s%s", last->id,
                                             by_state ? "&after_state=" : "",
                                             by_state ? phase_names[last->phase] : ""));
}

/* One range is in memory at a time, however many there are. */
static void put_ranges(public_query_t *query, const range_survey_t *wanted,
                       const range_filter_t *filter)
{
    size_t count = wanted->count < (uint64_t)filter->limit ? wanted->count : (size_t)filter->limit;
    public_add_outlooks(query->store, wanted->ranges, count);
    fputs(",\"ranges\":[", query->file);
    for (size_t i = 0; i < count; i++) {
        fputs(i > 0 ? "," : "", query->file);
        query_put(query, public_range_json(query->store, &wanted->ranges[i], filter->short_lists));
    }
    fputs("],\"next\":", query->file);
    query_put(query, count > 0 && count < wanted->count
                         ? next_page(query, &wanted->ranges[count - 1], filter->by_state)
                         : json_null());
}

static bool answer_status(public_query_t *query, err_t *err)
{
    range_filter_t filter;
    if (!read_range_filter(query, &filter, err))
        return false;
    range_survey_t survey = public_survey(query->store, 0, INT64_MAX);
    fputc('{', query->file);
    put_totals(query, &survey);
    keep_wanted(&survey, &filter);
    put_ranges(query, &survey, &filter);
    fputc('}', query->file);
    free(survey.ranges);
    return true;
}

bool serve_status(request_t *request, err_t *err)
{
    static const resource_t resource = {
        answer_status, TYPE_JSON, LIFETIME_CLOCKED,
        .parameters = {"sort", "state", "lists", "limit", "after", "after_state"}};
    int64_t limit = INT64_MAX;
    return request_query_int(request, "limit", 0, PAGE_MAX, &limit, err) &&
           public_ask(request, &resource, limit <= QUICK_RANGES ? LANE_PAGES : LANE_WHOLE, NULL);
}
