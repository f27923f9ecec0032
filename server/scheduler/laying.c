/* Laying out a range's next band: removing what has a tiny or an algebraic factor, on the thread
 * pool, and then giving each survivor its row, a slice at a time. */
#include "server/scheduler/layout.h"
#include "server/scheduler/state.h"

#include "common/base/memory.h"
#include "common/range/factor.h"
#include "server/store/masks.h"

#include <math.h>
#include <stdlib.h>

/* Wider bands sieve faster, but every survivor needs its row before the sieve can start. These many
 * candidates take seconds, and a bitmap of 512 kB. Small numbers are not worth that wait. */
#define BAND_CANDIDATES (1 << 22)
#define SMALL_BAND_CANDIDATES (1 << 17)

/* A band is sieved to one depth, so its numbers should be of a size: the largest has at most this
 * many times the digits of the smallest, or is small. */
#define BAND_GROWTH 4
#define SMALL_DIGITS 32768

/* The most in one tile, so that the picture of a huge range still shows its front. */
#define TILE_CANDIDATES 65536

/* One step lays out this many rows, or passes over this many candidates: about 10 ms. */
#define SLICE_ROWS 500
#define SLICE_PLACES 200000

/* The next band is laid out while this many units still wait for each thread. */
#define UNITS_IN_HAND 2

typedef struct laying {
    coordinator_t *coordinator;
    int64_t band_id, range_id;
    band_t band;
    bool presieved;
} laying_t;

/* The last n of the band that starts a gap. */
static uint64_t band_end(const range_t *range, uint64_t n_lo, uint64_t n_hi)
{
    double first = layout_digits_at(range, n_lo), most = fmax(first * BAND_GROWTH, SMALL_DIGITS);
    uint64_t size = first * BAND_GROWTH < SMALL_DIGITS ? SMALL_BAND_CANDIDATES : BAND_CANDIDATES;
    uint64_t low = n_lo, high = n_lo + size / range->d_count;
    /* A sliver is not left for a band of its own. */
    if (n_hi <= high && layout_digits_at(range, n_hi) <= most * 1.5)
        return n_hi;
    for (high = high < n_hi ? high : n_hi; low < high;) {
        uint64_t middle = high - (high - low) / 2;
        if (layout_digits_at(range, middle) <= most)
            low = middle;
        else
            high = middle - 1;
    }
    return low;
}

static void add_tiles(store_t *store, int64_t range_id, const range_t *range, uint64_t n_lo,
                      uint64_t n_hi)
{
    uint64_t height = (range->d_count - 1) / TILE_MAX_GROUPS + 1;
    uint64_t width = (range->n_hi - range->n_lo) / PICTURE_WIDTH + 1;
    if (width * height > TILE_CANDIDATES)
        width = TILE_CANDIDATES / height;
    for (uint64_t n = n_lo; n <= n_hi; n += width)
        for (uint64_t d = 0; d < range->d_count; d += height)
            store_add_tile(store, range_id,
                           &(tile_t){.n_lo = n,
                                     .n_hi = n + width <= n_hi ? n + width - 1 : n_hi,
                                     .d_lo = d,
                                     .d_hi = d + height < range->d_count ? d + height - 1
                                                                         : range->d_count - 1});
}

int64_t layout_add_band(store_t *store, int64_t range_id, const range_t *range, uint64_t n_lo,
                        uint64_t n_hi)
{
    if (n_hi - n_lo > BAND_CANDIDATES / range->d_count)
        return 0;
    add_tiles(store, range_id, range, n_lo, n_hi);
    return store_add_band(store, range_id, n_lo, n_hi);
}

static void add_band(store_t *store, int64_t range_id)
{
    range_t range;
    uint64_t n_lo, n_hi;
    if (store_range_gap(store, range_id, 0, &n_lo, &n_hi) &&
        layout_load_range(store, range_id, NULL, &range)) {
        layout_add_band(store, range_id, &range, n_lo, band_end(&range, n_lo, n_hi));
        range_clear(&range);
    }
}

static void presieve(void *data)
{
    laying_t *laying = data;
    factor_remove_tiny(&laying->band);
    band_remove_trivial(&laying->band);
}

static void after_presieve(void *data)
{
    laying_t *laying = data;
    laying->presieved = true;
    if (!laying->coordinator->stopping)
        scheduler_changed(laying->coordinator);
}

static void start_laying(coordinator_t *coordinator, const band_row_t *row)
{
    range_t range;
    if (!layout_load_range(coordinator->store, row->range_id, row, &range))
        return;
    laying_t *laying = coordinator->scheduler->laying = mem_alloc(1, sizeof *laying);
    *laying = (laying_t){coordinator, row->id, .range_id = row->range_id};
    err_t err;
    if (!band_init(&laying->band, &range, &err))
        abort(); /* our bands are far below its limit */
    range_clear(&range);
    store_apply_mask(coordinator->store, row->range_id, &laying->band);
    coordinator_offload(coordinator, JOB_QUICK, presieve, after_presieve, laying);
}

void laying_clear(coordinator_t *coordinator)
{
    laying_t *laying = coordinator->scheduler->laying;
    if (laying)
        band_clear(&laying->band);
    free(laying);
    coordinator->scheduler->laying = NULL;
}

static bool lay_candidate(coordinator_t *coordinator, const band_t *band, const place_t *place)
{
    sparse_t number;
    char text[SPARSE_TEXT_SIZE];
    band_candidate(&number, band, band_index(band, place->d_index, place->n));
    uint64_t digits = sparse_digits(&number);
    layout_entry_t entry = {layout_key_of_sparse(&number, digits), digits,
                            sparse_text(text, &number)};
    number_state_t state;
    int64_t id = layout_place(coordinator->store, place, &entry, &state);
    if (state == STATE_COMPOSITE || state == STATE_VERIFIED)
        judge_again(coordinator, id); /* this range's rule may be another */
    return state == STATE_WAITING;
}

/* Lays out candidates from row->laid_to on, within one column of tiles. Returns the rows made. */
static int lay_column(coordinator_t *coordinator, const band_t *band, band_row_t *row,
                      int most_rows)
{
    store_t *store = coordinator->store;
    uint64_t d_count = band->range.d_count, alive = 0;
    tile_t tiles[TILE_MAX_GROUPS] = {0};
    int64_t presieved[TILE_MAX_GROUPS] = {0};
    size_t count = store_tiles_at(store, row->range_id, row->n_lo + row->laid_to / d_count, tiles);
    uint64_t end = count ? (tiles[0].n_hi + 1 - row->n_lo) * d_count : 0;
    int rows = 0;
    for (; row->laid_to < end && rows < most_rows; row->laid_to++) {
        place_t place = {row->range_id, .n = row->n_lo + row->laid_to / d_count,
                         .d_index = row->laid_to % d_count};
        uint64_t group = place.d_index / (tiles[0].d_hi + 1);
        place.tile_id = tiles[group].id;
        if (!band_is_alive(band, band_index(band, place.d_index, place.n))) {
            presieved[group]++;
            continue;
        }
        alive += lay_candidate(coordinator, band, &place);
        rows++;
    }
    for (size_t i = 0; i < count; i++)
        if (presieved[i])
            store_add_presieved(store, row->range_id, tiles[i].id, presieved[i]);
    store_advance_band(store, row->id, row->laid_to, alive);
    return rows;
}

static void lay_slice(coordinator_t *coordinator, const band_t *band, band_row_t *row)
{
    store_t *store = coordinator->store;
    uint64_t end = row->laid_to + SLICE_PLACES;
    int rows = 0;
    while (row->laid_to < band->size && row->laid_to < end && rows < SLICE_ROWS &&
           !store_failed(store))
        rows += 1 + lay_column(coordinator, band, row, SLICE_ROWS - rows);
    range_t range;
    if (row->laid_to == band->size && layout_load_range(store, row->range_id, NULL, &range)) {
        store_set_bitmap(store, row->id, band->alive, band_bytes(band));
        store_start_sieving(store, row->id);
        layout_look_ahead(store, row->range_id, &range);
        range_clear(&range);
        laying_clear(coordinator);
        coordinator->scheduler->survey_at = 0; /* another range may be waiting for its turn */
    }
    scheduler_changed(coordinator);
}

/* Whether the band in memory is still the one in the database: a failed commit may undo a band, and
 * another may then take its id. */
static bool is_laying(const laying_t *laying, const band_row_t *row)
{
    return laying->band_id == row->id && laying->range_id == row->range_id &&
           laying->band.range.n_lo == row->n_lo && laying->band.range.n_hi == row->n_hi;
}

void laying_feed(coordinator_t *coordinator)
{
    band_row_t row;
    if (store_band_being_laid(coordinator->store, &row))
        return;
    int64_t units = UNITS_IN_HAND * scheduler_crowd(coordinator).threads;
    int64_t range_id = store_hungry_range(coordinator->store, units, units * PROTOCOL_MAX_BATCH,
                                          (double)units * coordinator->policy.unit_seconds);
    if (range_id)
        add_band(coordinator->store, range_id);
}

void laying_review(coordinator_t *coordinator)
{
    laying_t *laying = coordinator->scheduler->laying;
    band_row_t row;
    if ((laying && !laying->presieved) || !store_band_being_laid(coordinator->store, &row))
        return;
    if (laying && is_laying(laying, &row)) {
        lay_slice(coordinator, &laying->band, &row);
    } else {
        laying_clear(coordinator);
        start_laying(coordinator, &row);
    }
}
