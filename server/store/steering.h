/* The operator's changes to a range. */
#pragma once

#include "server/store/listing.h"
#include "server/store/store.h"

#include <jansson.h>

typedef struct {
    const char *state;  /* NULL to keep it */
    const char *verify; /* likewise */
    int64_t priority;
    switch_t stop_at_prime, private_primes;
} range_change_t;

/* Primes that no range keeps private any longer become public. */
void store_change_range(store_t *store, int64_t id, const range_change_t *change);

/* Whether the change, which is not made yet, may alter the rule by which numbers are verified. */
bool store_changes_a_rule(store_t *store, int64_t id, const range_change_t *change);

/* {assigned, workers, teams} */
json_t *store_assignment(store_t *store, int64_t range_id);

/* Opens the range to anyone. False if there is no such range. */
bool store_clear_assignment(store_t *store, int64_t range_id);

/* These keep the range for those who are assigned to it. False if there is no such one. */
bool store_assign_worker(store_t *store, int64_t range_id, int64_t worker_id);
bool store_assign_team(store_t *store, int64_t range_id, int64_t team_id);
