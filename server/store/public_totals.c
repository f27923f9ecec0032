/* The totals, standings and throughput that the public sees. */
#include "server/store/public.h"

#include "server/store/sql.h"

/* A worker is at work if it holds a lease, or was heard from within this many seconds. */
#define RECENT_SECONDS 300

#define PROVED "public AND verdict = 'prime'"
#define PROBABLE "public AND verdict <> 'prime'"

json_t *public_summary(store_t *store)
{
    json_t *summary =
        sql_get_object(store, SQL("SELECT name AS coordinator, registration, " SQL_TIME(
                                  "unixepoch()") " AS time"
                                                 " FROM coordinator"));
    json_t *totals = sql_get_object(
        store, SQL("SELECT (SELECT count(*) FROM prime WHERE " PROVED ") AS primes,"
                   " (SELECT count(*) FROM prime WHERE " PROBABLE ") AS probable_primes,"
                   " (SELECT count(*) FROM participant) AS volunteers,"
                   " (SELECT count(*) FROM worker WHERE NOT revoked AND (seen_at > unixepoch() - ?1"
                   "  OR id IN (SELECT worker_id FROM lease WHERE state = 'open'))) AS workers",
                   RECENT_SECONDS));
    json_object_set_new(summary, "totals", totals);
    return summary;
}

json_t *public_standings(store_t *store, int64_t offset, int64_t limit)
{
    json_t *volunteers = sql_get_rows(
        store, SQL("SELECT name, team, credit, tests,"
                   " (SELECT count(*) FROM prime WHERE finder_id = person.id AND " PROVED ")"
                   "  AS primes,"
                   " (SELECT count(*) FROM prime WHERE finder_id = person.id AND " PROBABLE ")"
                   "  AS probable_primes FROM public_person AS person"
                   " ORDER BY credit DESC, id DESC LIMIT ?1 OFFSET ?2",
                   limit, offset));
    json_t *teams =
        sql_get_rows(store, SQL("SELECT iif(team.hidden, NULL, team.name) AS name, team.credit,"
                                " count(*) AS members, sum(tests) AS tests,"
                                " sum((SELECT count(*) FROM prime WHERE finder_id = participant.id"
                                "  AND " PROVED ")) AS primes,"
                                " sum((SELECT count(*) FROM prime WHERE finder_id = participant.id"
                                "  AND " PROBABLE ")) AS probable_primes"
                                " FROM (SELECT * FROM team WHERE EXISTS"
                                "  (SELECT 1 FROM participant WHERE team_id = team.id)"
                                "  ORDER BY credit DESC, id DESC LIMIT ?1 OFFSET ?2) AS team"
                                " CROSS JOIN participant ON team_id = team.id"
                                " GROUP BY team.id ORDER BY team.credit DESC, team.id DESC",
                                limit, offset));
    json_int_t total = sql_get_int(store, SQL("SELECT count(*) FROM participant"));
    return json_pack("{so so sI}", "volunteers", volunteers, "teams", teams, "total", total);
}

/* Of a table whose `key` counts spans of `unit` seconds: ?2 steps of ?1 seconds, up to now. */
// clang-format off
#define THROUGHPUT(table, key, unit) \
    "WITH RECURSIVE step (start) AS (SELECT (unixepoch() / ?1 - ?2 + 1) * ?1" \
    "  UNION ALL SELECT start + ?1 FROM step LIMIT ?2)" \
    " SELECT " SQL_TIME("start") " AS time, ifnull(sum(tests), 0) AS tests," \
    "  ifnull(sum(factors), 0) AS factors, total(cost) AS cost" \
    " FROM step LEFT JOIN " table " ON " key " >= start / " unit \
    "  AND " key " < (start + ?1) / " unit " GROUP BY start ORDER BY start"
// clang-format on

json_t *public_throughput(store_t *store, int64_t step, int64_t count)
{
    const char *query = step == 60 ? THROUGHPUT("pulse", "minute", "60")
                                   : THROUGHPUT("activity_total", "hour", "3600");
    return sql_get_rows(store, SQL(query, step, count));
}

int64_t public_age(store_t *store)
{
    return sql_get_int(store, SQL("SELECT unixepoch() - max(min(hour) * 3600,"
                                  " (SELECT min(created_at) FROM range)) FROM activity_total"));
}

json_t *public_gauges(store_t *store)
{
    return sql_get_object(
        store, SQL("SELECT (SELECT count(*) FROM lease WHERE state = 'open') AS leases,"
                   " (SELECT count(*) FROM number WHERE disputed OR state = 'aside') AS troubles,"
                   " (SELECT count(*) FROM event WHERE alarm) AS alarms,"
                   " (SELECT total(credit) FROM participant) AS credit,"
                   " (SELECT page_count * page_size FROM pragma_page_count, pragma_page_size)"
                   "  AS bytes"));
}
