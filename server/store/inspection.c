#include "server/store/inspection.h"

#include "server/store/recalls.h"
#include "server/store/sql.h"

/* The schema from which a range holds numbers that were settled before it came to its rule. */
#define STRICT_SCHEMA 6

/* Results up to this one need not meet the rule. In a recall, none need yet. */
static int64_t last_lax_result(store_t *store)
{
    if (store_recall_pending(store) ||
        sql_get_int(store, SQL("PRAGMA user_version")) < STRICT_SCHEMA)
        return INT64_MAX;
    return sql_get_int(store, SQL("SELECT lax_to FROM coordinator"));
}

void store_inspect_candidates(store_t *store, int64_t range_id, uint64_t n_lo, uint64_t n_hi,
                              void (*visit)(void *context, const inspected_t *candidate),
                              void *context)
{
    // clang-format off
    row_t *row = sql_query(store,
        SQL("SELECT c.n, d_index, key, n.state, expression, factor, c.state = n.state, "
            "CASE n.state "
            "WHEN 'verified' THEN EXISTS (SELECT 1 FROM result r WHERE number_id = n.id "
            "    AND r.state = 'accepted' AND verdict = 'composite' AND r.res64 IS n.res64 "
            "    AND (trusted OR proved OR EXISTS (SELECT 1 FROM result o WHERE o.number_id = n.id "
            "        AND o.state = 'accepted' AND o.participant_id IS NOT r.participant_id) "
            "    OR (SELECT verify = 'none' OR state = 'cancelled' FROM range WHERE id = ?1) "
            "    OR r.id <= ?4)) "
            "WHEN 'prime' THEN EXISTS (SELECT 1 FROM result r JOIN prime p USING (number_id) "
            "    WHERE number_id = n.id AND p.state = 'confirmed' AND r.state = 'accepted' "
            "    AND r.verdict <> 'composite' AND origin = 'confirm') END "
            "FROM candidate c JOIN number n ON n.id = c.number_id "
            "WHERE range_id = ?1 AND c.n BETWEEN ?2 AND ?3",
            range_id, n_lo, n_hi, last_lax_result(store)));
    // clang-format on
    while (sql_next(row)) {
        inspected_t candidate = {.n = (uint64_t)sql_int(row, 0),
                                 .d_index = (uint64_t)sql_int(row, 1),
                                 .state = (number_state_t)sql_choice(row, 3, number_state_names),
                                 .expression = sql_text(row, 4),
                                 .factor = sql_text(row, 5),
                                 .state_agrees = sql_int(row, 6),
                                 .has_evidence = sql_int(row, 7)};
        sql_copy_bytes(row, 2, &candidate.key, sizeof candidate.key);
        visit(context, &candidate);
    }
}

bool store_next_opened_band(store_t *store, int64_t range_id, uint64_t n, uint64_t *n_lo,
                            uint64_t *n_hi)
{
    return sql_get_span(store,
                        SQL("SELECT n_lo, n_hi FROM band WHERE range_id = ?1 "
                            "AND n_lo >= ?2 AND state <> 'laying' ORDER BY n_lo",
                            range_id, n),
                        n_lo, n_hi);
}

json_t *store_inspected_ranges(store_t *store)
{
    return sql_get_rows(store, SQL("SELECT id, title, completed_at IS NOT NULL AS 'complete:bool', "
                                   "(n_hi - n_lo + 1) * d_count AS candidates "
                                   "FROM range WHERE state <> 'loading' ORDER BY id"));
}
