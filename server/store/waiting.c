#include "server/store/waiting.h"

#include "server/store/bands.h"
#include "server/store/sql.h"

#define WORKERS "worker w JOIN participant p ON p.id = w.participant_id"
#define MAY_WORK "NOT revoked AND caught IS NULL"
#define ASSIGNEES                                                                                  \
    "w.id IN (SELECT worker_id FROM assignment WHERE range_id = ?1 UNION ALL SELECT m.id FROM "    \
    "assignment a CROSS JOIN participant t USING (team_id) CROSS JOIN worker m "                   \
    "ON m.participant_id = t.id WHERE range_id = ?1)"
#define OPEN_LEASES "FROM lease WHERE range_id = ?1 AND lease.state = 'open'"

bool store_range_facts(store_t *store, int64_t range_id, range_facts_t *facts)
{
    // clang-format off
    row_t *row = sql_query(store,
        SQL("SELECT state, private_primes, "
            "EXISTS (SELECT 1 FROM import WHERE range_id = ?1 AND resume), "
            "assigned AND EXISTS (SELECT 1 FROM " WORKERS " WHERE " ASSIGNEES " AND " MAY_WORK "), "
            HAS_BAND("sieving") ", " HAS_BAND("laying") ", "
            "(SELECT count(*) " OPEN_LEASES "), (SELECT count(bundle) " OPEN_LEASES "), "
            "(SELECT count FROM tally t WHERE range_id = ?1 AND t.state = 'aside'), "
            "(SELECT kept_for FROM candidate INDEXED BY candidate_kept "
            "    WHERE range_id = ?1 AND kept_for IS NOT NULL) "
            "FROM range r WHERE id = ?1 AND completed_at IS NULL",
            range_id));
    // clang-format on
    if (!sql_next(row))
        return false;
    *facts = (range_facts_t){.private_primes = sql_int(row, 1),
                             .is_importing = sql_int(row, 2),
                             .has_assignees = sql_int(row, 3),
                             .has_sieving = sql_int(row, 4),
                             .is_being_opened = sql_int(row, 5),
                             .units = sql_int(row, 6),
                             .bundled = sql_int(row, 7),
                             .aside = sql_int(row, 8),
                             .reserver_id = sql_int(row, 9)};
    sql_copy(row, 0, facts->state, sizeof facts->state);
    sql_done(row);
    return true;
}

int64_t store_next_incomplete(store_t *store, const char *state, int64_t after)
{
    return sql_get_int(store, SQL("SELECT id FROM range INDEXED BY range_incomplete WHERE "
                                  "completed_at IS NULL AND state = ?1 AND id > ?2 ORDER BY id",
                                  state, after));
}

bool store_any_range(store_t *store)
{
    return sql_get_int(store, SQL("SELECT 1 FROM range WHERE state <> 'loading'"));
}

bool store_is_assignee(store_t *store, int64_t range_id, const worker_t *worker)
{
    return sql_get_int(store, SQL("SELECT 1 FROM assignment INDEXED BY assignment_by_range "
                                  "WHERE range_id = ?1 AND (worker_id = ?2 OR team_id = ?3)",
                                  range_id, worker->id, worker->team_id));
}

/* A worker that has never asked for a unit has no version. */
#define SELECT_TAKERS(which)                                                                       \
    "SELECT p.id, trusted, max_digits, max(iif(max_digits, max_digits, 1e18)) AS memory "          \
    "FROM " WORKERS " WHERE " which " AND " MAY_WORK " AND trusted >= ?2 "                         \
    "AND seen_at > unixepoch() - ?3 AND version <> '' AND skill = ?5 "                             \
    "AND version NOT IN (SELECT version FROM blocked_version) "                                    \
    "GROUP BY p.id ORDER BY memory DESC LIMIT ?4"

size_t store_present_takers(store_t *store, int64_t range_id, bool only_trusted, skill_t skill,
                            int64_t seconds, taker_t *takers, size_t most)
{
    row_t *row = sql_query(store, SQL(range_id ? SELECT_TAKERS(ASSIGNEES) : SELECT_TAKERS("1"),
                                      range_id, only_trusted, seconds, most, skill));
    size_t count = 0;
    while (sql_next(row))
        takers[count++] =
            (taker_t){sql_int(row, 0), sql_int(row, 1), (uint64_t)sql_int(row, 2), skill};
    return count;
}
