/* Numbers that an open range shares with an assigned one, which reserves them until it is complete,
 * cancelled, stopped or opened to anyone. */
#pragma once

#include "server/store/store.h"

#include <stddef.h>

/* A text that changes whenever the reservers that are not yet opened do, or their n; NULL if there
 * is no reserver at all, opened or not. Free it. */
char *store_reservations_mark(store_t *store);

/* The next of those after `after`; or 0. */
int64_t store_next_unopened_reserver(store_t *store, int64_t after);

/* A reserver in which the number has its place already; or 0. */
int64_t store_reserver_of(store_t *store, int64_t number_id);

/* Takes the number out of the range's queues, until it next changes or is released. */
void store_reserve(store_t *store, int64_t range_id, int64_t number_id, int64_t reserver_id);

/* Puts back up to `most` candidates whose reserver has let go. False if there are none. */
bool store_release_reserved(store_t *store, int64_t most);
