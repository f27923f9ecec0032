#include "server/store/offers.h"

#include "common/base/memory.h"
#include "server/store/bands.h"
#include "server/store/sql.h"

#define UNDER_WAY "state = 'active' AND completed_at IS NULL"
#define IN_TURN UNDER_WAY " AND least_size IS NOT NULL"
#define ONLY_CONFIRMATIONS                                                                         \
    "stop_at_prime AND EXISTS (SELECT 1 FROM tally t WHERE range_id = r.id AND t.state = "         \
    "'reported' AND count)"
#define IS_OWN "id IN (SELECT range_id FROM assignment WHERE worker_id = ?1 OR team_id = ?2)"

bool store_offer(store_t *store, int64_t range_id, offer_t *offer)
{
    row_t *row = sql_query(
        store, SQL("SELECT form, state = 'active', state IN ('cancelled', 'stopped'), assigned, "
                   "laid_out, " ONLY_CONFIRMATIONS ", noted FROM range r WHERE id = ?1",
                   range_id));
    if (!sql_next(row))
        return false;
    *offer = (offer_t){.id = range_id,
                       .is_active = sql_int(row, 1),
                       .is_closed = sql_int(row, 2),
                       .assigned = sql_int(row, 3),
                       .all_opened = sql_int(row, 4),
                       .only_confirmations = sql_int(row, 5),
                       .is_noted = sql_int(row, 6)};
    sql_copy(row, 0, offer->form, sizeof offer->form);
    sql_done(row);
    return true;
}

/* Most workers have none, and this spares them the temporary tables of the query below. */
static bool has_assignment(store_t *store, const worker_t *worker)
{
    return sql_get_int(store, SQL("SELECT EXISTS (SELECT 1 FROM assignment WHERE worker_id = ?1) "
                                  "OR EXISTS (SELECT 1 FROM assignment WHERE team_id = ?2)",
                                  worker->id, worker->team_id));
}

#define SELECT_IN_TURN(index, which)                                                               \
    "SELECT id FROM range " index " WHERE " IN_TURN " AND " which " AND least_size <= ?4 "         \
    "AND sole_tester <> ?5 ORDER BY priority DESC, served, id LIMIT ?3"

int64_t *store_ranges_in_turn(store_t *store, const worker_t *worker, uint64_t max_digits,
                              circle_t circle, size_t most, size_t *count)
{
    static const char *const queries[] = {
        [CIRCLE_OWN] = SELECT_IN_TURN("NOT INDEXED", IS_OWN),
        [CIRCLE_OPEN] = SELECT_IN_TURN("INDEXED BY range_in_turn", "assigned = 0"),
        [CIRCLE_OTHERS] =
            SELECT_IN_TURN("INDEXED BY range_in_turn", "assigned = 1 AND NOT " IS_OWN),
    };
    *count = 0;
    if (circle == CIRCLE_OWN && !has_assignment(store, worker))
        return NULL;
    row_t *row = sql_query(store, SQL(queries[circle], worker->id, worker->team_id, most,
                                      max_digits ? max_digits : UINT64_MAX,
                                      worker->trusted ? -1 : worker->volunteer_id));
    int64_t *ids = NULL;
    for (; sql_next(row); ++*count) {
        ids = mem_resize(ids, *count + 1, sizeof *ids);
        ids[*count] = sql_int(row, 0);
    }
    return ids;
}

void store_note_queues(store_t *store, int64_t range_id)
{
    queue_summary_t summary = store_summarise_queues(store, range_id);
    // clang-format off
    sql_run(store, SQL("UPDATE range AS r SET noted = 1, least_size = nullif(?2, 0), sole_tester = ?3 "
                       "WHERE id = ?1 AND NOT " HAS_BAND("sieving") " AND NOT EXISTS (SELECT 1 "
                       "FROM stretch WHERE lease_id IS NULL AND range_id = ?1 AND NOT aside)",
                       range_id, summary.least_digits, summary.sole_tester));
    // clang-format on
}

int64_t store_next_range_with_more(store_t *store, const worker_t *worker, int64_t after)
{
    // clang-format off
    return sql_get_int(store,
        SQL("SELECT id FROM range r INDEXED BY range_incomplete WHERE " UNDER_WAY " AND id > ?3 "
            "AND (NOT assigned OR EXISTS (SELECT 1 FROM assignment WHERE range_id = r.id "
            "    AND (+worker_id = ?1 OR +team_id = ?2))) "
            "AND (EXISTS (SELECT 1 FROM lease l WHERE range_id = r.id AND l.state = 'open' "
            "    AND bundle IS NULL) "
            "OR (NOT laid_out AND NOT (" ONLY_CONFIRMATIONS ") AND NOT " HAS_BAND("sieving") " "
            "    AND (NOT EXISTS (SELECT 1 FROM candidate WHERE range_id = r.id AND queue = 'test') "
            "    OR " HAS_BAND("laying") " OR " HAS_LOWER_GAP "))) ORDER BY id",
            worker->id, worker->team_id, after));
    // clang-format on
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
