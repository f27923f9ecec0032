/* The queues that a range's numbers wait in, one for each need. */
#pragma once

#include "server/store/numbers.h"

/* As bits: those that need no trust. */
#define QUEUES_FOR_ANYONE (1U << NEED_TEST | 1U << NEED_CHECK | 1U << NEED_CLAIM)

/* A worker, as far as that decides which numbers it may be given. */
typedef struct {
    int64_t volunteer_id; /* it is not given its own work to check, unless it is trusted */
    bool trusted;
    uint64_t max_digits; /* 0 for any size */
    skill_t skill;
    int64_t worker_id;
} taker_t;

typedef struct {
    int64_t range_id;
    need_t need;
    taker_t taker;
    uint64_t n_limit;   /* only n below this */
    double budget;      /* the cost at which the batch is full */
    int64_t alone_from; /* a number with this many failures makes a batch by itself */
    size_t most;
} batch_query_t;

typedef struct {
    size_t count;
    double cost;
    struct {
        int64_t id;
        uint64_t digits;
    } numbers[PROTOCOL_MAX_BATCH];
} batch_t;

/* The first numbers of a queue that the taker may have, each once. False if there are none. */
bool store_peek_batch(store_t *store, const batch_query_t *query, batch_t *batch);

/* The needs for which the range has a queue, as bits. */
unsigned store_queues(store_t *store, int64_t range_id);

/* The digits of the smallest number in a queue, or of the largest. */
uint64_t store_queue_digits(store_t *store, int64_t range_id, need_t need, bool largest);

/* Enough to tell, for most workers, that the queues that need no trust have nothing for them. */
typedef struct {
    uint64_t least_digits; /* 0 if they are empty */
    int64_t sole_tester;   /* the volunteer who tested all that is in them; or 0 */
} queue_summary_t;

queue_summary_t store_summarise_queues(store_t *store, int64_t range_id);

/* The next range after `after` with a queue for a need that takes a trusted worker; or 0. */
int64_t store_next_range_needing(store_t *store, need_t need, int64_t after);
