/* Exporting a range, as JSON Lines: see common/files/snapshot.h. */
#include "server/api/ranges.h"

#include "common/base/memory.h"
#include "common/os/file.h"
#include "server/store/exports.h"

#include <stdlib.h>

typedef struct {
    const coordinator_t *coordinator;
    int64_t range_id, primes_only;
    FILE *file;
    bool ok;
    err_t err;
} export_request_t;

static void free_export(void *data)
{
    export_request_t *export = data;
    if (export->file)
        fclose(export->file);
    free(export);
}

/* One transaction of a reader sees one state of the search, however long it takes. */
static void write_export(void *data)
{
    export_request_t *export = data;
    store_t *reader = store_open_reader(store_path(export->coordinator->store), NULL, &export->err);
    if (!reader)
        return;
    store_begin(reader);
    store_export(reader, export->range_id, export->primes_only, &export->coordinator->stopping,
                 export->file);
    export->ok = store_end(reader, true, &export->err) &&
                 ((fflush(export->file) == 0 && !ferror(export->file)) ||
                  err_errno(&export->err, "cannot write the export"));
    store_close(reader);
}

static bool send_export(request_t *request, err_t *err)
{
    const export_request_t *export = request->data;
    if (!export->ok) {
        *err = export->err;
        return false;
    }
    int file = os_duplicate(fileno(export->file));
    return file >= 0 ? request_reply_file(request, "application/jsonl", file,
                                          (uint64_t)ftello(export->file))
                     : err_errno(err, "cannot send the export");
}

bool api_export_range(request_t *request, err_t *err)
{
    export_request_t *export = request->data = mem_alloc(1, sizeof *export);
    request->free_data = free_export;
    *export = (export_request_t){request->coordinator, .range_id = request->ids[0]};
    if (!request_query_int(request, "primes_only", 0, 1, &export->primes_only, err) ||
        !api_range_exists(request, export->range_id, err))
        return false;
    int file = request_scratch_file(request, err);
    if (file < 0)
        return false;
    export->file = fdopen(file, "w");
    return request_defer(request, OFFLOAD_QUICK, write_export, send_export);
}
