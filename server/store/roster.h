/* Workers, volunteers and teams, as the operator sees and changes them. A volunteer is a row of the
 * table participant. The lists are arrays of the objects in schema/openapi.yaml. */
#pragma once

#include "server/store/listing.h"
#include "server/store/store.h"

#include <jansson.h>

json_t *store_list_workers(store_t *store, const listing_t *listing);
json_t *store_list_volunteers(store_t *store, const listing_t *listing);
json_t *store_list_teams(store_t *store, const listing_t *listing);

/* A revoked worker loses its trust, and a reinstated one its strikes. */
void store_change_worker(store_t *store, int64_t id, switch_t trusted, switch_t revoked);

typedef struct {
    const char *name; /* NULL to keep it. A new name is locked, unless `name_locked` says not */
    switch_t hidden, name_locked;
} volunteer_change_t;

void store_change_volunteer(store_t *store, int64_t id, const volunteer_change_t *change);
void store_set_volunteer_key(store_t *store, int64_t id, const char *key);

/* Removes its names, secrets and team, and all that its workers wrote. Its results stay. */
void store_erase_volunteer(store_t *store, int64_t id);

/* False if another team has the name. */
bool store_rename_team(store_t *store, int64_t id, const char *name);
void store_hide_team(store_t *store, int64_t id, bool hidden);
void store_erase_team(store_t *store, int64_t id);
