/* Numbers that an open range shares with an assigned one, which keeps them until it is complete,
 * cancelled, stopped or opened to anyone. */
#pragma once

#include "server/store/store.h"

#include <stddef.h>

/* A text that changes whenever the keepers that are not yet laid out do, or their n; NULL if there
 * is no keeper at all, laid out or not. Free it. */
char *store_keepers_mark(store_t *store);

/* The next of those after `after`; or 0. */
int64_t store_next_unlaid_keeper(store_t *store, int64_t after);

/* A keeper in which the number has its place already; or 0. */
int64_t store_keeper_of(store_t *store, int64_t number_id);

/* Takes the number out of the range's queues, until it next changes or is released. */
void store_keep(store_t *store, int64_t range_id, int64_t number_id, int64_t keeper_id);

/* Puts back up to `most` candidates whose keeper has let go. False if there are none. */
bool store_release_kept(store_t *store, int64_t most);
