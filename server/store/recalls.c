#include "server/store/recalls.h"

#include "server/store/sql.h"

/* Results that a recall looks through in one step: a few milliseconds. */
#define RECALL_STRIDE 5000

void store_add_recall(store_t *store, const recall_t *recall)
{
    sql_run(store,
            SQL("INSERT INTO recall (participant_id, worker_id, range_id, version, withdraws, "
                "proved_too, last_result) SELECT ?1, ?2, ?3, ?4, ?5, ?6, coalesce(max(id), 0) "
                "FROM result",
                sql_id(recall->volunteer_id), sql_id(recall->worker_id), sql_id(recall->range_id),
                recall->version, recall->withdraws, recall->despite_proof));
}

bool store_recall_pending(store_t *store)
{
    return sql_get_int(store, SQL("SELECT 1 FROM recall"));
}

size_t store_recall_some(store_t *store, int64_t *ids, size_t most, bool *withdraws)
{
    int64_t recall = sql_get_int(store, SQL("SELECT min(id) FROM recall"));
    *withdraws = sql_get_int(store, SQL("SELECT withdraws FROM recall WHERE id = ?1", recall));
    // clang-format off
    size_t count = sql_get_ids(store,
        SQL("SELECT r.id FROM recall c CROSS JOIN result r WHERE c.id = ?1 "
            "AND r.id BETWEEN next_result AND min(last_result, next_result + ?2) "
            "AND NOT recalled AND (proved_too OR NOT proved) AND CASE "
            "WHEN c.participant_id THEN r.participant_id = c.participant_id "
            "WHEN c.worker_id THEN r.worker_id = c.worker_id "
            "WHEN c.version IS NOT NULL THEN r.version = c.version "
            "WHEN c.range_id THEN NOT trusted AND EXISTS (SELECT 1 FROM membership m "
            "    WHERE m.number_id = r.number_id AND m.range_id = c.range_id) "
            "ELSE r.state = 'wrong' OR verdict <> 'composite' OR res64 IS NULL END "
            "ORDER BY r.id",
            recall, RECALL_STRIDE),
        ids, most);
    // clang-format on
    sql_run(store, SQL("UPDATE recall SET next_result = 1 + coalesce(?2, next_result + ?3) "
                       "WHERE id = ?1",
                       recall, sql_id(count == most ? ids[count - 1] : 0), RECALL_STRIDE));
    sql_run(store, SQL("DELETE FROM recall WHERE next_result > last_result"));
    return count;
}
