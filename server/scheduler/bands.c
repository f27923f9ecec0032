#include "server/scheduler/bands.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/range/factor.h"
#include "server/scheduler/judge.h"
#include "server/scheduler/ranges.h"
#include "server/store/masks.h"

#include <assert.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* Wider bands sieve faster, but every survivor needs its row before the sieve can start. These many
 * candidates take seconds, and a bitmap of 512 kB. Small numbers are not worth that wait. */
#define BAND_CANDIDATES (1 << 22)
#define SMALL_BAND_CANDIDATES (1 << 17)

/* Where no shape tells which places a tiny prime divides, each is tried in turn. */
#define WALKED_BAND_CANDIDATES (1 << 19)
#define GENERAL_BAND_CANDIDATES (1 << 14)

/* A tiny prime can make Phi(k,x) be worked out in full, and no other range opens a band meanwhile.
 * The sieve takes each such number afresh, so it loses little if a band has only these digits. */
#define CYCLOTOMIC_BAND_DIGITS (1 << 25)

/* A band is sieved to one depth, so its numbers should be of a size: the largest has at most this
 * many times the digits of the smallest, or is small. */
#define BAND_GROWTH 4
#define SMALL_DIGITS 32768

/* The most in one tile, so that the picture of a huge range still shows its front. */
#define TILE_CANDIDATES 65536

/* One step passes over at most this many places. */
#define SLICE_PLACES 200000

/* The next band is opened while this many units still wait for each thread. */
#define UNITS_IN_HAND 2

static bool has_cyclotomic(const expr_t *expr)
{
    for (size_t i = 0; i < expr->count; i++)
        if (expr->steps[i].op == EXPR_CYCLOTOMIC)
            return true;
    return false;
}

static uint64_t most_places(const range_t *range, double digits)
{
    if (range->kind == SEQUENCE_GENERAL && has_cyclotomic(&range->rows->formula->expr))
        return (uint64_t)(CYCLOTOMIC_BAND_DIGITS / fmax(digits * BAND_GROWTH, SMALL_DIGITS));
    uint64_t by_size =
        digits * BAND_GROWTH < SMALL_DIGITS ? SMALL_BAND_CANDIDATES : BAND_CANDIDATES;
    uint64_t by_kind = range->kind == SEQUENCE_GENERAL  ? GENERAL_BAND_CANDIDATES
                       : range->kind >= SEQUENCE_CULLEN ? WALKED_BAND_CANDIDATES
                                                        : BAND_CANDIDATES;
    return MIN(by_size, by_kind);
}

static bool are_of_a_size(double digits, double other, double leeway)
{
    return fmax(digits, other) <= leeway * fmax(fmin(digits, other) * BAND_GROWTH, SMALL_DIGITS);
}

/* The last n of the band that starts a gap. */
static uint64_t band_end(const range_t *range, uint64_t n_lo, uint64_t n_hi)
{
    double first = ranges_digits_at(range, n_lo);
    uint64_t low = n_lo, high = n_lo + most_places(range, first) / range->row_count;
    /* A sliver is not left for a band of its own. */
    if (n_hi <= high && are_of_a_size(first, ranges_digits_at(range, n_hi), 1.5))
        return n_hi;
    for (high = MIN(high, n_hi); low < high;) {
        uint64_t middle = high - (high - low) / 2;
        if (are_of_a_size(first, ranges_digits_at(range, middle), 1))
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

static void clear_slice(band_slice_t *slice)
{
    while (slice->count > 0)
        free((void *)slice->numbers[--slice->count].expression);
    slice->to = slice->from;
    slice->taken = 0;
}

void bands_clear(band_opener_t *opener)
{
    assert(!opener->is_busy);
    clear_slice(&opener->slice);
    naming_clear(&opener->namer);
    band_clear(&opener->band);
    opener->band_id = opener->range_id = 0;
}

/* ---- On the thread pool ---- */

static uint64_t index_of_place(const band_t *band, uint64_t place)
{
    size_t rows = band->range.row_count;
    return band_index(band, place % rows, band->range.n_lo + place / rows);
}

static void name_slice(void *data)
{
    band_opener_t *opener = data;
    const band_t *band = &opener->band;
    band_slice_t *slice = &opener->slice;
    clear_slice(slice);
    uint64_t end = MIN(slice->from + SLICE_PLACES, band->size);
    for (; slice->to < end && slice->count < SLICE_ROWS && !opener->coordinator->stopping;
         slice->to++) {
        uint64_t index = index_of_place(band, slice->to);
        if (!band_is_alive(band, index))
            continue;
        candidate_t candidate;
        band_candidate(&candidate, band, index);
        slice->numbers[slice->count++] = naming_candidate(&opener->namer, &candidate);
    }
}

/* The quicker removal goes first. One that is cut short by a stop leaves an empty slice. */
static void presieve(void *data)
{
    band_opener_t *opener = data;
    band_t *band = &opener->band;
    const atomic_bool *stopping = &opener->coordinator->stopping;
    bool is_general = band->range.kind == SEQUENCE_GENERAL;
    opener->non_candidates = band_remove_gaps(band);
    if (is_general)
        band_remove_trivial(band);
    factor_remove_tiny(band, stopping);
    if (!is_general && !*stopping)
        band_remove_trivial(band);
    name_slice(opener);
}

/* ---- On the loop ---- */

static void after_pool(void *data)
{
    band_opener_t *opener = data;
    opener->is_busy = false;
    if (!opener->coordinator->stopping)
        coordinator_changed(opener->coordinator);
}

/* `work` leaves the slice that starts at `from`. */
static void prepare_slice(band_opener_t *opener, void (*work)(void *data), uint64_t from)
{
    opener->is_busy = true;
    opener->slice.from = from;
    offload(&opener->coordinator->pool, OFFLOAD_QUICK, work, after_pool, opener);
}

static void start_opening(band_opener_t *opener, const band_row_t *row)
{
    store_t *store = opener->coordinator->store;
    bands_clear(opener);
    range_t range;
    if (!ranges_load(store, row->range_id, row, &range))
        return;
    err_t err;
    bool fits = band_init(&opener->band, &range, &err);
    range_clear(&range);
    if (!fits) { /* bands_add keeps far below the limit, so the row was edited */
        log_error("band %" PRId64 " of the database cannot be opened: %s", row->id, err.message);
        return;
    }
    opener->band_id = row->id;
    opener->range_id = row->range_id;
    naming_init(&opener->namer, &opener->band.range);
    store_apply_mask(store, row->range_id, &opener->band);
    prepare_slice(opener, presieve, row->opened_to);
}

static bool add_candidate(band_opener_t *opener, const place_t *place)
{
    band_slice_t *slice = &opener->slice;
    assert(slice->taken < slice->count);
    number_row_t row =
        ranges_place(opener->coordinator->store, place, &slice->numbers[slice->taken++]);
    if (row.state == STATE_COMPOSITE || row.state == STATE_VERIFIED)
        judge_again(opener->coordinator, row.id); /* this range's rule may be another */
    return row.state == STATE_WAITING;
}

/* Adds the slice's places from row->opened_to on, within one column of tiles. False if there is no
 * such column. */
static bool add_column(band_opener_t *opener, band_row_t *row)
{
    store_t *store = opener->coordinator->store;
    const band_t *band = &opener->band;
    uint64_t d_count = band->range.row_count, alive = 0;
    tile_t tiles[TILE_MAX_GROUPS] = {0};
    int64_t presieved[TILE_MAX_GROUPS] = {0};
    uint64_t n = row->n_lo + row->opened_to / d_count;
    size_t count = store_tiles_at(store, row->range_id, n, tiles);
    if (count == 0 || tiles[0].n_hi < n)
        return false;
    uint64_t end = MIN((tiles[0].n_hi + 1 - row->n_lo) * d_count, opener->slice.to);
    for (; row->opened_to < end; row->opened_to++) {
        place_t place = {row->range_id, .n = row->n_lo + row->opened_to / d_count,
                         .d_index = row->opened_to % d_count};
        uint64_t group = place.d_index / (tiles[0].d_hi + 1);
        place.tile_id = tiles[group].id;
        if (band_is_alive(band, index_of_place(band, row->opened_to)))
            alive += add_candidate(opener, &place);
        else
            presieved[group]++;
    }
    for (size_t i = 0; i < count; i++)
        if (presieved[i])
            store_add_presieved(store, row->range_id, tiles[i].id, presieved[i]);
    store_advance_band(store, row->id, row->opened_to, alive);
    return true;
}

static bool finish_opening(band_opener_t *opener, const band_row_t *row)
{
    store_t *store = opener->coordinator->store;
    range_t range;
    if (!ranges_load(store, row->range_id, NULL, &range))
        return false;
    store_set_bitmap(store, row->id, opener->band.alive, band_bytes(&opener->band));
    store_start_sieving(store, row->id);
    ranges_look_ahead(store, row->range_id, &range);
    store_count_non_candidates(store, row->range_id, opener->non_candidates);
    range_clear(&range);
    bands_clear(opener);
    coordinator_changed(opener->coordinator);
    return true;
}

/* True if it was the last. After a failed commit, the slice in hand is not the one that is due. */
static bool add_slice(band_opener_t *opener, band_row_t *row)
{
    bool goes_on = opener->slice.from == row->opened_to;
    opener->slice.taken = 0;
    while (goes_on && row->opened_to < opener->slice.to)
        goes_on = add_column(opener, row);
    if (store_failed(opener->coordinator->store))
        return false;
    if (row->opened_to == opener->band.size)
        return finish_opening(opener, row);
    prepare_slice(opener, name_slice, row->opened_to);
    return false;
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
    if (opener->is_busy || !store_band_being_opened(opener->coordinator->store, &row))
        return false;
    if (is_opening(opener, &row))
        return add_slice(opener, &row);
    start_opening(opener, &row);
    return false;
}
