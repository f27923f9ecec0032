/* Metrics in Prometheus's text format. They are public, so they say no more than the status does.
 */
#include "server/api/public.h"

#include "common/base/memory.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

static void describe(FILE *file, const char *name, const char *type, const char *help)
{
    fprintf(file, "# HELP curio_%s %s\n# TYPE curio_%s %s\n", name, help, name, type);
}

static void counter(FILE *file, const char *name, uint64_t value, const char *help)
{
    describe(file, name, "counter", help);
    fprintf(file, "curio_%s %" PRIu64 "\n", name, value);
}

static void gauge(FILE *file, const char *name, double value, const char *help)
{
    describe(file, name, "gauge", help);
    fprintf(file, "curio_%s %.15g\n", name, value);
}

static double number(const json_t *object, const char *name)
{
    return json_number_value(json_object_get(object, name));
}

static void write_counts(FILE *file, const range_survey_t *survey)
{
    describe(file, "range_candidates", "gauge", "Candidates of a range, by state.");
    for (size_t i = 0; i < survey->count; i++)
        for (int shown = 0; shown < SHOWN_STATES; shown++)
            fprintf(file,
                    "curio_range_candidates{range=\"%" PRId64 "\",state=\"%s\"} %" PRId64 "\n",
                    survey->ranges[i].id, shown_names[shown], survey->ranges[i].counts[shown]);
}

/* A value that is unknown has no sample. */
static void write_outlooks(FILE *file, const range_survey_t *survey)
{
    static const char *const gauges[][2] = {
        {"range_tested_ratio", "Share of a range's cost that is tested."},
        {"range_verified_ratio", "Share of a range's cost that is verified."},
        {"range_sieve_depth", "Greatest depth of its sieve."},
        {"range_left_seconds", "Time until a range is tested, at its recent pace."},
    };
    for (size_t g = 0; g < COUNT_OF(gauges); g++) {
        describe(file, gauges[g][0], "gauge", gauges[g][1]);
        for (size_t i = 0; i < survey->count; i++) {
            const range_progress_t *range = &survey->ranges[i];
            const double values[] = {range->share_tested, range->share_verified,
                                     (double)range->sieve_depth, range->seconds_left};
            if (!isnan(values[g]))
                fprintf(file, "curio_%s{range=\"%" PRId64 "\"} %.15g\n", gauges[g][0], range->id,
                        values[g]);
        }
    }
}

static void write_search(FILE *file, store_t *store)
{
    json_t *summary = public_summary(store), *more = public_gauges(store);
    const json_t *totals = json_object_get(summary, "totals");
    gauge(file, "primes", number(totals, "primes"), "Public primes, reported or confirmed.");
    gauge(file, "volunteers", number(totals, "volunteers"), "Volunteers who have joined.");
    gauge(file, "workers_active", number(totals, "workers"), "Workers that are at work.");
    gauge(file, "leases_open", number(more, "leases"), "Units in workers' hands.");
    gauge(file, "numbers_in_trouble", number(more, "troubles"),
          "Numbers that are set aside, or whose results disagree.");
    gauge(file, "credit_seconds", number(more, "credit"), "Accepted work, on a reference core.");
    gauge(file, "database_bytes", number(more, "bytes"), "Size of the database.");
    counter(file, "alarms_total", (uint64_t)public_int(more, "alarms"), "Alarms ever raised.");
    json_decref(more);
    json_decref(summary);
}

static void write_process(FILE *file, const counts_t *counts)
{
    describe(file, "build_info", "gauge", "The coordinator's version.");
    fprintf(file, "curio_build_info{version=\"%s\"} 1\n", CURIO_VERSION);
    counter(file, "requests_total", counts->requests, "HTTP requests.");
    counter(file, "requests_refused_total", counts->refused, "Requests that got an error.");
    counter(file, "leases_total", counts->leases, "Units handed out.");
    counter(file, "reports_total", counts->reports, "Reports taken in.");
    counter(file, "commits_total", counts->commits, "Commits to the database.");
    counter(file, "public_builds_total", counts->builds, "Public answers that were built afresh.");
    gauge(file, "connections", (double)counts->connections, "Open connections.");
}

static bool answer_metrics(public_query_t *query, err_t *err)
{
    (void)err;
    write_process(query->file, &query->counts);
    write_search(query->file, query->store);
    range_survey_t survey = public_survey(query->store, 0, INT64_MAX);
    public_add_outlooks(query->store, survey.ranges, survey.count);
    write_counts(query->file, &survey);
    write_outlooks(query->file, &survey);
    free(survey.ranges);
    return true;
}

/* The counters move with every request, so only those who wait together share an answer. */
const resource_t metrics_resource = {answer_metrics, "text/plain; version=0.0.4; charset=utf-8",
                                     .lifetime = 0, .lane = LANE_WHOLE};
