/* Backing up and checking the database. Each reads one committed state through a connection of its
 * own, so work goes on meanwhile. */
#include "server/api/operator.h"

#include "common/base/memory.h"
#include "common/os/file.h"
#include "server/api/ranges.h"
#include "server/scheduler/inspection.h"
#include "server/store/maintenance.h"

#include <stdlib.h>

typedef struct {
    const char *database;
    const atomic_bool *stop;
    int64_t range_id;
    json_t *findings;
    int copy;
    err_t err;
} upkeep_t;

static void free_upkeep(void *data)
{
    upkeep_t *upkeep = data;
    json_decref(upkeep->findings);
    os_close(upkeep->copy);
    free(upkeep);
}

static upkeep_t *new_upkeep(request_t *request)
{
    upkeep_t *upkeep = request->data = mem_alloc(1, sizeof *upkeep);
    request->free_data = free_upkeep;
    *upkeep = (upkeep_t){.database = store_path(request->store),
                         .stop = &request->coordinator->stopping,
                         .copy = -1,
                         .err = {ERR_SYSTEM, "the coordinator is stopping"}};
    return upkeep;
}

static void make_copy(void *data)
{
    upkeep_t *upkeep = data;
    upkeep->copy = store_snapshot(upkeep->database, upkeep->stop, &upkeep->err);
}

static bool send_copy(request_t *request, err_t *err)
{
    upkeep_t *upkeep = request->data;
    *err = upkeep->err;
    if (upkeep->copy < 0)
        return false;
    os_status_t status = os_file_status(upkeep->copy);
    if (!status.exists)
        return err_errno(err, "cannot read the copy");
    int copy = upkeep->copy;
    upkeep->copy = -1;
    request_add_header(request, "Content-Disposition", "attachment; filename=\"curio-backup.db\"");
    return request_reply_file(request, "application/vnd.sqlite3", copy, status.size);
}

bool operator_backup(request_t *request, err_t *err)
{
    (void)err;
    new_upkeep(request);
    return request_defer(request, OFFLOAD_SLOW, make_copy, send_copy);
}

static void inspect(void *data)
{
    upkeep_t *upkeep = data;
    upkeep->findings =
        inspection_run(upkeep->database, upkeep->range_id, upkeep->stop, &upkeep->err);
}

static bool send_findings(request_t *request, err_t *err)
{
    upkeep_t *upkeep = request->data;
    *err = upkeep->err;
    return upkeep->findings && request_reply(request, 200, json_incref(upkeep->findings));
}

bool operator_check(request_t *request, err_t *err)
{
    upkeep_t *upkeep = new_upkeep(request);
    if (!request_query_int(request, "range", 0, INT64_MAX, &upkeep->range_id, err))
        return false;
    if (upkeep->range_id && !api_range_exists(request, upkeep->range_id, err))
        return false;
    return request_defer(request, OFFLOAD_SLOW, inspect, send_findings);
}
