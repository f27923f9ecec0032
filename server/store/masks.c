#include "server/store/masks.h"

#include "common/base/memory.h"
#include "server/store/sql.h"

#include <stdlib.h>

void store_set_range_file(store_t *store, int64_t range_id, const fingerprint_t *fingerprint,
                          const band_t *mask)
{
    sql_run(store, SQL("INSERT INTO range_file (range_id, fingerprint) VALUES (?1, ?2)", range_id,
                       sql_blob(fingerprint, sizeof *fingerprint)));
    if (mask)
        sql_run(store,
                SQL("UPDATE range_file SET n_lo = ?2, n_hi = ?3, mask = ?4 WHERE range_id = ?1",
                    range_id, mask->range.n_lo, mask->range.n_hi,
                    sql_blob(mask->alive, band_bytes(mask))));
}

int64_t store_range_by_file(store_t *store, const char *spec, const fingerprint_t *fingerprint)
{
    return sql_get_int(store, SQL("SELECT max(id) FROM range_file JOIN range ON id = range_id "
                                  "WHERE fingerprint = ?2 AND spec IS ?1 "
                                  "AND state NOT IN ('cancelled', 'loading')",
                                  spec, sql_blob(fingerprint, sizeof *fingerprint)));
}

/* Cuts `range` down to the mask's n. */
static bool read_span(store_t *store, int64_t range_id, range_t *range)
{
    return sql_get_span(
        store,
        SQL("SELECT n_lo, n_hi FROM range_file WHERE range_id = ?1 AND n_lo IS NOT NULL", range_id),
        &range->n_lo, &range->n_hi);
}

bool store_mask(store_t *store, int64_t range_id, const range_t *range, band_t *mask)
{
    range_t span = *range;
    err_t unused;
    if (!read_span(store, range_id, &span) || !band_init(mask, &span, &unused))
        return false;
    sqlite3_blob *blob = sql_open_blob(store, "range_file", "mask", range_id);
    sql_read_blob(store, blob, mask->alive, 0, band_bytes(mask));
    sqlite3_blob_close(blob);
    return true;
}

void store_apply_mask(store_t *store, int64_t range_id, band_t *band)
{
    range_t span = band->range;
    if (!read_span(store, range_id, &span))
        return;
    uint64_t lo = span.n_lo > band->range.n_lo ? span.n_lo : band->range.n_lo;
    uint64_t hi = span.n_hi < band->range.n_hi ? span.n_hi : band->range.n_hi;
    if (lo > hi)
        return;
    uint8_t *bytes = mem_alloc((hi - lo) / 8 + 2, 1);
    sqlite3_blob *blob = sql_open_blob(store, "range_file", "mask", range_id);
    for (size_t i = 0; i < span.row_count; i++) {
        uint64_t first = i * (span.n_hi - span.n_lo + 1) + lo - span.n_lo, bit = first % 8;
        sql_read_blob(store, blob, bytes, first / 8, (bit + hi - lo) / 8 + 1);
        for (uint64_t n = lo; n <= hi; n++, bit++) {
            if (!(bytes[bit / 8] >> bit % 8 & 1))
                band_remove(band, band_index(band, i, n));
        }
    }
    sqlite3_blob_close(blob);
    free(bytes);
}

bool store_mask_allows(store_t *store, int64_t range_id, const range_t *range, size_t row,
                       uint64_t n)
{
    range_t span = *range;
    if (!read_span(store, range_id, &span) || n < span.n_lo || n > span.n_hi)
        return true;
    uint64_t bit = row * (span.n_hi - span.n_lo + 1) + n - span.n_lo;
    uint8_t byte = 0;
    sqlite3_blob *blob = sql_open_blob(store, "range_file", "mask", range_id);
    sql_read_blob(store, blob, &byte, bit / 8, 1);
    sqlite3_blob_close(blob);
    return byte >> bit % 8 & 1;
}
