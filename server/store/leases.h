/* Units in workers' hands. */
#pragma once

#include "server/store/bands.h"
#include "server/store/numbers.h"

typedef enum {
    LEASE_OPEN,
    LEASE_EXPIRED, /* its work is offered to others, but its worker may still finish it */
    LEASE_DONE,
    LEASE_RELEASED,
    LEASE_FAILED,
} lease_state_t;

/* schema/001_search.sql explains the fields. */
typedef struct {
    int64_t id, worker_id, range_id;
    unit_kind_t kind;
    lease_state_t state;
    double cost, hold, deadline, last_call;
    int64_t strikes;
    bool lapsed;
    char version[65];
    stretch_t stretch;
    double factors_expected;
    int64_t factors_found;
} lease_t;

/* Sets its id. `bundle` may be NULL. */
void store_add_lease(store_t *store, lease_t *lease, const char *bundle);
bool store_lease(store_t *store, int64_t id, lease_t *lease);

/* Writes back its state, deadline and factors_found, and the reason if there is one. */
void store_save_lease(store_t *store, const lease_t *lease, const char *reason);

/* These fill `ids` with at most `most` open leases, and return how many. */
size_t store_open_leases(store_t *store, int64_t worker_id, const char *bundle, int64_t *ids,
                         size_t most);
size_t store_overdue_leases(store_t *store, double clock, int64_t *ids, size_t most);

bool store_any_open_lease(store_t *store);

/* The open leases of all a volunteer's workers. */
int64_t store_count_leases(store_t *store, int64_t volunteer_id);

/* Whether the operator has called off the range, or it has stopped at its prime. */
bool store_range_closed(store_t *store, int64_t range_id);

typedef struct {
    int64_t number_id;
    need_t need;
    int64_t proof_depth, proof_id;
    bool has_proof, has_result;
} item_t;

/* Adds it, or writes it back. */
void store_save_item(store_t *store, int64_t lease_id, const item_t *item);
bool store_item(store_t *store, int64_t lease_id, int64_t number_id, item_t *item);

/* Fills `items`, which holds PROTOCOL_MAX_BATCH, with those that have no result. */
size_t store_open_items(store_t *store, int64_t lease_id, item_t *items);

/* Whether one of those numbers still needs what the lease is to do for it. */
bool store_items_wanted(store_t *store, int64_t lease_id);

/* Whether it matters even once its range is closed: it settles a doubt, or has a number to do that
 * another range holds too. */
bool store_lease_outlives_range(store_t *store, int64_t lease_id);
