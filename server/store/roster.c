#include "server/store/roster.h"

#include "server/store/people.h"
#include "server/store/sql.h"

json_t *store_list_workers(store_t *store, const listing_t *listing)
{
    return sql_get_rows(
        store,
        SQL("SELECT w.id, w.name, p.id volunteer_id, p.name volunteer, trusted 'trusted:bool', "
            "revoked 'revoked:bool', version, threads, speed, "
            "(SELECT count(*) FROM lease WHERE worker_id = w.id AND state = 'open') leases, "
            "w.joined_at, seen_at "
            "FROM worker w JOIN participant p ON p.id = w.participant_id" LISTING_WHERE("w"),
            LISTING_VALUES(listing)));
}

json_t *store_list_volunteers(store_t *store, const listing_t *listing)
{
    return sql_get_rows(
        store,
        SQL("SELECT p.id, p.name, team_id, t.name team, p.hidden 'hidden:bool', "
            "name_locked 'name_locked:bool', caught, p.credit, tests, "
            "(SELECT count(*) FROM worker WHERE participant_id = p.id AND NOT revoked) workers, "
            "joined_at FROM participant p LEFT JOIN team t ON t.id = p.team_id" LISTING_WHERE("p"),
            LISTING_VALUES(listing)));
}

json_t *store_list_teams(store_t *store, const listing_t *listing)
{
    return sql_get_rows(store,
                        SQL("SELECT t.id, t.name, hidden 'hidden:bool', credit, "
                            "(SELECT count(*) FROM participant WHERE team_id = t.id) members "
                            "FROM team t" LISTING_WHERE("t"),
                            LISTING_VALUES(listing)));
}

void store_change_worker(store_t *store, int64_t id, switch_t trusted, switch_t revoked)
{
    sql_run(store, SQL("UPDATE worker SET trusted = iif(?3 = 1, 0, iif(?2 < 0, trusted, ?2)), "
                       "revoked = iif(?3 < 0, revoked, ?3), strikes = iif(?3 = 0, 0, strikes), "
                       "benched_until = iif(?3 = 0, 0, benched_until) WHERE id = ?1",
                       id, trusted, revoked));
}

void store_change_volunteer(store_t *store, int64_t id, const volunteer_change_t *change)
{
    sql_run(store, SQL("UPDATE participant SET name = coalesce(?2, name), "
                       "hidden = iif(?3 < 0, hidden, ?3), "
                       "name_locked = iif(?4 < 0, name_locked OR ?2 IS NOT NULL, ?4) "
                       "WHERE id = ?1",
                       id, change->name, change->hidden, change->name_locked));
}

void store_set_volunteer_key(store_t *store, int64_t id, const char *key)
{
    sql_run(store, SQL("UPDATE participant SET key_hash = ?2 WHERE id = ?1", id, HASH_OF(key)));
}

/* Has SQLite write zeros over what is removed, whatever its build's default. */
static void erase_thoroughly(store_t *store)
{
    sql_get_int(store, SQL("PRAGMA secure_delete = ON"));
}

/* The tokens' hashes stay, so that its workers are told to stop, and do not register afresh. */
void store_erase_volunteer(store_t *store, int64_t id)
{
    erase_thoroughly(store);
    sql_run(store, SQL("UPDATE participant SET name = 'anonymous', key_hash = NULL, "
                       "team_id = NULL, name_locked = 1, hidden = 1 WHERE id = ?1",
                       id));
    sql_run(store, SQL("UPDATE worker SET name = 'anonymous', trusted = 0, revoked = 1 "
                       "WHERE participant_id = ?1",
                       id));
    sql_run(store, SQL("UPDATE lease SET reason = NULL WHERE reason IS NOT NULL "
                       "AND worker_id IN (SELECT id FROM worker WHERE participant_id = ?1)",
                       id));
}

bool store_rename_team(store_t *store, int64_t id, const char *name)
{
    if (sql_get_int(store, SQL("SELECT 1 FROM team WHERE name = ?2 AND id <> ?1", id, name)))
        return false;
    sql_run(store, SQL("REPLACE INTO team_alias SELECT name, id FROM team WHERE id = ?1", id));
    sql_run(store, SQL("DELETE FROM team_alias WHERE name = ?1", name));
    sql_run(store, SQL("UPDATE team SET name = ?2 WHERE id = ?1", id, name));
    return true;
}

void store_hide_team(store_t *store, int64_t id, bool hidden)
{
    sql_run(store, SQL("UPDATE team SET hidden = ?2 WHERE id = ?1", id, hidden));
}

void store_erase_team(store_t *store, int64_t id)
{
    erase_thoroughly(store);
    sql_run(store, SQL("DELETE FROM team WHERE id = ?1", id));
}
