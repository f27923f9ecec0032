/* Invitations and blocked versions. */
#pragma once

#include "server/store/listing.h"
#include "server/store/store.h"

#include <jansson.h>

/* An invitation's note serves as its name. */
json_t *store_list_invitations(store_t *store, const listing_t *listing);
int64_t store_add_invitation(store_t *store, const char *code, const char *note, int64_t uses);
void store_remove_invitation(store_t *store, int64_t id);

/* Those that are blocked, then those in use, the commonest first. */
json_t *store_list_versions(store_t *store, int64_t limit);
void store_block_version(store_t *store, const char *version, bool blocked);
