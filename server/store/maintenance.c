#include "server/store/maintenance.h"

#include "common/base/durable.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/os/file.h"
#include "server/store/connection.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

int store_snapshot(const char *path, const atomic_bool *stop, err_t *err)
{
    /* The name is always the same, so that a crash leaves one stray copy at most. */
    char *name = mem_printf("%s.snapshot", path);
    durable_lock_t lock;
    store_t *store = NULL;
    int copy = -1;
    if (durable_lock(&lock, name, ".lock", "the room for a backup", err) &&
        (store = store_open_reader(path, stop, err)) && store_copy(store, name, err)) {
        copy = os_open(name, UV_FS_O_RDONLY, 0);
        if (copy < 0)
            err_errno(err, "cannot read %s", name);
        os_remove(name);
    }
    store_close(store);
    durable_unlock(&lock);
    free(name);
    return copy;
}

static void add_texts(store_t *store, json_t *problems, sql_t sql)
{
    for (row_t *row = sql_query(store, sql); sql_next(row);)
        json_array_append_new(problems, json_string(sql_text(row, 0)));
}

/* Not the table pragma_integrity_check, whose argument later releases take for a table's name. */
static void find_damage(store_t *store, json_t *problems)
{
    for (row_t *row = sql_query(store, SQL("PRAGMA integrity_check(10)")); sql_next(row);) {
        const char *finding = sql_text(row, 0);
        if (strcmp(finding, "ok") == 0)
            continue;
        char *problem = mem_printf("the file is damaged: %s", finding);
        for (char *end = problem; (end = strchr(end, '\n'));)
            *end = ' ';
        json_t *text = json_string(problem); /* a damaged name need not be UTF-8 */
        json_array_append_new(problems, text ? text : json_string("the file is damaged"));
        free(problem);
    }
}

void store_find_flaws(store_t *store, json_t *problems)
{
    find_damage(store, problems);
    add_texts(store, problems,
              SQL("SELECT count(*) || ' rows of ' || \"table\" || "
                  "' refer to a missing ' || parent FROM pragma_foreign_key_check "
                  "GROUP BY \"table\", parent"));
    add_texts(store, problems,
              SQL("SELECT 'range ' || range_id || ': the total of ' || state || "
                  "' candidates is off by ' || sum(count) FROM ("
                  "SELECT range_id, state, count FROM tally "
                  "WHERE state <> 'presieved' UNION ALL "
                  "SELECT range_id, state, -count(*) FROM candidate GROUP BY 1, 2) "
                  "WHERE range_id IN (SELECT id FROM range WHERE state <> 'loading') "
                  "GROUP BY range_id, state HAVING sum(count) <> 0"));
}

static bool is_sound_backup(store_t *backup, err_t *err)
{
    json_t *problems = json_array();
    store_begin(backup);
    bool empty = !sql_get_int(backup, SQL("SELECT count(*) FROM sqlite_schema"));
    find_damage(backup, problems);
    bool ok = store_end(backup, true, err);
    if (ok && (empty || json_array_size(problems) > 0))
        ok = err_set(err, ERR_INPUT, "%s",
                     empty ? "it is empty" : json_string_value(json_array_get(problems, 0)));
    json_decref(problems);
    return ok || err_prefix(err, "cannot restore %s", store_path(backup));
}

/* Workers still hold leases from after the backup. If those numbers were given out again, a late
 * residue could be filed under another candidate. Counting on from the time in milliseconds also
 * keeps two restores of one backup apart. The token is dropped, since it may have been replaced. */
static const char after_restoring[] =
    "INSERT INTO sqlite_sequence SELECT 'lease', 0 "
    "WHERE NOT EXISTS (SELECT 1 FROM sqlite_sequence WHERE name = 'lease');"
    "UPDATE sqlite_sequence "
    "SET seq = max(seq + 1000000000, CAST((julianday() - 2440587.5) * 86400000 AS INTEGER)) "
    "WHERE name = 'lease';"
    "UPDATE coordinator SET token_hash = NULL;";

/* Without store_open(), which would upgrade the copy before it is in its place. */
static bool prepare_copy(const char *copy, err_t *err)
{
    store_t *store = store_open_as_is(copy, err);
    bool ok = store && (store_execute(store, after_restoring, err) ||
                        err_prefix(err, "cannot write %s", copy));
    store_close(store);
    return ok;
}

/* The log goes first: it would corrupt any database but its own. */
static bool move_aside(const char *path, err_t *err)
{
    static const char *const suffixes[] = {"-wal", "-shm", ""};
    char *kept = NULL;
    int number = 0;
    do {
        free(kept);
        kept = mem_printf("%s.replaced-%d", path, ++number);
    } while (os_access(kept, F_OK));
    bool ok = true;
    for (size_t i = 0; ok && i < COUNT_OF(suffixes); i++) {
        char *from = mem_printf("%s%s", path, suffixes[i]);
        char *to = mem_printf("%s%s", kept, suffixes[i]);
        ok = os_rename(from, to) || errno == ENOENT || err_errno(err, "cannot move %s", from);
        free(from);
        free(to);
    }
    if (ok && os_access(kept, F_OK))
        log_info("the database that was there is now %s", kept);
    free(kept);
    return ok;
}

bool store_restore(const char *path, const char *backup, err_t *err)
{
    char *copy = mem_printf("%s.restoring", path);
    durable_lock_t lock;
    store_t *source = NULL;
    bool ok = durable_lock(&lock, path, ".lock", "the database", err) &&
              (source = store_open_reader(backup, NULL, err)) && is_sound_backup(source, err) &&
              store_copy(source, copy, err);
    store_close(source);
    if (ok) {
        ok = prepare_copy(copy, err) && move_aside(path, err) &&
             (os_rename(copy, path) || err_errno(err, "cannot write %s", path)) &&
             durable_sync_parent(path, err);
        os_remove(copy);
    }
    durable_unlock(&lock);
    free(copy);
    return ok;
}
