/* Exporting a range, as JSON Lines: see common/files/snapshot.h. */
#include "server/api/ranges.h"

#include "common/base/memory.h"
#include "common/os/file.h"
#include "server/store/exports.h"

/* One transaction of a reader sees one state of the search, however long it takes. */
static bool write_export(const request_t *request, FILE *file, err_t *err)
{
    const int64_t *primes_only = request->data;
    store_t *reader = store_open_reader(store_path(request->store), NULL, err);
    if (!reader)
        return false;
    store_begin(reader);
    store_export(reader, request->ids[0], *primes_only, &request->coordinator->stopping, file);
    bool ok = store_end(reader, true, err);
    store_close(reader);
    return ok &&
           ((fflush(file) == 0 && !ferror(file)) || err_errno(err, "cannot write the export"));
}

static bool send_export(request_t *request, err_t *err)
{
    int scratch = scratch_file_beside(store_path(request->store), err);
    if (scratch < 0)
        return false;
    FILE *file = mem_or_exit(fdopen(scratch, "w"));
    int copy = os_duplicate(scratch); /* for the reply, which outlasts the stream */
    bool ok =
        copy >= 0 ? write_export(request, file, err) : err_errno(err, "cannot send the export");
    request_reply_file(request, "application/jsonl", copy, (uint64_t)ftello(file));
    fclose(file);
    return ok;
}

bool api_export_range(request_t *request, err_t *err)
{
    int64_t *primes_only = request->data = mem_alloc(1, sizeof *primes_only);
    return request_query_int(request, "primes_only", 0, 1, primes_only, err) &&
           api_range_exists(request, request->ids[0], err) &&
           request_defer(request, OFFLOAD_QUICK, send_export, NULL);
}
