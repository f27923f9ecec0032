/* curio admin backup and check: looking after the coordinator's database. */
#include "client/cli/admin.h"

#include "common/base/durable.h"
#include "common/base/memory.h"
#include "common/os/file.h"
#include "common/protocol/findings.h"

#include <stdlib.h>
#include <string.h>

static bool starts_as_database(const durable_file_t *file, err_t *err)
{
    static const char magic[] = "SQLite format 3";
    if (fflush(file->stream) != 0)
        return err_errno(err, "cannot write %s", file->path);
    char start[sizeof magic];
    FILE *copy = os_open_stream(file->temporary, UV_FS_O_RDONLY, 0);
    bool ok = copy && fread(start, sizeof start, 1, copy) && !memcmp(start, magic, sizeof magic);
    if (copy)
        fclose(copy);
    return ok || err_set(err, ERR_SYSTEM, "what the server sent is not a database");
}

/* Renaming a copy over the live file would lose everything written to it from then on. */
static bool is_not_live(const char *path, err_t *err)
{
    char *log = mem_printf("%s-wal", path);
    bool live = os_access(log, F_OK);
    free(log);
    return !live || err_set(err, ERR_INPUT, "%s is a database in use: choose another name", path);
}

bool admin_backup(call_t *call, err_t *err)
{
    const char *path = call->options->operands[0];
    durable_file_t file;
    if (!is_not_live(path, err) || !durable_begin(&file, path, 0600, err))
        return false;
    if (!request_download(&call->remote, call->path, file.stream, err) ||
        !starts_as_database(&file, err)) {
        durable_abandon(&file);
        return false;
    }
    json_int_t bytes = ftello(file.stream);
    return durable_commit(&file, err) && action_print(call, json_pack("{sI}", "bytes", bytes));
}

// clang-format off
static const column_t range_columns[] = {
    {"ID", "id"}, {"COMPLETE", "complete"}, {"CANDIDATES", "candidates"}, {"PRESIEVED", "removed"},
    {"FACTORED", "factored"}, {"VERIFIED", "verified"}, {"PRIMES", "primes"},
    {"UNFINISHED", "unfinished"}, {"HOLES", "holes"}, {"RANGE", "title"}, {0},
};
// clang-format on

static void print_findings(const json_t *findings)
{
    const json_t *ranges = json_object_get(findings, "ranges");
    if (json_array_size(ranges) > 0)
        columns_print(range_columns, ranges);
    findings_print(findings);
}

bool admin_check(call_t *call, err_t *err)
{
    char *path = mem_printf("%s?range=%d", call->path, call->args.range);
    remote_request_t request = {.path = path, .patience = REQUEST_LONG_PATIENCE};
    reply_t reply;
    bool ok = request_send(&call->remote, &request, &reply, err);
    if (ok && call->json)
        columns_print_json(reply.json);
    else if (ok)
        print_findings(reply.json);
    ok = ok && findings_are_sound(reply.json, err);
    reply_clear(&reply);
    free(path);
    return ok;
}
