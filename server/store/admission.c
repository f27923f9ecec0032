#include "server/store/admission.h"

#include "server/store/people.h"
#include "server/store/sql.h"

json_t *store_list_invitations(store_t *store, const listing_t *listing)
{
    return sql_get_rows(store,
                        SQL("SELECT id, note, uses_left, created_at "
                            "FROM (SELECT *, note name FROM invitation) i" LISTING_WHERE("i"),
                            LISTING_VALUES(listing)));
}

int64_t store_add_invitation(store_t *store, const char *code, const char *note, int64_t uses)
{
    return sql_insert(store,
                      SQL("INSERT INTO invitation (code_hash, note, uses_left) VALUES (?1, ?2, ?3)",
                          HASH_OF(code), note, uses));
}

void store_remove_invitation(store_t *store, int64_t id)
{
    sql_run(store, SQL("DELETE FROM invitation WHERE id = ?1", id));
}

json_t *store_list_versions(store_t *store, int64_t limit)
{
    return sql_get_rows(
        store, SQL("SELECT version, sum(in_use) workers, max(blocked) 'blocked:bool' FROM ("
                   "SELECT version, NOT revoked in_use, 0 blocked FROM worker WHERE version <> '' "
                   "UNION ALL SELECT version, 0, 1 FROM blocked_version) "
                   "GROUP BY version ORDER BY 3 DESC, 2 DESC, 1 LIMIT ?1",
                   limit));
}

void store_block_version(store_t *store, const char *version, bool blocked)
{
    if (blocked)
        sql_run(store, SQL("INSERT OR IGNORE INTO blocked_version VALUES (?1)", version));
    else
        sql_run(store, SQL("DELETE FROM blocked_version WHERE version = ?1", version));
}
