/* What waits for the operator: results that disagree, and work that was set aside. */
#pragma once

#include "server/store/listing.h"
#include "server/store/store.h"

#include <jansson.h>

/* Each with its results. With listing->id, that number, whether or not it is in trouble. */
json_t *store_list_troubled_numbers(store_t *store, const listing_t *listing);
json_t *store_list_stretches_aside(store_t *store, int64_t limit);

/* False if no such stretch is set aside. */
bool store_retry_stretch(store_t *store, int64_t id);
