/* Events, and their way to the operator. A channel is named by a constant such as "webhook". */
#pragma once

#include "server/store/listing.h"
#include "server/store/store.h"

#include <jansson.h>

/* The newest first; listing->after is where the page before ended. */
json_t *store_list_events(store_t *store, const listing_t *listing);

/* Queues the events that are new to the channel. A new channel starts with the next event. */
void store_queue_deliveries(store_t *store, const char *channel);

/* Those that have failed least often come first, so that one cannot hold up the others. */
json_t *store_next_deliveries(store_t *store, const char *channel, int64_t limit);

void store_note_delivery(store_t *store, const char *channel, int64_t event_id, bool delivered);

/* Over all channels. */
int64_t store_count_undelivered(store_t *store);
