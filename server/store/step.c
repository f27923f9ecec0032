/* Steps and commits. A step is a savepoint within the transaction that the next commit ends. */
#include "server/store/connection.h"

#include <assert.h>

/* A reader holds the write lock for an instant, if it meets the log's header half written. */
#define INSTANT_MILLISECONDS 20

static bool in_transaction(const store_t *store)
{
    return !sqlite3_get_autocommit(store->db);
}

static bool take_failure(store_t *store, err_t *err)
{
    return store_take_failure(store, err) || err_prefix(err, "database");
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
 * taken first. Another program that keeps it is waited for once, and not again until it has let go.
 */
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
    assert(!store->in_step);
    return !in_transaction(store) && !begin_writing(store, INSTANT_MILLISECONDS) &&
           store->is_locked_out;
}

void store_begin(store_t *store)
{
    assert(!store->in_step);
    store->in_step = true;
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
    assert(store->in_step);
    store->in_step = false;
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
    assert(!store->in_step);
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
