#include "server/scheduler/bands.h"

#include "common/base/memory.h"
#include "common/range/factor.h"
#include "server/scheduler/judge.h"
#include "server/scheduler/ranges.h"
#include "server/store/masks.h"

#include <assert.h>
#include <math.h>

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

/* One step makes this many rows, or passes over this many candidates: about 10 ms. */
#define SLICE_ROWS 500
#define SLICE_PLACES 200000

/* The next band is opened while this many units still wait for each thread. */
#define UNITS_IN_HAND 2

/* The last n of the band that starts a gap. */
static uint64_t band_end(const range_t *range, uint64_t n_lo, uint64_t n_hi)
{
    double first = ranges_digits_at(range, n_lo), most = fmax(first * BAND_GROWTH, SMALL_DIGITS);
    uint64_t size = first * BAND_GROWTH < SMALL_DIGITS ? SMALL_BAND_CANDIDATES : BAND_CANDIDATES;
    uint64_t low = n_lo, high = n_lo + size / range->row_count;
    /* A sliver is not left for a band of its own. */
    if (n_hi <= high && ranges_digits_at(range, n_hi) <= most * 1.5)
        return n_hi;
    for (high = MIN(high, n_hi); low < high;) {
        uint64_t middle = high - (high - low) / 2;
        if (ranges_digits_at(range, middle) <= most)
            low = middle;
        else
            high = middle - 1;
    }
    return low;
}

static void add_tiles(store_t *store, int64_t range_id, const range_t *range, uint64_t n_lo,
                      uint64_t n_hi)
{
    uint64_t height = (range->row_count - 1) / TILE_MAX_GROUPS + 1;
    uint64_t width = (range->n_hi - range->n_lo) / PICTURE_WIDTH + 1;
    if (width * height > TILE_CANDIDATES)
        width = TILE_CANDIDATES / height;
    for (uint64_t n = n_lo; n <= n_hi; n += width)
        for (uint64_t d = 0; d < range->row_count; d += height)
            store_add_tile(store, range_id,
                           &(tile_t){.n_lo = n,
                                     .n_hi = MIN(n + width - 1, n_hi),
                                     .d_lo = d,
                                     .d_hi = MIN(d + height, range->row_count) - 1});
}

int64_t bands_add(store_t *store, int64_t range_id, const range_t *range, uint64_t n_lo,
                  uint64_t n_hi)
{
    if (n_hi - n_lo > BAND_CANDIDATES / range->row_count)
        return 0;
    add_tiles(store, range_id, range, n_lo, n_hi);
    return store_add_band(store, range_id, n_lo, n_hi);
}

void bands_add_if_needed(coordinator_t *coordinator)
{
    store_t *store = coordinator->store;
    band_row_t row;
    if (store_band_being_opened(store, &row))
        return;
    int64_t units = UNITS_IN_HAND * coordinator_census(coordinator).threads;
    int64_t range_id = store_hungry_range(store, units, units * PROTOCOL_MAX_BATCH,
                                          (double)units * coordinator->policy.unit_seconds);
    range_t range;
    uint64_t n_lo, n_hi;
    if (range_id && store_range_gap(store, range_id, 0, &n_lo, &n_hi) &&
        ranges_load(store, range_id, NULL, &range)) {
        bands_add(store, range_id, &range, n_lo, band_end(&range, n_lo, n_hi));
        range_clear(&range);
    }
}

void bands_clear(band_opener_t *opener)
{
    assert(!opener->is_presieving);
    band_clear(&opener->band);
    opener->band_id = opener->range_id = 0;
}

static void presieve(void *data)
{
    band_opener_t *opener = data;
    factor_remove_tiny(&opener->band);
    band_remove_trivial(&opener->band);
}

static void after_presieve(void *data)
{
    band_opener_t *opener = data;
    opener->is_presieving = false;
    if (!opener->coordinator->stopping)
        coordinator_changed(opener->coordinator);
}

static void start_opening(band_opener_t *opener, const band_row_t *row)
{
    coordinator_t *coordinator = opener->coordinator;
    bands_clear(opener);
    range_t range;
    if (!ranges_load(coordinator->store, row->range_id, row, &range))
        return;
    *opener = (band_opener_t){coordinator, row->id, row->range_id, .is_presieving = true};
    err_t err;
    bool fits = band_init(&opener->band, &range, &err);
    assert(fits); /* bands_add keeps far below its limit */
    range_clear(&range);
    store_apply_mask(coordinator->store, row->range_id, &opener->band);
    offload(&coordinator->pool, OFFLOAD_QUICK, presieve, after_presieve, opener);
}

static bool add_candidate(coordinator_t *coordinator, const band_t *band, const place_t *place)
{
    candidate_t number;
    band_candidate(&number, band, band_index(band, place->d_index, place->n));
    uint64_t digits = candidate_digits(&number);
    char *text = candidate_text(&number);
    new_number_t entry = {ranges_key_of_candidate(&number, digits), digits, text};
    number_row_t row = ranges_place(coordinator->store, place, &entry);
    free(text);
    if (row.state == STATE_COMPOSITE || row.state == STATE_VERIFIED)
        judge_again(coordinator, row.id); /* this range's rule may be another */
    return row.state == STATE_WAITING;
}

/* Adds the candidates from row->opened_to on, within one column of tiles. Returns the rows made. */
static int add_column(coordinator_t *coordinator, const band_t *band, band_row_t *row,
                      int most_rows)
{
    store_t *store = coordinator->store;
    uint64_t d_count = band->range.row_count, alive = 0;
    tile_t tiles[TILE_MAX_GROUPS] = {0};
    int64_t presieved[TILE_MAX_GROUPS] = {0};
    size_t count =
        store_tiles_at(store, row->range_id, row->n_lo + row->opened_to / d_count, tiles);
    uint64_t end = count ? (tiles[0].n_hi + 1 - row->n_lo) * d_count : 0;
    int rows = 0;
    for (; row->opened_to < end && rows < most_rows; row->opened_to++) {
        place_t place = {row->range_id, .n = row->n_lo + row->opened_to / d_count,
                         .d_index = row->opened_to % d_count};
        uint64_t group = place.d_index / (tiles[0].d_hi + 1);
        place.tile_id = tiles[group].id;
        if (!band_is_alive(band, band_index(band, place.d_index, place.n))) {
            presieved[group]++;
            continue;
        }
        alive += add_candidate(coordinator, band, &place);
        rows++;
    }
    for (size_t i = 0; i < count; i++)
        if (presieved[i])
            store_add_presieved(store, row->range_id, tiles[i].id, presieved[i]);
    store_advance_band(store, row->id, row->opened_to, alive);
    return rows;
}

/* True if it was the last. */
static bool add_slice(band_opener_t *opener, band_row_t *row)
{
    store_t *store = opener->coordinator->store;
    const band_t *band = &opener->band;
    uint64_t end = row->opened_to + SLICE_PLACES;
    int rows = 0;
    while (row->opened_to < band->size && row->opened_to < end && rows < SLICE_ROWS &&
           !store_failed(store))
        rows += 1 + add_column(opener->coordinator, band, row, SLICE_ROWS - rows);
    coordinator_changed(opener->coordinator);
    range_t range;
    if (row->opened_to != band->size || !ranges_load(store, row->range_id, NULL, &range))
        return false;
    store_set_bitmap(store, row->id, band->alive, band_bytes(band));
    store_start_sieving(store, row->id);
    ranges_look_ahead(store, row->range_id, &range);
    range_clear(&range);
    bands_clear(opener);
    return true;
}

/* Whether the band in memory is still the one in the database: a failed commit may undo a band, and
 * another may then take its id. */
static bool is_opening(const band_opener_t *opener, const band_row_t *row)
{
    return opener->band_id == row->id && opener->range_id == row->range_id &&
           opener->band.range.n_lo == row->n_lo && opener->band.range.n_hi == row->n_hi;
}

bool bands_review(band_opener_t *opener)
{
    band_row_t row;
    if (opener->is_presieving || !store_band_being_opened(opener->coordinator->store, &row))
        return false;
    if (is_opening(opener, &row))
        return add_slice(opener, &row);
    start_opening(opener, &row);
    return false;
}
