#include "client/worker/status.h"

#include "common/base/memory.h"

static const char *state_of(job_t *job)
{
    if (job->runner)
        return "running";
    return job_has_ended(job) ? "unsent" : "waiting";
}

static json_t *describe_job(job_t *job)
{
    const unit_t *unit = &job->unit;
    report_t report = job_report(job);
    json_t *json =
        json_pack("{sI, ss, ss, si, sf, sf, ss*}", "unit", (json_int_t)unit->lease, "kind",
                  unit_kind_names[unit->kind], "state", state_of(job), "threads", job->threads,
                  "fraction", report.status == REPORT_DONE ? 1 : job->fraction, "seconds_left",
                  report.status == REPORT_PARTIAL ? job->seconds_left : 0, "stage",
                  job->runner ? job->stage : NULL);
    if (unit->candidates.count > 0) {
        size_t current = MIN(report.results.count, unit->candidates.count - 1);
        json_object_set_new(json, "number", json_string(unit->candidates.items[current].number));
        json_object_set_new(json, "numbers", json_integer((json_int_t)unit->candidates.count));
        json_object_set_new(json, "done", json_integer((json_int_t)report.results.count));
    } else if (unit->range) {
        json_object_set_new(json, "range", json_string(unit->range));
    }
    return json;
}

json_t *status_describe(const identity_t *identity, const spool_t *spool, const char *state,
                        const err_t *trouble)
{
    json_t *jobs = json_array();
    size_t unsent = 0;
    for (job_t *job = spool->first; job; job = job->next) {
        report_t report = job_report(job);
        unsent += report.results.count - job->results_sent;
        unsent += report.factors.count - job->factors_sent;
        json_array_append_new(jobs, describe_job(job));
    }
    json_t *json = json_pack("{ss?, ss?, ss?, ss, sf, sI, so}", "server", identity->server, "name",
                             identity->name, "team", identity->team, "state", state, "credit",
                             identity->credit, "unsent", (json_int_t)unsent, "jobs", jobs);
    if (identity->bundle)
        json_object_del(json, "credit"); /* it goes to the worker that sends the bundle */
    if (trouble->kind != ERR_NONE)
        json_object_set_new(json, "trouble", json_string(trouble->message));
    return json;
}

json_t *status_of_stopped(const char *folder, err_t *err)
{
    identity_t identity;
    spool_t spool = {0};
    json_t *json = NULL;
    if (identity_load(&identity, folder, err) &&
        (!identity.coordinator || spool_open(&spool, folder, identity.coordinator, err)))
        json = status_describe(&identity, &spool, "stopped", &(err_t){0});
    spool_close(&spool);
    identity_clear(&identity);
    return json;
}
