/* Adding ranges. One with a form is laid out a band at a time, as its candidates are needed. A list
 * is loaded whole:
 *
 *     layout_list_t list = layout_begin_list(coordinator, title, count, sieved_to, &options);
 *     layout_add_listed(coordinator, &list, &entry);    `count` times, a few thousand to a step
 *     store_open_list(store, list.range_id, paused);    or store_abandon_lists, which undoes it
 *     scheduler_changed(coordinator);
 */
#pragma once

#include "common/range/range.h"
#include "server/core/coordinator.h"
#include "server/store/bands.h"
#include "server/store/numbers.h"

/* `sieved_to` is 0 unless the candidates will all be given their factors up to there. */
int64_t layout_add_range(coordinator_t *coordinator, const range_t *range, uint64_t sieved_to,
                         const range_options_t *options);

/* Has a stretch of n that no band covers laid out. Returns the band, or 0 if it is too wide. */
int64_t layout_add_band(store_t *store, int64_t range_id, const range_t *range, uint64_t n_lo,
                        uint64_t n_hi);

/* Reads a stored range, with its n cut down to a band's unless that is NULL. False for a list, and
 * then there is nothing to clear. */
bool layout_load_range(store_t *store, int64_t range_id, const band_row_t *band, range_t *range);

/* A number's key, for store_number_by_key. These may be called from any thread. */
number_key_t layout_key_of_sparse(const sparse_t *number, uint64_t digits);
number_key_t layout_key_of_number(const number_t *number);

/* Slow for an expression that has no sparse form. */
bool layout_key_of_text(number_key_t *key, const char *expression, err_t *err);

typedef struct {
    number_key_t key;
    uint64_t digits;
    const char *expression;
} layout_entry_t;

typedef struct {
    int64_t range_id;
    uint64_t count, next;
    tile_t tile;
    bool has_results; /* some of its numbers were tested before */
} layout_list_t;

layout_list_t layout_begin_list(coordinator_t *coordinator, const char *title, uint64_t count,
                                uint64_t sieved_to, const range_options_t *options);

/* Adds the next number, which must be at least 2, and returns its id. */
int64_t layout_add_listed(coordinator_t *coordinator, layout_list_t *list,
                          const layout_entry_t *entry);
