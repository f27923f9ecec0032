/* Which ranges a worker is offered, and in what order. */
#pragma once

#include "server/store/people.h"

typedef struct {
    int64_t id;
    char form[32];
    bool is_active;
    bool is_closed; /* cancelled, or stopped at its prime */
    bool assigned, laid_out;
    bool only_confirmations; /* it is to stop at a prime, and one is reported */
    unsigned queues;         /* left 0, for the caller to keep store_queues in */
} offer_t;

bool store_offer(store_t *store, int64_t range_id, offer_t *offer);

/* Active, incomplete ranges, as they stand to one worker. */
typedef enum {
    CIRCLE_OWN,    /* assigned to it, or to its team */
    CIRCLE_OPEN,   /* assigned to nobody */
    CIRCLE_OTHERS, /* assigned to others */
} circle_t;

/* The ids of up to `most` of them that are not dry, by priority and then turn. Free the array. */
int64_t *store_ranges_in_turn(store_t *store, const worker_t *worker, circle_t circle, size_t most,
                              size_t *count);

/* The next after `after`, by id, that is the worker's own or open, dry or not; or 0. */
int64_t store_next_range_for(store_t *store, const worker_t *worker, int64_t after);

/* Takes the range out of the turns, if it has nothing to sieve, test or check, until it has. */
void store_note_if_dry(store_t *store, int64_t range_id);

/* Counts a unit towards the range's turn. */
void store_add_served(store_t *store, int64_t range_id, double cost);
