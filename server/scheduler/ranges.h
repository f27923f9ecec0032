/* Adding ranges, and giving numbers their places in them. A range with a form starts empty, and
 * gets its candidates from bands.h as they are needed. A list is loaded whole:
 *
 *     new_list_t list = ranges_begin_list(store, title, count, sieved_to, &options);
 *     ranges_add_listed(store, &list, &entry);    `count` times, a few thousand to a step
 *     store_open_list(store, list.range_id, paused);    or store_abandon_lists, which undoes it
 *     coordinator_changed(coordinator);
 */
#pragma once

#include "common/range/range.h"
#include "server/core/coordinator.h"
#include "server/store/bands.h"
#include "server/store/numbers.h"

/* Columns in the picture of a whole range. */
#define PICTURE_WIDTH 256

/* `sieved_to` is 0 unless the candidates will all be given their factors up to there. */
int64_t ranges_add(coordinator_t *coordinator, const range_t *range, uint64_t sieved_to,
                   const range_options_t *options);

/* Widens a range that has a form to n_lo..n_hi. */
bool ranges_extend(coordinator_t *coordinator, int64_t range_id, uint64_t n_lo, uint64_t n_hi,
                   err_t *err);

/* Notes what the n that no band covers should cost, and whether there are any. */
void ranges_look_ahead(store_t *store, int64_t range_id, const range_t *range);

/* About the size of its larger candidates at n. It need not rise with n. */
double ranges_digits_at(const range_t *range, uint64_t n);

/* Reads a stored range, with its n cut down to a band's unless that is NULL. False for a list, and
 * then there is nothing to clear. */
bool ranges_load(store_t *store, int64_t range_id, const band_row_t *band, range_t *range);

/* A number's key, for store_number_by_key. These may be called from any thread. */
number_key_t ranges_key_of_sparse(const sparse_t *number, uint64_t digits);
number_key_t ranges_key_of_number(const number_t *number);

/* Slow for an expression that has no sparse form. */
bool ranges_key_of_text(number_key_t *key, const char *expression, err_t *err);

/* Gives a number a place in a range. Returns its row, with only the id and state if it is new. */
number_row_t ranges_place(store_t *store, const place_t *place, const new_number_t *entry);

typedef struct {
    int64_t range_id;
    uint64_t count, next;
    tile_t tile;
    bool has_results; /* some of its numbers were tested before */
} new_list_t;

new_list_t ranges_begin_list(store_t *store, const char *title, uint64_t count, uint64_t sieved_to,
                             const range_options_t *options);

/* Adds the next number, which must be at least 2, and returns its id. */
int64_t ranges_add_listed(store_t *store, new_list_t *list, const new_number_t *entry);
