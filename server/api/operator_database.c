/* Both jobs read one committed state through a connection of their own, so work goes on meanwhile.
 */
#include "server/api/operator.h"

#include "common/base/memory.h"
#include "server/api/ranges.h"
#include "server/scheduler/inspection.h"
#include "server/store/maintenance.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    const char *database;
    const atomic_bool *stop;
    int64_t range_id;
    json_t *findings;
    int copy;
    err_t err;
} job_t;

static void free_job(void *data)
{
    job_t *job = data;
    json_decref(job->findings);
    if (job->copy >= 0)
        close(job->copy);
    free(job);
}

static job_t *new_job(request_t *request)
{
    job_t *job = request->data = mem_alloc(1, sizeof *job);
    request->free_data = free_job;
    *job = (job_t){.database = store_path(request->store),
                   .stop = &request->coordinator->stopping,
                   .copy = -1,
                   .err = {ERR_SYSTEM, "the coordinator is stopping"}};
    return job;
}

static void make_copy(void *data)
{
    job_t *job = data;
    job->copy = store_snapshot(job->database, job->stop, &job->err);
}

static bool send_copy(request_t *request, err_t *err)
{
    job_t *job = request->data;
    struct stat status;
    *err = job->err;
    if (job->copy < 0)
        return false;
    if (fstat(job->copy, &status) != 0)
        return err_errno(err, "cannot read the copy");
    int copy = job->copy;
    job->copy = -1;
    request_add_header(request, "Content-Disposition", "attachment; filename=\"curio-backup.db\"");
    return request_reply_file(request, "application/vnd.sqlite3", copy, (uint64_t)status.st_size);
}

bool operator_backup(request_t *request, err_t *err)
{
    (void)err;
    new_job(request);
    return request_defer(request, OFFLOAD_SLOW, make_copy, send_copy);
}

static void inspect(void *data)
{
    job_t *job = data;
    job->findings = inspection_run(job->database, job->range_id, job->stop, &job->err);
}

static bool send_findings(request_t *request, err_t *err)
{
    job_t *job = request->data;
    *err = job->err;
    return job->findings && request_reply(request, 200, json_incref(job->findings));
}

bool operator_check(request_t *request, err_t *err)
{
    job_t *job = new_job(request);
    if (!request_query_int(request, "range", 0, INT64_MAX, &job->range_id, err))
        return false;
    if (job->range_id) {
        json_t *range = api_find_range(request, job->range_id, err);
        if (!range)
            return false;
        json_decref(range);
    }
    return request_defer(request, OFFLOAD_SLOW, inspect, send_findings);
}
