/* Backing up and checking the database. Each reads one committed state through a connection of its
 * own, so work goes on meanwhile. */
#include "server/api/operator.h"

#include "common/base/memory.h"
#include "common/os/file.h"
#include "server/api/ranges.h"
#include "server/scheduler/inspection.h"
#include "server/store/maintenance.h"

static bool send_copy(request_t *request, err_t *err)
{
    int copy = store_snapshot(store_path(request->store), &request->coordinator->stopping, err);
    if (copy < 0)
        return false;
    request_add_header(request, "Content-Disposition", "attachment; filename=\"curio-backup.db\"");
    os_status_t status = os_file_status(copy);
    request_reply_file(request, "application/vnd.sqlite3", copy, status.size);
    return status.exists || err_errno(err, "cannot read the copy");
}

bool operator_backup(request_t *request, err_t *err)
{
    (void)err;
    return request_defer(request, OFFLOAD_SLOW, send_copy, NULL);
}

static bool send_findings(request_t *request, err_t *err)
{
    const int64_t *range_id = request->data;
    json_t *findings =
        inspection_run(store_path(request->store), *range_id, &request->coordinator->stopping, err);
    return findings && request_reply(request, 200, findings);
}

bool operator_check(request_t *request, err_t *err)
{
    int64_t *range_id = request->data = mem_alloc(1, sizeof *range_id);
    return request_query_int(request, "range", 0, INT64_MAX, range_id, err) &&
           (!*range_id || api_range_exists(request, *range_id, err)) &&
           request_defer(request, OFFLOAD_SLOW, send_findings, NULL);
}
