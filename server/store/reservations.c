#include "server/store/reservations.h"

#include "server/store/sql.h"

#define RESERVES "assigned AND completed_at IS NULL AND range.state IN ('active', 'paused')"
#define RESERVERS "range INDEXED BY range_keeping WHERE " RESERVES

char *store_reservations_mark(store_t *store)
{
    return sql_get_text(store, SQL("SELECT coalesce((SELECT group_concat(id || ':' || n_lo || ':' "
                                   "|| n_hi) FROM " RESERVERS " AND laid_out = 0), '') "
                                   "FROM " RESERVERS));
}

int64_t store_next_unopened_reserver(store_t *store, int64_t after)
{
    return sql_get_int(
        store, SQL("SELECT id FROM " RESERVERS " AND laid_out = 0 AND id > ?1 ORDER BY id", after));
}

int64_t store_reserver_of(store_t *store, int64_t number_id)
{
    return sql_get_int(store,
                       SQL("SELECT id FROM candidate INDEXED BY candidate_by_number "
                           "CROSS JOIN range ON id = range_id WHERE number_id = ?1 AND " RESERVES,
                           number_id));
}

void store_reserve(store_t *store, int64_t range_id, int64_t number_id, int64_t reserver_id)
{
    sql_run(store, SQL("UPDATE candidate INDEXED BY candidate_by_number "
                       "SET queue = NULL, kept_for = ?3 WHERE number_id = ?2 AND range_id = ?1",
                       range_id, number_id, reserver_id));
}

#define SELECT_RESERVED "SELECT range_id, kept_for FROM candidate INDEXED BY candidate_kept WHERE "

/* Moves on to the next pair of a range and a reserver of some of its numbers. */
static bool next_pair(store_t *store, int64_t *range_id, int64_t *reserver_id)
{
    row_t *row = sql_query(store, SQL("SELECT * FROM (" SELECT_RESERVED
                                      "range_id = ?1 AND kept_for > ?2 ORDER BY 2 LIMIT 1) "
                                      "UNION ALL SELECT * FROM (" SELECT_RESERVED
                                      "range_id > ?1 AND kept_for IS NOT NULL "
                                      "ORDER BY 1, 2 LIMIT 1)",
                                      *range_id, *reserver_id));
    if (!sql_next(row))
        return false;
    *range_id = sql_int(row, 0);
    *reserver_id = sql_int(row, 1);
    sql_done(row);
    return true;
}

/* Two assigned ranges share their numbers: the workers of either may take them. */
static bool still_reserves(store_t *store, int64_t range_id, int64_t reserver_id)
{
    return sql_get_int(store, SQL("SELECT 1 FROM range WHERE id = ?2 AND " RESERVES
                                  " AND NOT (SELECT assigned FROM range WHERE id = ?1)",
                                  range_id, reserver_id));
}

bool store_release_reserved(store_t *store, int64_t most)
{
    int64_t range_id = 0, reserver_id = 0;
    while (next_pair(store, &range_id, &reserver_id))
        if (!still_reserves(store, range_id, reserver_id))
            return sql_run(
                store,
                SQL("UPDATE candidate SET kept_for = NULL, queue = (SELECT iif(lease_id IS NULL, "
                    "need, NULL) FROM number WHERE id = number_id) WHERE (range_id, n, d_index) IN "
                    "(SELECT range_id, n, d_index FROM candidate INDEXED BY candidate_kept "
                    "WHERE range_id = ?1 AND kept_for = ?2 LIMIT ?3)",
                    range_id, reserver_id, most));
    return false;
}
