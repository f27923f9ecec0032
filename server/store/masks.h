/* What is kept of the file that a range came from. */
#pragma once

#include "common/range/band.h"
#include "server/store/store.h"

typedef struct {
    uint8_t bytes[32];
} fingerprint_t;

/* `mask` is NULL for a list. */
void store_set_range_file(store_t *store, int64_t range_id, const fingerprint_t *fingerprint,
                          const band_t *mask);

/* The latest range from such a file that is not cancelled, or 0. `spec` is NULL for a list. */
int64_t store_range_by_file(store_t *store, const char *spec, const fingerprint_t *fingerprint);

/* Fills `mask` for the range, which is given finished. False if it has none; else clear it. */
bool store_mask(store_t *store, int64_t range_id, const range_t *range, band_t *mask);

/* Removes the candidates that the range's file did not have, if it came from one. The band must
 * have the range's list of d. It reads only as much of the mask as the band covers. */
void store_apply_mask(store_t *store, int64_t range_id, band_t *band);

/* False if the range came from a file that did not have this candidate of it. */
bool store_mask_allows(store_t *store, int64_t range_id, const range_t *range, size_t row,
                       uint64_t n);
