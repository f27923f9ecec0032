/* Metrics in Prometheus's text format. They are public, so they say no more than the status does.
 */
#include "server/api/public.h"

#include <inttypes.h>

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

/* A range whose field is null has no sample. */
static void range_gauge(FILE *file, const char *name, const json_t *ranges, const char *field,
                        const char *help)
{
    describe(file, name, "gauge", help);
    for (size_t i = 0; i < json_array_size(ranges); i++) {
        const json_t *range = json_array_get(ranges, i);
        if (json_is_number(json_object_get(range, field)))
            fprintf(file, "curio_%s{range=\"%" PRId64 "\"} %.15g\n", name, public_int(range, "id"),
                    number(range, field));
    }
}

static void write_ranges(FILE *file, const json_t *ranges)
{
    describe(file, "range_candidates", "gauge", "Candidates of a range, by state.");
    for (size_t i = 0; i < json_array_size(ranges); i++) {
        const json_t *range = json_array_get(ranges, i);
        for (int shown = 0; shown < SHOWN_STATES; shown++)
            fprintf(file,
                    "curio_range_candidates{range=\"%" PRId64 "\",state=\"%s\"} %" PRId64 "\n",
                    public_int(range, "id"), shown_names[shown],
                    public_int(json_object_get(range, "counts"), shown_names[shown]));
    }
    range_gauge(file, "range_tested_ratio", ranges, "share_tested",
                "Share of a range's cost that is tested.");
    range_gauge(file, "range_verified_ratio", ranges, "share_verified",
                "Share of a range's cost that is verified.");
    range_gauge(file, "range_sieve_depth", ranges, "sieve_depth", "Greatest depth of its sieve.");
    range_gauge(file, "range_left_seconds", ranges, "seconds_left",
                "Time until a range is tested, at its recent pace.");
}

static void write_search(FILE *file, store_t *store)
{
    json_t *status = public_status(store), *more = public_gauges(store);
    const json_t *totals = json_object_get(status, "totals");
    gauge(file, "primes", number(totals, "primes"), "Public primes, reported or confirmed.");
    gauge(file, "volunteers", number(totals, "volunteers"), "Participants who have joined.");
    gauge(file, "workers_active", number(totals, "workers"), "Workers that are at work.");
    gauge(file, "leases_open", number(more, "leases"), "Units in workers' hands.");
    gauge(file, "numbers_in_trouble", number(more, "troubles"),
          "Numbers that are set aside, or whose results disagree.");
    gauge(file, "credit_seconds", number(more, "credit"), "Accepted work, on a reference core.");
    gauge(file, "database_bytes", number(more, "bytes"), "Size of the database.");
    counter(file, "alarms_total", (uint64_t)public_int(more, "alarms"), "Alarms ever raised.");
    write_ranges(file, json_object_get(status, "ranges"));
    json_decref(more);
    json_decref(status);
}

static void write_metrics(FILE *file, const request_t *request)
{
    const coordinator_t *server = request->coordinator;
    describe(file, "build_info", "gauge", "The coordinator's version.");
    fprintf(file, "curio_build_info{version=\"%s\"} 1\n", CURIO_VERSION);
    counter(file, "requests_total", server->counts.requests, "HTTP requests.");
    counter(file, "requests_refused_total", server->counts.refused, "Requests that got an error.");
    counter(file, "leases_total", server->counts.leases, "Units handed out.");
    counter(file, "reports_total", server->counts.reports, "Reports taken in.");
    counter(file, "commits_total", server->counts.commits, "Commits to the database.");
    gauge(file, "connections", (double)server->counts.connections, "Open connections.");
    write_search(file, request->store);
}

bool serve_metrics(request_t *request, err_t *err)
{
    return public_reply_printed(request, "text/plain; version=0.0.4; charset=utf-8", write_metrics,
                                err);
}
