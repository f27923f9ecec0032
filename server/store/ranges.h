/* Ranges: their settings, their progress, and who may work on them. */
#pragma once

#include "common/range/census.h"
#include "server/store/people.h"
#include "server/trust/ruling.h"

extern const char *const verify_names[];

/* What the operator chooses for a new range. */
typedef struct {
    verify_t verify;
    int64_t priority;
    bool stop_at_prime, private_primes;
    bool paused; /* so that it can be assigned before anyone works on it */
} range_options_t;

typedef struct {
    const char *title, *form;
    const char *spec; /* NULL for a list, which starts out loading */
    uint64_t n_lo, n_hi, d_count, sieved_to;
    census_t non_candidates;
} range_shape_t;

int64_t store_add_range(store_t *store, const range_shape_t *shape, const range_options_t *options);
void store_reshape_range(store_t *store, int64_t id, const range_shape_t *shape);

/* The latest range like this that is whole and not cancelled, or 0. */
int64_t store_range_by_spec(store_t *store, const char *spec);

/* To be freed; NULL for a list, or if there is no such range. */
char *store_range_spec(store_t *store, int64_t id);

/* A range's settings and progress, or NULL; and an array of up to `most` after an id. */
json_t *store_range_json(store_t *store, int64_t id);
json_t *store_ranges_json(store_t *store, int64_t after, int64_t most);

/* Its primes from the one after `after`, private ones too. */
json_t *store_range_primes_json(store_t *store, int64_t id, int64_t after, int64_t most);

/* Makes a list that is whole active, or paused. */
void store_open_list(store_t *store, int64_t id, bool paused);

/* Marks every list that is loading, or just the one, as never to be finished. */
void store_abandon_lists(store_t *store, int64_t id);

/* Deletes a few rows of an abandoned list. False if there is none. */
bool store_sweep_lists(store_t *store);

/* The cost of the candidates in a state. */
double store_range_cost(store_t *store, int64_t range_id, const char *state);

/* Marks up to `most` ranges that have just become complete, and gives their ids. */
size_t store_complete_ranges(store_t *store, int64_t *ids, size_t most);

/* Ranges that are neither complete nor cancelled, counted up to `most`. */
int64_t store_count_unfinished(store_t *store, int64_t most);

/* Stops the ranges that hold this number and wait for a prime. */
void store_stop_ranges_at(store_t *store, int64_t number_id);

/* The same for one range, into which a known prime is being opened. */
void store_stop_range(store_t *store, int64_t range_id);

void store_add_activity(store_t *store, int64_t range_id, int64_t tests, int64_t factors,
                        double cost);
