/* Which ranges a worker is offered, and in what order. */
#pragma once

#include "server/store/people.h"
#include "server/store/queues.h"

typedef struct {
    int64_t id;
    char form[32];
    bool is_active;
    bool is_closed; /* cancelled, or stopped at its prime */
    bool assigned, all_opened;
    bool is_noted;           /* by store_note_queues */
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

/* The ids of up to `most` of them, by priority and then turn, less those that are noted as having
 * nothing for such a worker. Free the array. */
int64_t *store_ranges_in_turn(store_t *store, const worker_t *worker, uint64_t max_digits,
                              circle_t circle, size_t most, size_t *count);

/* Remembers what the range's queues hold until they next grow, unless it has sieving to give. */
void store_note_queues(store_t *store, int64_t range_id);

/* The next range after `after`, of the worker's own or the open ones, that has units under way or
 * a band to come; or 0. */
int64_t store_next_range_with_more(store_t *store, const worker_t *worker, int64_t after);

/* Counts a unit towards the range's turn. */
void store_add_served(store_t *store, int64_t range_id, double cost);
