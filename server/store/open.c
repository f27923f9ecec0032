/* Opening and closing the database. */
#include "server/store/connection.h"

#include "common/base/memory.h"
#include "common/os/file.h"

#include <stdlib.h>
#include <time.h>

/* SQLite's instructions between two looks at the stop flag: about a millisecond. */
#define STOP_INTERVAL 100000

static const char writer_settings[] =
    "PRAGMA journal_mode = WAL;"
    "PRAGMA synchronous = FULL;" /* in WAL mode, anything less may lose a commit to a power cut */
    "PRAGMA foreign_keys = ON;"
    "PRAGMA temp_store = MEMORY;" /* the undo log of a step */
    "PRAGMA cache_size = -24000;" /* kB: the upper levels of every tree, at ten million rows */
    "PRAGMA wal_autocheckpoint = 4000;" /* pages: the busy ones are copied less often */
    "PRAGMA journal_size_limit = 67108864;";

static store_t *store_new(const char *path)
{
    store_t *store = mem_alloc(1, sizeof *store);
    store->path = mem_strdup(path);
    store->no_rows.store = store;
    return store;
}

static void unixepoch(sqlite3_context *context, int count, sqlite3_value **arguments)
{
    (void)count, (void)arguments;
    sqlite3_result_int64(context, time(NULL));
}

/* SQLite has unixepoch() from 3.38 on. Like that one, ours may be used by the schema's defaults and
 * triggers though the schema is not trusted, and is called once for a query, not for each row. */
static int supply_functions(sqlite3 *db)
{
    if (sqlite3_libversion_number() >= 3038000)
        return SQLITE_OK;
    int flags = SQLITE_UTF8 | SQLITE_INNOCUOUS | SQLITE_DETERMINISTIC;
    return sqlite3_create_function(db, "unixepoch", 0, flags, NULL, unixepoch, NULL, NULL);
}

static bool connect_file(store_t *store, int flags, err_t *err)
{
    /* SQLite gives names such as ":memory:" and "file:x" another meaning. */
    char *name = mem_printf("%s%s", store->path[0] == '/' ? "" : "./", store->path);
    int status = sqlite3_open_v2(name, &store->db, flags | SQLITE_OPEN_NOMUTEX, NULL);
    free(name);
    if (status != SQLITE_OK || supply_functions(store->db) != SQLITE_OK)
        return store_describe_error(store, err);
    /* Otherwise a query whose values might suit a partial index is compiled again at every use. */
    sqlite3_db_config(store->db, SQLITE_DBCONFIG_ENABLE_QPSG, 1, NULL);
    sqlite3_busy_timeout(store->db, BUSY_MILLISECONDS);
    return store_check_version(store, err);
}

static store_t *opened(store_t *store, bool ok, err_t *err)
{
    if (ok)
        return store;
    err_prefix(err, "cannot open the database %s", store->path);
    store_close(store);
    return NULL;
}

/* The file holds residues that must stay hidden, so it is made for its owner alone. */
static bool lock_file(store_t *store, err_t *err)
{
    if (!os_access(store->path, F_OK)) {
        int file = os_open(store->path, UV_FS_O_WRONLY | UV_FS_O_CREAT, 0600);
        if (file < 0)
            return err_errno(err, "cannot create it");
        os_close(file);
    }
    return durable_lock(&store->lock, store->path, ".lock", "it", err);
}

store_t *store_open(const char *path, err_t *err)
{
    store_t *store = store_new(path);
    bool ok = lock_file(store, err) && connect_file(store, SQLITE_OPEN_READWRITE, err) &&
              store_execute(store, writer_settings, err) && store_migrate(store, err);
    return opened(store, ok, err);
}

static int is_stopped(void *stop)
{
    return atomic_load((const atomic_bool *)stop);
}

store_t *store_open_reader(const char *path, const atomic_bool *stop, err_t *err)
{
    store_t *store = store_new(path);
    bool ok = connect_file(store, SQLITE_OPEN_READONLY, err);
    if (ok && stop)
        sqlite3_progress_handler(store->db, STOP_INTERVAL, is_stopped, (void *)stop);
    return opened(store, ok, err);
}

store_t *store_open_as_is(const char *path, err_t *err)
{
    store_t *store = store_new(path);
    return opened(store, connect_file(store, SQLITE_OPEN_READWRITE, err), err);
}

void store_close(store_t *store)
{
    if (!store)
        return;
    for (size_t i = 0; i < STATEMENT_SLOTS; i++)
        sqlite3_finalize(store->statements[i].statement);
    sqlite3_close(store->db);
    durable_unlock(&store->lock);
    free(store->path);
    free(store);
}

const char *store_path(const store_t *store)
{
    return store->path;
}
