#include "server/store/leases.h"

#include "server/store/sql.h"

static const char *const state_names[] = {"open", "expired", "done", "released", "failed", NULL};

void store_add_lease(store_t *store, lease_t *lease, const char *bundle)
{
    const stretch_t *stretch = &lease->stretch;
    lease->id = sql_insert(
        store,
        SQL("INSERT INTO lease (worker_id, range_id, kind, cost, hold, deadline, last_call, "
            "bundle, version, strikes, band_id, p_from, p_to, factors_expected) "
            "VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, nullif(?12, 0), "
            "nullif(?13, 0), nullif(?14, 0))",
            lease->worker_id, lease->range_id, unit_kind_names[lease->kind], lease->cost,
            lease->hold, lease->deadline, lease->last_call, bundle, lease->version, lease->strikes,
            sql_id(stretch->band_id), stretch->from, stretch->to, lease->factors_expected));
}

bool store_lease(store_t *store, int64_t id, lease_t *lease)
{
    row_t *row = sql_query(
        store,
        SQL("SELECT worker_id, range_id, kind, state, cost, hold, deadline, last_call, "
            "strikes, band_id, p_from, p_to, factors_expected, factors_found, version, lapsed "
            "FROM lease WHERE id = ?1",
            id));
    if (!sql_next(row))
        return false;
    *lease = (lease_t){
        .id = id,
        .worker_id = sql_int(row, 0),
        .range_id = sql_int(row, 1),
        .kind = (unit_kind_t)sql_choice(row, 2, unit_kind_names),
        .state = (lease_state_t)sql_choice(row, 3, state_names),
        .cost = sql_real(row, 4),
        .hold = sql_real(row, 5),
        .deadline = sql_real(row, 6),
        .last_call = sql_real(row, 7),
        .strikes = sql_int(row, 8),
        .stretch = {sql_int(row, 9), (uint64_t)sql_int(row, 10), (uint64_t)sql_int(row, 11)},
        .factors_expected = sql_real(row, 12),
        .factors_found = sql_int(row, 13),
        .lapsed = sql_int(row, 15),
    };
    sql_copy(row, 14, lease->version, sizeof lease->version);
    sql_done(row);
    return true;
}

void store_save_lease(store_t *store, const lease_t *lease, const char *reason)
{
    sql_run(store, SQL("UPDATE lease SET state = ?2, deadline = ?3, factors_found = ?4, "
                       "lapsed = lapsed OR ?2 = 'expired', reason = coalesce(?5, reason) "
                       "WHERE id = ?1",
                       lease->id, state_names[lease->state], lease->deadline, lease->factors_found,
                       reason));
}

size_t store_open_leases(store_t *store, int64_t worker_id, const char *bundle, int64_t *ids,
                         size_t most)
{
    return sql_get_ids(store,
                       SQL("SELECT id FROM lease WHERE worker_id = ?1 AND state = 'open' "
                           "AND bundle IS ?2 ORDER BY id",
                           worker_id, bundle),
                       ids, most);
}

size_t store_overdue_leases(store_t *store, double clock, int64_t *ids, size_t most)
{
    return sql_get_ids(store,
                       SQL("SELECT id FROM lease WHERE state = 'open' AND deadline < ?1", clock),
                       ids, most);
}

bool store_any_open_lease(store_t *store)
{
    return sql_get_int(store, SQL("SELECT 1 FROM lease INDEXED BY lease_by_deadline "
                                  "WHERE state = 'open'"));
}

int64_t store_count_leases(store_t *store, int64_t volunteer_id)
{
    return sql_get_int(store, SQL("SELECT leases FROM participant WHERE id = ?1", volunteer_id));
}

bool store_range_closed(store_t *store, int64_t range_id)
{
    return sql_get_int(
        store, SQL("SELECT state IN ('cancelled', 'stopped') FROM range WHERE id = ?1", range_id));
}

void store_save_item(store_t *store, int64_t lease_id, const item_t *item)
{
    sql_run(store, SQL("INSERT INTO lease_item VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7) "
                       "ON CONFLICT DO UPDATE SET has_proof = ?6, has_result = ?7",
                       lease_id, item->number_id, need_names[item->need], item->proof_depth,
                       sql_id(item->proof_id), item->has_proof, item->has_result));
}

#define SELECT_ITEM                                                                                \
    "SELECT number_id, need, proof_depth, proof_id, has_proof, has_result FROM lease_item "        \
    "WHERE lease_id = ?1 "

static item_t read_item(row_t *row)
{
    return (item_t){.number_id = sql_int(row, 0),
                    .need = (need_t)sql_choice(row, 1, need_names),
                    .proof_depth = sql_int(row, 2),
                    .proof_id = sql_int(row, 3),
                    .has_proof = sql_int(row, 4),
                    .has_result = sql_int(row, 5)};
}

bool store_item(store_t *store, int64_t lease_id, int64_t number_id, item_t *item)
{
    row_t *row = sql_query(store, SQL(SELECT_ITEM "AND number_id = ?2", lease_id, number_id));
    bool found = sql_next(row);
    if (found)
        *item = read_item(row);
    sql_done(row);
    return found;
}

size_t store_open_items(store_t *store, int64_t lease_id, item_t *items)
{
    size_t count = 0;
    row_t *row = sql_query(store, SQL(SELECT_ITEM "AND NOT has_result", lease_id));
    while (count < PROTOCOL_MAX_BATCH && sql_next(row))
        items[count++] = read_item(row);
    sql_done(row);
    return count;
}

bool store_items_wanted(store_t *store, int64_t lease_id)
{
    return sql_get_int(store,
                       SQL("SELECT 1 FROM lease_item i JOIN number n ON n.id = number_id "
                           "WHERE i.lease_id = ?1 AND NOT has_result AND (n.need = i.need "
                           "OR (n.need IN ('test', 'check') AND i.need IN ('test', 'check')))"
                           " AND (proof_id IS NULL "
                           "OR EXISTS (SELECT 1 FROM proof WHERE id = proof_id))",
                           lease_id));
}

bool store_lease_outlives_range(store_t *store, int64_t lease_id)
{
    return sql_get_int(store,
                       SQL("SELECT 1 FROM lease_item i WHERE lease_id = ?1 AND NOT has_result "
                           "AND (need = 'referee' OR EXISTS (SELECT 1 FROM candidate c INDEXED BY "
                           "candidate_by_number CROSS JOIN range r ON r.id = range_id "
                           "WHERE c.number_id = i.number_id AND r.state IN ('active', 'paused')))",
                           lease_id));
}
