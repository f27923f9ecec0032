/* The bands and tiles that a range is divided into, and the stretches of p that sieve a band. */
#pragma once

#include "server/store/store.h"

#include <stddef.h>

typedef struct {
    int64_t id, range_id;
    uint64_t n_lo, n_hi, opened_to;
    uint64_t alive, issued_to, sieved_to;
    bool sieving;
} band_row_t;

/* These fill `band`, and are false if there is none. The last gives the first that is being sieved
 * or opened. */
bool store_band(store_t *store, int64_t id, band_row_t *band);
bool store_band_being_opened(store_t *store, band_row_t *band);
bool store_unready_band(store_t *store, int64_t range_id, band_row_t *band);

/* An active range with nothing to sieve, more to open, and fewer than `count` candidates
 * waiting, or fewer than `many` that cost less than `cost`, or a lower gap; or 0. */
int64_t store_hungry_range(store_t *store, int64_t count, int64_t many, double cost);

/* For queries in this folder: whether the range r has n with no band below some with one, as after
 * it is extended downwards. */
#define HAS_LOWER_GAP                                                                              \
    "(SELECT sum(n_hi - n_lo + 1) < max(n_hi) - r.n_lo + 1 FROM band WHERE range_id = r.id)"

/* Likewise: whether it has a band that is "laying", or one that is "sieving". */
#define HAS_BAND(state)                                                                            \
    "EXISTS (SELECT 1 FROM band b INDEXED BY band_unready WHERE range_id = r.id "                  \
    "AND b.state <> 'testing' AND b.state = '" state "')"

/* The first stretch of the range's n from `from` on that no band covers. False if there is none. */
bool store_range_gap(store_t *store, int64_t range_id, uint64_t from, uint64_t *n_lo,
                     uint64_t *n_hi);
void store_set_ahead(store_t *store, int64_t range_id, bool no_gaps, double cost);

/* Adds those of a band that has been opened. Once all are, their sum replaces the range's estimate,
 * unless a file's mask hides some places. */
void store_count_non_candidates(store_t *store, int64_t range_id, uint64_t count);

int64_t store_add_band(store_t *store, int64_t range_id, uint64_t n_lo, uint64_t n_hi);
void store_advance_band(store_t *store, int64_t id, uint64_t opened_to, uint64_t alive);
void store_start_sieving(store_t *store, int64_t band_id);
void store_end_sieving(store_t *store, int64_t band_id);
void store_count_removed(store_t *store, int64_t band_id, int64_t count);

/* The bytes that are read are to be freed. */
void store_set_bitmap(store_t *store, int64_t band_id, const uint8_t *alive, size_t size);
uint8_t *store_bitmap(store_t *store, int64_t band_id, size_t *size);

typedef struct {
    int64_t id;
    uint64_t n_lo, n_hi, d_lo, d_hi;
} tile_t;

int64_t store_add_tile(store_t *store, int64_t range_id, const tile_t *tile);

#define TILE_MAX_GROUPS 16 /* of d, side by side */

/* The tiles that hold an n, in the order of d. Returns how many there are. */
size_t store_tiles_at(store_t *store, int64_t range_id, uint64_t n, tile_t *tiles);
void store_add_presieved(store_t *store, int64_t range_id, int64_t tile_id, int64_t count);

/* The depth to which a number has been sieved in a range. */
uint64_t store_depth_of(store_t *store, int64_t range_id, int64_t number_id);

/* Whether any of the band's candidates still waits for its test. */
bool store_band_waiting(store_t *store, int64_t band_id);

typedef struct {
    int64_t band_id;
    uint64_t from, to;
} stretch_t;

/* A stretch of the range that came back unfinished. False if there is none. */
bool store_returned_stretch(store_t *store, int64_t range_id, stretch_t *stretch);

/* Gives a stretch, new or returned, to a lease. */
void store_lease_stretch(store_t *store, const stretch_t *stretch, int64_t lease_id);

/* Whether it has still to come back, and its range to be completed. */
bool store_stretch_wanted(store_t *store, const stretch_t *stretch);

/* Takes it from the lease, if that has it. True if this sets it aside, by reaching `limit`. */
bool store_return_stretch(store_t *store, int64_t lease_id, int64_t failures, int64_t limit);

/* Gives it back to a lease that lost it, if nobody else has it. */
void store_retake_stretch(store_t *store, const stretch_t *stretch, int64_t lease_id);

void store_finish_stretch(store_t *store, const stretch_t *stretch);

/* Forgets one that is no longer worth sieving. The band's depth stays short of it. */
void store_drop_stretch(store_t *store, const stretch_t *stretch);
