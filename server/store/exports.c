#include "server/store/exports.h"

#include "common/files/snapshot.h"
#include "server/store/masks.h"
#include "server/store/sql.h"

typedef struct {
    store_t *store;
    int64_t range_id;
    bool primes_only;
    FILE *out;
    range_t range; /* has no form for a list */
} range_export_t;

static bool has_new_spellings(store_t *store, int64_t range_id)
{
    return sql_get_int(store, SQL("SELECT EXISTS (SELECT 1 FROM membership CROSS JOIN number "
                                  "ON id = number_id WHERE range_id = ?1 AND skill > 0)",
                                  range_id));
}

static void put_layout(range_export_t *export)
{
    store_t *store = export->store;
    json_t *settings = sql_get_object(
        store,
        SQL("SELECT spec AS range, title, sieved_to, verify, priority, "
            "stop_at_prime AS 'stop_at_prime:bool', private_primes AS 'private_primes:bool', "
            "state <> 'active' AS 'paused:bool' FROM range WHERE id = ?1",
            export->range_id));
    const char *spec = json_string_value(json_object_get(settings, "range"));
    err_t unused;
    bool has_form = spec && range_parse(&export->range, spec, &unused);
    bool is_released =
        has_form ? range_is_released(&export->range) : !has_new_spellings(store, export->range_id);
    snapshot_put_range(export->out, settings, is_released);

    band_t mask;
    if (has_form && !export->primes_only &&
        store_mask(store, export->range_id, &export->range, &mask)) {
        snapshot_put_mask(export->out, &mask);
        band_clear(&mask);
    }
    row_t *row = sql_query(store, SQL("SELECT n_lo, n_hi, sieved_to FROM band WHERE range_id = ?1 "
                                      "ORDER BY n_lo",
                                      export->range_id));
    while (sql_next(row))
        snapshot_put_band(export->out,
                          &(snapshot_band_t){(uint64_t)sql_int(row, 0), (uint64_t)sql_int(row, 1),
                                             (uint64_t)sql_int(row, 2)});
}

/* False if the number is not listed as a prime. */
static bool put_prime(const range_export_t *export, int64_t number_id, record_t record)
{
    row_t *row =
        sql_query(export->store, SQL("SELECT state = 'confirmed', verdict = 'prime', method, "
                                     "q FROM prime WHERE number_id = ?1",
                                     number_id));
    if (!sql_next(row))
        return false;
    record.kind = RECORD_PRIME;
    record.verified = sql_int(row, 0);
    record.proved = sql_int(row, 1);
    record.method = sql_text(row, 2);
    record.q = sql_int(row, 3);
    record_put_json(export->out, &record);
    sql_done(row);
    return true;
}

/* Residues that disagree are all written, so that the dispute moves with the range. */
static void put_unchecked_residues(const range_export_t *export, int64_t number_id, record_t record)
{
    row_t *row = sql_query(export->store,
                           SQL("SELECT DISTINCT res64 FROM result WHERE number_id = ?1 AND "
                               "res64 IS NOT NULL AND state IN ('pending', 'accepted') ORDER BY 1",
                               number_id));
    record.kind = RECORD_RESIDUE;
    while (sql_next(row)) {
        record.res64 = sql_text(row, 0);
        record_put_json(export->out, &record);
    }
}

static void put_number(const range_export_t *export, row_t *row)
{
    const range_t *range = &export->range;
    size_t d_index = (size_t)sql_int(row, 1);
    record_t record = {RECORD_CANDIDATE, sql_text(row, 3), (uint64_t)sql_int(row, 4)};
    if (d_index < range->row_count)
        record_set_place(&record, range, d_index, (uint64_t)sql_int(row, 0));
    else if (!export->primes_only)
        record_put_json(export->out, &record);

    record.factor = sql_text(row, 5);
    record.base = sql_int(row, 7);
    record.res64 = record.factor ? NULL : sql_text(row, 6);
    if (record.factor || record.res64) {
        record.kind = record.factor ? RECORD_FACTOR : RECORD_RESIDUE;
        record.verified = true;
        record_put_json(export->out, &record);
    } else if (!put_prime(export, sql_int(row, 2), record)) {
        put_unchecked_residues(export, sql_int(row, 2), record);
    }
}

#define SELECT_NUMBERS(places)                                                                     \
    "SELECT n, d_index, id, expression, digits, factor, res64, nullif(fermat_base, 3) "            \
    "FROM " places " c "                                                                           \
    "CROSS JOIN number x ON id = number_id WHERE range_id = ?1 AND CASE "                          \
    "WHEN ?2 THEN id IN (SELECT number_id FROM prime) "                                            \
    "ELSE ?3 OR x.state NOT IN ('waiting', 'testing') END "

void store_export(store_t *store, int64_t range_id, bool primes_only, const atomic_bool *stop,
                  FILE *out)
{
    range_export_t export = {store, range_id, primes_only, .out = out};
    range_init(&export.range);
    put_layout(&export);
    row_t *row = sql_query(store, SQL(SELECT_NUMBERS("candidate") "UNION " SELECT_NUMBERS(
                                          "early_candidate") "ORDER BY n, d_index",
                                      range_id, primes_only, export.range.form == NULL));
    while (!*stop && sql_next(row))
        put_number(&export, row);
    sql_done(row);
    if (!*stop)
        snapshot_put_end(out);
    range_clear(&export.range);
}
