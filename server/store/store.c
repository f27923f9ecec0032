#include "server/store/connection.h"

#include "common/base/memory.h"
#include "common/os/file.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

/* Only a stranger to the lock, such as the sqlite3 shell, can keep us waiting. */
#define BUSY_MILLISECONDS 2000

/* A reader holds the write lock for an instant, if it meets the log's header half written. */
#define INSTANT_MILLISECONDS 20

static const char writer_settings[] =
    "PRAGMA journal_mode = WAL;"
    "PRAGMA synchronous = FULL;" /* in WAL mode, anything less may lose a commit to a power cut */
    "PRAGMA foreign_keys = ON;"
    "PRAGMA temp_store = MEMORY;" /* the undo log of a step */
    "PRAGMA cache_size = -24000;" /* kB: the upper levels of every tree, at ten million rows */
    "PRAGMA wal_autocheckpoint = 4000;" /* pages: the busy ones are copied less often */
    "PRAGMA journal_size_limit = 67108864;";

static bool describe_error(store_t *store, err_t *err)
{
    int code = sqlite3_errcode(store->db), cause = sqlite3_system_errno(store->db);
    if (code == SQLITE_BUSY)
        return err_set(err, ERR_SYSTEM, "it is locked by another program");
    bool has_cause = cause && (code == SQLITE_IOERR || code == SQLITE_CANTOPEN);
    return err_set(err, ERR_SYSTEM, "%s%s%s", sqlite3_errmsg(store->db), has_cause ? ": " : "",
                   has_cause ? strerror(cause) : "");
}

void store_fail(store_t *store)
{
    if (store_failed(store))
        return;
    store->failure_code = sqlite3_errcode(store->db);
    describe_error(store, &store->failure);
}

bool store_failed(const store_t *store)
{
    return store->failure.kind != ERR_NONE;
}

bool store_execute(store_t *store, const char *script, err_t *err)
{
    return sqlite3_exec(store->db, script, NULL, NULL, NULL) == SQLITE_OK ||
           describe_error(store, err);
}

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
        return describe_error(store, err);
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

store_t *store_open_reader(const char *path, err_t *err)
{
    store_t *store = store_new(path);
    return opened(store, connect_file(store, SQLITE_OPEN_READONLY, err), err);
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

static bool in_transaction(const store_t *store)
{
    return !sqlite3_get_autocommit(store->db);
}

/* Hands over the failure, if there is one, so that queries run again. */
static bool take_failure(store_t *store, err_t *err)
{
    if (!store_failed(store))
        return true;
    *err = store->failure;
    store->failure.kind = ERR_NONE;
    return err_prefix(err, "database");
}

static bool is_reader(const store_t *store)
{
    return sqlite3_db_readonly(store->db, "main");
}

static bool holds_write_lock(const store_t *store)
{
    return sqlite3_txn_state(store->db, NULL) == SQLITE_TXN_WRITE;
}

/* SQLite does not wait for the write lock on behalf of a transaction that has read, so the lock is
 * taken first. A stranger who keeps it is waited for once, and not again until it has let go. */
static bool begin_writing(store_t *store, int patience)
{
    err_t unused; /* a step that writes will meet the cause again */
    sqlite3_busy_timeout(store->db, store->is_locked_out ? 0 : patience);
    sql_run(store, SQL("BEGIN IMMEDIATE"));
    store->is_locked_out = store_failed(store) && store->failure_code == SQLITE_BUSY;
    sqlite3_busy_timeout(store->db, store->is_locked_out ? 0 : BUSY_MILLISECONDS);
    return take_failure(store, &unused);
}

bool store_is_locked_out(store_t *store)
{
    return !in_transaction(store) && !begin_writing(store, INSTANT_MILLISECONDS) &&
           store->is_locked_out;
}

void store_begin(store_t *store)
{
    if (!in_transaction(store) && (is_reader(store) || !begin_writing(store, BUSY_MILLISECONDS)))
        sql_run(store, SQL("BEGIN"));
    sql_run(store, SQL("SAVEPOINT step"));
    store->changes_before_step = sqlite3_total_changes64(store->db);
}

static void roll_back(store_t *store)
{
    if (in_transaction(store))
        sqlite3_exec(store->db, "ROLLBACK", NULL, NULL, NULL);
}

bool store_end(store_t *store, bool keep, err_t *err)
{
    bool ok = take_failure(store, err);
    if (!ok || !keep)
        sql_run(store, SQL("ROLLBACK TO step"));
    sql_run(store, SQL("RELEASE step"));
    /* On a full disk or an I/O error, SQLite may drop the whole transaction. */
    if (!take_failure(store, &store->lost)) {
        if (!ok)
            store->lost = *err;
        *err = store->lost;
        ok = false;
    }
    if (ok && keep && sqlite3_total_changes64(store->db) != store->changes_before_step)
        store->has_changes = true;
    err_t unused;
    if (is_reader(store))
        store_commit(store, &unused);
    else if (!holds_write_lock(store))
        roll_back(store); /* it has only read, and the next step should try for the lock afresh */
    return ok;
}

bool store_has_changes(const store_t *store)
{
    return store->has_changes;
}

bool store_commit(store_t *store, err_t *err)
{
    store->has_changes = false;
    if (store->lost.kind == ERR_NONE && in_transaction(store)) {
        sql_run(store, SQL("COMMIT"));
        take_failure(store, &store->lost);
    }
    if (store->lost.kind == ERR_NONE)
        return true;
    *err = store->lost;
    store->lost.kind = ERR_NONE;
    roll_back(store);
    return false;
}

double store_clock(store_t *store)
{
    return sql_get_real(store, SQL("SELECT clock FROM coordinator"));
}

void store_set_clock(store_t *store, double clock)
{
    sql_run(store, SQL("UPDATE coordinator SET clock = ?1", clock));
}
