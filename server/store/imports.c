#include "server/store/imports.h"

#include "common/primality/fermat.h"
#include "common/range/cost.h"
#include "server/store/sql.h"

#define SWEPT_ROWS 5000

int64_t store_add_import(store_t *store, double clock)
{
    return sql_insert(store, SQL("INSERT INTO import (touched) VALUES (?1)", clock));
}

bool store_touch_import(store_t *store, int64_t id, double clock)
{
    return sql_run(store, SQL("UPDATE import SET touched = ?2 WHERE id = ?1", id, clock));
}

void store_stage_fact(store_t *store, int64_t import_id, const fact_t *fact)
{
    const record_t *record = &fact->record;
    sql_run(store,
            SQL("INSERT INTO import_fact VALUES (NULL, ?1, ?2, ?3, ?4, ?5, "
                "iif(?6 < 0, NULL, ?7), nullif(?6, -1), ?8, ?9, ?10, ?11, ?12, ?13, ?14, 3, 0)",
                import_id, record_kind_names[record->kind], sql_blob(&fact->key, sizeof fact->key),
                record->number, record->digits, record->has_place ? (int64_t)fact->d_index : -1,
                record->n, record->factor, record->res64, record->verified, record->proved,
                record->method, record->q, fact->cost));
    if (fact->fermat_base != FERMAT_BASE || record->base)
        sql_run(store, SQL("UPDATE import_fact SET fermat_base = ?1, residue_base = ?2 "
                           "WHERE id = last_insert_rowid()",
                           fact->fermat_base, record->base));
}

void store_seal_import(store_t *store, const import_row_t *import)
{
    sql_run(store, SQL("UPDATE import SET range_id = ?2, resume = ?3 WHERE id = ?1", import->id,
                       import->range_id, import->resume));
}

static fact_t read_fact(row_t *row, record_kind_t kind)
{
    fact_t fact = {.d_index = (uint64_t)sql_int(row, 6),
                   .cost = sql_real(row, 15),
                   .fermat_base = sql_int(row, 13)};
    sql_copy_bytes(row, 1, &fact.key, sizeof fact.key);
    fact.record = (record_t){.kind = kind,
                             .number = sql_text(row, 2),
                             .digits = (uint64_t)sql_int(row, 3),
                             .has_place = sql_int(row, 4),
                             .n = (uint64_t)sql_int(row, 5),
                             .factor = sql_text(row, 7),
                             .res64 = sql_text(row, 8),
                             .verified = sql_int(row, 9),
                             .proved = sql_int(row, 10),
                             .method = sql_text(row, 11),
                             .q = sql_int(row, 12),
                             .base = sql_int(row, 14)};
    if (fact.cost == 0)
        fact.cost = cost_test_seconds(fact.record.number, fact.record.digits);
    return fact;
}

size_t store_take_facts(store_t *store, int64_t import_id, record_kind_t kind, size_t most,
                        fact_fn *take, void *context)
{
    const char *name = record_kind_names[kind];
    row_t *row = sql_query(
        store, SQL("SELECT id, key, expression, digits, n IS NOT NULL, n, d_index, factor, res64, "
                   "verified, proved, method, q, fermat_base, residue_base, cost FROM import_fact "
                   "WHERE import_id = ?1 AND kind = ?2 ORDER BY id LIMIT ?3",
                   import_id, name, most));
    size_t count = 0;
    int64_t last = 0;
    for (; sql_next(row); count++) {
        last = sql_int(row, 0);
        fact_t fact = read_fact(row, kind);
        take(context, &fact);
    }
    sql_run(store, SQL("DELETE FROM import_fact WHERE import_id = ?1 AND kind = ?2 AND id <= ?3",
                       import_id, name, last));
    return count;
}

void store_end_import(store_t *store, const import_row_t *import)
{
    if (!sql_run(store, SQL("DELETE FROM import WHERE id = ?1", import->id)))
        return;
    if (import->resume)
        sql_run(store, SQL("UPDATE range SET state = 'active' WHERE id = ?1 AND state = 'paused'",
                           import->range_id));
    /* The depth that is worth sieving to depends on how many are left. */
    sql_run(store, SQL("UPDATE band SET alive = (SELECT count(*) FROM candidate c "
                       "WHERE c.range_id = ?1 AND c.state <> 'factored' "
                       "AND c.state <> 'verified' AND c.state <> 'prime' "
                       "AND c.state = 'waiting' AND n BETWEEN n_lo AND n_hi) "
                       "WHERE range_id = ?1 AND state <> 'testing'",
                       import->range_id));
}

void store_orphan_imports(store_t *store)
{
    sql_run(store, SQL("UPDATE import SET touched = -1e9"));
}

bool store_idle_import(store_t *store, double clock, import_row_t *import)
{
    row_t *row =
        sql_query(store, SQL("SELECT id, range_id, resume FROM import WHERE touched < ?1", clock));
    if (!sql_next(row))
        return false;
    *import = (import_row_t){sql_int(row, 0), sql_int(row, 1), sql_int(row, 2)};
    sql_done(row);
    return true;
}

/* Only the oldest import's rows are looked at, so that this costs nothing while one is staged. */
bool store_sweep_facts(store_t *store)
{
    int64_t id = sql_get_int(store, SQL("SELECT min(import_id) FROM import_fact"));
    if (!id || sql_get_int(store, SQL("SELECT 1 FROM import WHERE id = ?1", id)))
        return false;
    return sql_run(store, SQL("DELETE FROM import_fact WHERE id IN "
                              "(SELECT id FROM import_fact WHERE import_id = ?1 LIMIT ?2)",
                              id, SWEPT_ROWS));
}

void store_add_early_candidate(store_t *store, const place_t *place, int64_t number_id)
{
    if (!store_number_at(store, place))
        sql_run(store, SQL("INSERT OR IGNORE INTO early_candidate VALUES (?1, ?2, ?3, ?4)",
                           place->range_id, place->n, place->d_index, number_id));
}

int64_t store_member_by_key(store_t *store, int64_t range_id, const number_key_t *key)
{
    return sql_get_int(store, SQL("SELECT id FROM number WHERE key = ?2 AND EXISTS (SELECT 1 FROM "
                                  "candidate INDEXED BY candidate_by_number "
                                  "WHERE number_id = id AND range_id = ?1)",
                                  range_id, sql_blob(key, sizeof *key)));
}

void store_set_band_depth(store_t *store, int64_t band_id, uint64_t sieved_to)
{
    sql_run(store, SQL("UPDATE band SET issued_to = max(issued_to, ?2), "
                       "sieved_to = max(sieved_to, ?2) WHERE id = ?1",
                       band_id, sieved_to));
}

bool store_range_is_being_opened(store_t *store, int64_t range_id)
{
    return sql_get_int(
        store, SQL("SELECT 1 FROM band WHERE range_id = ?1 AND state = 'laying'", range_id));
}
