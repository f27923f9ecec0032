#include "server/store/bands.h"

#include "common/range/factor.h"
#include "server/store/sql.h"

#define SELECT_BAND                                                                                \
    "SELECT id, range_id, n_lo, n_hi, laid_to, alive, issued_to, sieved_to, state = 'sieving' "    \
    "FROM band "

static bool read_band(row_t *row, band_row_t *band)
{
    if (!sql_next(row))
        return false;
    *band = (band_row_t){.id = sql_int(row, 0),
                         .range_id = sql_int(row, 1),
                         .n_lo = (uint64_t)sql_int(row, 2),
                         .n_hi = (uint64_t)sql_int(row, 3),
                         .opened_to = (uint64_t)sql_int(row, 4),
                         .alive = (uint64_t)sql_int(row, 5),
                         .issued_to = (uint64_t)sql_int(row, 6),
                         .sieved_to = (uint64_t)sql_int(row, 7),
                         .sieving = sql_int(row, 8)};
    sql_done(row);
    return true;
}

bool store_band(store_t *store, int64_t id, band_row_t *band)
{
    return read_band(sql_query(store, SQL(SELECT_BAND "WHERE id = ?1", id)), band);
}

bool store_band_being_opened(store_t *store, band_row_t *band)
{
    return read_band(sql_query(store, SQL(SELECT_BAND "WHERE state = 'laying'")), band);
}

bool store_unready_band(store_t *store, int64_t range_id, band_row_t *band)
{
    return read_band(sql_query(store, SQL(SELECT_BAND "INDEXED BY band_unready "
                                                      "WHERE range_id = ?1 AND state <> 'testing'",
                                          range_id)),
                     band);
}

int64_t store_hungry_range(store_t *store, int64_t count, int64_t many, double cost)
{
    return sql_get_int(store,
                       SQL("SELECT r.id FROM range r "
                           "LEFT JOIN tally t ON t.range_id = r.id AND t.state = 'waiting' "
                           "WHERE r.state = 'active' AND completed_at IS NULL AND NOT laid_out "
                           "AND NOT EXISTS (SELECT 1 FROM band INDEXED BY band_unready "
                           "WHERE range_id = r.id AND band.state <> 'testing') "
                           "AND (coalesce(count, 0) - kept < ?1 OR (count - kept < ?2 "
                           "AND cost * (count - kept) < ?3 * count) OR " HAS_LOWER_GAP ") "
                           "ORDER BY priority DESC, count",
                           count, many, cost));
}

bool store_range_gap(store_t *store, int64_t range_id, uint64_t from, uint64_t *n_lo,
                     uint64_t *n_hi)
{
    /* A gap starts at the range's start or just after a band, where no other band starts. */
    return sql_get_span(
        store,
        SQL("SELECT start, coalesce((SELECT min(n_lo) - 1 FROM band WHERE range_id = ?1 "
            "AND n_lo > start), r.n_hi) FROM range r, "
            "(SELECT n_lo AS start FROM range WHERE id = ?1 "
            "UNION SELECT n_hi + 1 FROM band WHERE range_id = ?1) "
            "WHERE r.id = ?1 AND start BETWEEN ?2 AND r.n_hi AND NOT EXISTS "
            "(SELECT 1 FROM band WHERE range_id = ?1 AND n_lo = start) ORDER BY start",
            range_id, from),
        n_lo, n_hi);
}

void store_set_ahead(store_t *store, int64_t range_id, bool no_gaps, double cost)
{
    sql_run(store, SQL("UPDATE range SET cost_ahead = ?3, laid_out = ?2 AND NOT EXISTS "
                       "(SELECT 1 FROM band WHERE range_id = ?1 AND state = 'laying') "
                       "WHERE id = ?1",
                       range_id, no_gaps, cost));
}

void store_count_non_candidates(store_t *store, int64_t range_id, uint64_t count)
{
    sql_run(store,
            SQL("UPDATE range SET non_candidates_met = non_candidates_met + ?2 WHERE id = ?1",
                range_id, count));
    sql_run(store, SQL("UPDATE range SET non_candidates = non_candidates_met, "
                       "non_candidates_exact = 1 WHERE id = ?1 AND laid_out "
                       "AND non_candidates_met IS NOT NULL "
                       "AND NOT EXISTS (SELECT 1 FROM range_file WHERE range_id = ?1)",
                       range_id));
}

/* A file's depth says nothing of the n to which its range was extended. */
int64_t store_add_band(store_t *store, int64_t range_id, uint64_t n_lo, uint64_t n_hi)
{
    return sql_insert(
        store, SQL("INSERT INTO band (range_id, n_lo, n_hi, laid_to, issued_to, sieved_to) "
                   "SELECT id, ?2, ?3, 0, max(depth, ?4), max(depth, ?4) FROM "
                   "(SELECT id, iif(?2 < f.n_lo OR ?3 > f.n_hi, 0, sieved_to) AS depth FROM range "
                   "LEFT JOIN range_file f ON range_id = id WHERE id = ?1)",
                   range_id, n_lo, n_hi, FACTOR_TINY_MAX));
}

void store_advance_band(store_t *store, int64_t id, uint64_t opened_to, uint64_t alive)
{
    sql_run(store, SQL("UPDATE band SET laid_to = ?2, alive = alive + ?3 WHERE id = ?1", id,
                       opened_to, alive));
}

void store_start_sieving(store_t *store, int64_t band_id)
{
    sql_run(store, SQL("UPDATE band SET state = 'sieving' WHERE id = ?1", band_id));
}

void store_end_sieving(store_t *store, int64_t band_id)
{
    sql_run(store, SQL("UPDATE band SET state = 'testing' WHERE id = ?1", band_id));
}

void store_count_removed(store_t *store, int64_t band_id, int64_t count)
{
    sql_run(store, SQL("UPDATE band SET alive = max(alive - ?2, 0) WHERE id = ?1", band_id, count));
}

void store_set_bitmap(store_t *store, int64_t band_id, const uint8_t *alive, size_t size)
{
    sql_run(store, SQL("INSERT INTO band_bitmap VALUES (?1, ?2) "
                       "ON CONFLICT DO UPDATE SET alive = excluded.alive",
                       band_id, sql_blob(alive, size)));
}

uint8_t *store_bitmap(store_t *store, int64_t band_id, size_t *size)
{
    return sql_get_bytes(store, SQL("SELECT alive FROM band_bitmap WHERE band_id = ?1", band_id),
                         size);
}

int64_t store_add_tile(store_t *store, int64_t range_id, const tile_t *tile)
{
    return sql_insert(store, SQL("INSERT INTO tile (range_id, n_lo, n_hi, d_lo, d_hi) "
                                 "VALUES (?1, ?2, ?3, ?4, ?5)",
                                 range_id, tile->n_lo, tile->n_hi, tile->d_lo, tile->d_hi));
}

size_t store_tiles_at(store_t *store, int64_t range_id, uint64_t n, tile_t *tiles)
{
    size_t count = 0;
    row_t *row = sql_query(
        store, SQL("SELECT id, n_lo, n_hi, d_lo, d_hi FROM tile WHERE range_id = ?1 AND n_lo = "
                   "(SELECT max(n_lo) FROM tile WHERE range_id = ?1 AND n_lo <= ?2) "
                   "ORDER BY d_lo LIMIT ?3",
                   range_id, n, TILE_MAX_GROUPS));
    while (sql_next(row))
        tiles[count++] =
            (tile_t){sql_int(row, 0), (uint64_t)sql_int(row, 1), (uint64_t)sql_int(row, 2),
                     (uint64_t)sql_int(row, 3), (uint64_t)sql_int(row, 4)};
    return count;
}

void store_add_presieved(store_t *store, int64_t range_id, int64_t tile_id, int64_t count)
{
    sql_run(store, SQL("INSERT INTO tally VALUES (?1, 'presieved', ?2, 0) "
                       "ON CONFLICT DO UPDATE SET count = count + ?2",
                       range_id, count));
    sql_run(store, SQL("INSERT INTO tile_tally VALUES (?1, 'presieved', ?2) "
                       "ON CONFLICT DO UPDATE SET count = count + ?2",
                       tile_id, count));
}

uint64_t store_depth_of(store_t *store, int64_t range_id, int64_t number_id)
{
    return (uint64_t)sql_get_int(
        store, SQL("SELECT coalesce((SELECT b.sieved_to FROM band b WHERE b.range_id = ?1 "
                   "AND b.n_lo <= c.n ORDER BY b.n_lo DESC), r.sieved_to) "
                   "FROM range r, candidate c INDEXED BY candidate_by_number "
                   "WHERE r.id = ?1 AND c.range_id = ?1 AND number_id = ?2",
                   range_id, number_id));
}

bool store_band_waiting(store_t *store, int64_t band_id)
{
    return sql_get_int(store, SQL("SELECT 1 FROM band b JOIN candidate c USING (range_id) "
                                  "WHERE b.id = ?1 AND queue = 'test' AND tested_by = 0 "
                                  "AND n BETWEEN n_lo AND n_hi",
                                  band_id));
}

bool store_returned_stretch(store_t *store, int64_t range_id, stretch_t *stretch)
{
    row_t *row = sql_query(store, SQL("SELECT band_id, p_from, p_to FROM stretch "
                                      "WHERE lease_id IS NULL AND range_id = ?1 AND NOT aside",
                                      range_id));
    bool found = sql_next(row);
    if (found)
        *stretch =
            (stretch_t){sql_int(row, 0), (uint64_t)sql_int(row, 1), (uint64_t)sql_int(row, 2)};
    sql_done(row);
    return found;
}

void store_lease_stretch(store_t *store, const stretch_t *stretch, int64_t lease_id)
{
    sql_run(store, SQL("INSERT INTO stretch (range_id, band_id, p_from, p_to, lease_id) "
                       "SELECT range_id, id, ?2, ?3, ?4 FROM band WHERE id = ?1 "
                       "ON CONFLICT DO UPDATE SET lease_id = ?4",
                       stretch->band_id, stretch->from, stretch->to, lease_id));
    sql_run(store, SQL("UPDATE band SET issued_to = max(issued_to, ?2) WHERE id = ?1",
                       stretch->band_id, stretch->to));
}

bool store_stretch_wanted(store_t *store, const stretch_t *stretch)
{
    return sql_get_int(store, SQL("SELECT 1 FROM stretch JOIN range r ON r.id = range_id "
                                  "WHERE band_id = ?1 AND p_from = ?2 AND completed_at IS NULL",
                                  stretch->band_id, stretch->from));
}

bool store_return_stretch(store_t *store, int64_t lease_id, int64_t failures, int64_t limit)
{
    return sql_get_int(store, SQL("UPDATE stretch SET lease_id = NULL, failures = failures + ?2, "
                                  "aside = ?2 AND failures + ?2 >= ?3 WHERE lease_id = ?1 "
                                  "RETURNING aside",
                                  lease_id, failures, limit));
}

void store_retake_stretch(store_t *store, const stretch_t *stretch, int64_t lease_id)
{
    sql_run(store, SQL("UPDATE stretch SET lease_id = ?3 "
                       "WHERE band_id = ?1 AND p_from = ?2 AND lease_id IS NULL",
                       stretch->band_id, stretch->from, lease_id));
}

void store_finish_stretch(store_t *store, const stretch_t *stretch)
{
    sql_run(store, SQL("DELETE FROM stretch WHERE band_id = ?1 AND p_from = ?2", stretch->band_id,
                       stretch->from));
    sql_run(store, SQL("UPDATE band SET sieved_to = coalesce((SELECT min(p_from) - 1 FROM stretch "
                       "WHERE band_id = ?1), issued_to) WHERE id = ?1",
                       stretch->band_id));
}

void store_drop_stretch(store_t *store, const stretch_t *stretch)
{
    sql_run(store, SQL("UPDATE stretch SET lease_id = 0 WHERE band_id = ?1 AND p_from = ?2",
                       stretch->band_id, stretch->from));
}
