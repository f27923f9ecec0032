/* The schema's version is the number of files in schema/ that have been run on it. */
#include "server/store/connection.h"

#include "common/base/embed.h"
#include "common/base/log.h"
#include "common/base/memory.h"

#include <inttypes.h>
#include <stdlib.h>

#define APPLICATION_ID 0x43757269 /* "Curi" */

extern const embedded_folder_t migrations_folder;

static int64_t latest_version(void)
{
    int64_t count = 0;
    while (migrations_folder.files[count].name)
        count++;
    return count;
}

static int64_t stored_version(store_t *store)
{
    return sql_get_int(store, SQL("PRAGMA user_version"));
}

bool store_check_version(store_t *store, err_t *err)
{
    int64_t application = sql_get_int(store, SQL("PRAGMA application_id"));
    int64_t version = stored_version(store);
    int64_t tables = sql_get_int(store, SQL("SELECT count(*) FROM sqlite_schema"));
    if (!store_take_failure(store, err))
        return false;
    if (version < 0 || (application != APPLICATION_ID && (application || version || tables)))
        return err_set(err, ERR_SYSTEM, "it belongs to another program");
    if (version > latest_version())
        return err_set(err, ERR_SYSTEM,
                       "it is from a newer release of Curio (schema %" PRId64
                       ", and this one knows %" PRId64 "): upgrade curio-server",
                       version, latest_version());
    return true;
}

bool store_copy(store_t *store, const char *path, err_t *err)
{
    durable_file_t file;
    if (!durable_begin(&file, path, 0600, err))
        return false;
    /* SQLite fills the empty file by its name, and the commit below syncs it. */
    char *name = mem_printf("%s%s", file.temporary[0] == '/' ? "" : "./", file.temporary);
    sql_run(store, SQL("VACUUM INTO ?1", name));
    free(name);
    if (store_take_failure(store, err))
        return durable_commit(&file, err);
    durable_abandon(&file);
    return err_prefix(err, "cannot write %s", path);
}

static bool back_up(store_t *store, int64_t version, err_t *err)
{
    char *path = mem_printf("%s.v%" PRId64 ".bak", store->path, version);
    log_info("upgrading the database, after a copy to %s", path);
    bool ok = store_copy(store, path, err);
    free(path);
    return ok;
}

bool store_migrate(store_t *store, err_t *err)
{
    int64_t version = stored_version(store), latest = latest_version();
    if (version == latest)
        return true;
    bool ok = (version == 0 || back_up(store, version, err)) &&
              store_execute(store, "BEGIN IMMEDIATE", err);
    for (; ok && version < latest; version++)
        ok = store_execute(store, migrations_folder.files[version].bytes, err) ||
             err_prefix(err, "migration %" PRId64, version + 1);
    char *finish =
        mem_printf("PRAGMA application_id = %d; PRAGMA user_version = %" PRId64 "; COMMIT",
                   APPLICATION_ID, version);
    ok = ok && store_execute(store, finish, err);
    free(finish);
    return ok;
}
