/* Adding bands to a range, and opening them one at a time: removing what has a tiny or an algebraic
 * factor, and then giving each survivor its row, a slice to a step. The removing, and the naming of
 * each slice, are done on the thread pool. */
#pragma once

#include "common/range/band.h"
#include "server/core/coordinator.h"
#include "server/scheduler/naming.h"

/* One step makes this many rows: about 10 ms. */
#define SLICE_ROWS 500

/* The survivors among a band's places from `from` up to `to`, counting by n and then by row. */
typedef struct {
    uint64_t from, to;
    size_t count, taken;
    new_number_t numbers[SLICE_ROWS];
} band_slice_t;

/* Set `coordinator`, and zero the rest. */
typedef struct {
    coordinator_t *coordinator;
    int64_t band_id, range_id; /* 0 unless one is being opened */
    band_t band;
    uint64_t non_candidates;
    namer_t namer;
    band_slice_t slice;
    bool is_busy; /* the thread pool has the fields from `band` on */
} band_opener_t;

void bands_clear(band_opener_t *opener);

/* Adds a band for a span of n that none covers. Returns its id, or 0 if it is too wide. */
int64_t bands_add(store_t *store, int64_t range_id, const range_t *range, uint64_t n_lo,
                  uint64_t n_hi);

/* Adds one to a range that is running out of work, unless one waits to be opened. */
void bands_add_if_needed(coordinator_t *coordinator);

/* Goes on with the band that waits. True if that is now open, and ready to be sieved. */
bool bands_review(band_opener_t *opener);
