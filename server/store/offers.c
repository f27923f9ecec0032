#include "server/store/offers.h"

#include "common/base/memory.h"
#include "server/store/sql.h"

#define UNDER_WAY "state = 'active' AND completed_at IS NULL"
#define IN_TURN UNDER_WAY " AND NOT dry"
#define IS_OWN "id IN (SELECT range_id FROM assignment WHERE worker_id = ?1 OR team_id = ?2)"

bool store_offer(store_t *store, int64_t range_id, offer_t *offer)
{
    row_t *row = sql_query(
        store, SQL("SELECT form, state = 'active', state IN ('cancelled', 'stopped'), assigned, "
                   "laid_out, stop_at_prime AND EXISTS (SELECT 1 FROM tally WHERE range_id = id "
                   "AND tally.state = 'reported' AND count) FROM range WHERE id = ?1",
                   range_id));
    if (!sql_next(row))
        return false;
    *offer = (offer_t){.id = range_id,
                       .is_active = sql_int(row, 1),
                       .is_closed = sql_int(row, 2),
                       .assigned = sql_int(row, 3),
                       .laid_out = sql_int(row, 4),
                       .only_confirmations = sql_int(row, 5)};
    sql_copy(row, 0, offer->form, sizeof offer->form);
    sql_done(row);
    return true;
}

#define SELECT_IN_TURN(index, which)                                                               \
    "SELECT id FROM range " index " WHERE " IN_TURN " AND " which                                  \
    " ORDER BY priority DESC, served, id LIMIT ?3"

int64_t *store_ranges_in_turn(store_t *store, const worker_t *worker, circle_t circle, size_t most,
                              size_t *count)
{
    static const char *const queries[] = {
        [CIRCLE_OWN] = SELECT_IN_TURN("NOT INDEXED", IS_OWN),
        [CIRCLE_OPEN] = SELECT_IN_TURN("INDEXED BY range_in_turn", "assigned = 0"),
        [CIRCLE_OTHERS] =
            SELECT_IN_TURN("INDEXED BY range_in_turn", "assigned = 1 AND NOT " IS_OWN),
    };
    row_t *row = sql_query(store, SQL(queries[circle], worker->id, worker->team_id, most));
    int64_t *ids = NULL;
    for (*count = 0; sql_next(row); ++*count) {
        ids = mem_resize(ids, *count + 1, sizeof *ids);
        ids[*count] = sql_int(row, 0);
    }
    return ids;
}

int64_t store_next_range_for(store_t *store, const worker_t *worker, int64_t after)
{
    return sql_get_int(store, SQL("SELECT id FROM range r INDEXED BY range_incomplete "
                                  "WHERE " UNDER_WAY " AND id > ?3 AND (NOT assigned OR EXISTS "
                                  "(SELECT 1 FROM assignment WHERE range_id = r.id "
                                  "AND (+worker_id = ?1 OR +team_id = ?2))) ORDER BY id",
                                  worker->id, worker->team_id, after));
}

void store_note_if_dry(store_t *store, int64_t range_id)
{
    sql_run(store, SQL("UPDATE range SET dry = 1 WHERE id = ?1 AND NOT EXISTS (SELECT 1 FROM "
                       "candidate WHERE range_id = ?1 AND queue IN ('test', 'check', 'certify')) "
                       "AND NOT EXISTS (SELECT 1 FROM band INDEXED BY band_unready "
                       "WHERE range_id = ?1 AND state <> 'testing') "
                       "AND NOT EXISTS (SELECT 1 FROM stretch WHERE lease_id IS NULL "
                       "AND range_id = ?1 AND NOT aside)",
                       range_id));
}

/* A range that is new, or was paused, is owed a few turns at most. */
void store_add_served(store_t *store, int64_t range_id, double cost)
{
    sql_run(store,
            SQL("UPDATE range AS r SET served = ?2 + max(served, -4 * ?2 + "
                "coalesce((SELECT max(served) FROM range INDEXED BY range_in_turn "
                "WHERE " IN_TURN " AND assigned = r.assigned AND priority = r.priority), 0)) "
                "WHERE id = ?1",
                range_id, cost));
}
