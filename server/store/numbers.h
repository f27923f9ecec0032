/* Numbers, their places in ranges, and the queues that they wait in. */
#pragma once

#include "server/store/ranges.h"

/* schema/001_search.sql explains the states. */
typedef enum {
    STATE_WAITING,
    STATE_TESTING,
    STATE_FACTORED,
    STATE_COMPOSITE,
    STATE_VERIFIED,
    STATE_REPORTED,
    STATE_PRIME,
    STATE_ASIDE,
} number_state_t;

/* A number's next step. */
typedef enum {
    NEED_NONE,
    NEED_TEST,
    NEED_CHECK,   /* a test by another participant */
    NEED_FOLD,    /* the coordinator has a proof to check */
    NEED_CERTIFY, /* another participant computes the proof's claim */
    NEED_CONFIRM, /* a second proof of primality, by someone trusted */
    NEED_REFEREE, /* a test by someone trusted, since there is a doubt */
    NEED_AUDIT,   /* the same with no doubt, so it holds nothing up */
} need_t;

extern const char *const number_state_names[], *const need_names[];

/* Equal for equal numbers however they are written, and sorted by size. */
typedef struct {
    uint8_t bytes[20];
} number_key_t;

/* In place of a lease's id. */
#define LEASE_NONE (-1)
#define LEASE_COORDINATOR 0

typedef struct {
    int64_t id;
    uint64_t digits;
    double cost;
    number_state_t state;
    need_t need;
    int64_t tested_by, lease_id;
    int64_t failures, failed_by;
    bool disputed, has_factor;
    char res64[17]; /* "" unless it is accepted */
} number_row_t;

/* 0 if it is not stored. */
int64_t store_number_by_key(store_t *store, const number_key_t *key);
int64_t store_add_number(store_t *store, const number_key_t *key, const char *expression,
                         uint64_t digits, double cost);

bool store_number(store_t *store, int64_t id, number_row_t *number);
void store_save_number(store_t *store, const number_row_t *number);

/* To be freed. */
char *store_expression(store_t *store, int64_t number_id);

/* False if it has one already. */
bool store_set_factor(store_t *store, int64_t number_id, const char *factor);

/* The strictest among the ranges that hold it. */
verify_t store_number_verify(store_t *store, int64_t number_id);

typedef struct {
    int64_t range_id, tile_id;
    uint64_t n, d_index;
} place_t;

void store_add_candidate(store_t *store, const place_t *place, int64_t number_id);

/* The number at a place, whose tile need not be known; 0 if it has no row. */
int64_t store_number_at(store_t *store, const place_t *place);

#define BATCH_FOR_ANYONE (-1) /* a participant_id that has no work of its own */

typedef struct {
    int64_t range_id;
    need_t need;
    int64_t participant_id; /* who asks: it is not offered its own work to check */
    uint64_t n_limit;       /* only n below this */
    uint64_t max_digits;    /* 0 for any size */
    double budget;          /* the cost at which the batch is full */
    int64_t alone_from;     /* a number with this many failures makes a batch by itself */
    size_t most;
} batch_query_t;

typedef struct {
    size_t count;
    double cost;
    uint64_t last_n;
    struct {
        int64_t id;
        uint64_t digits;
    } numbers[PROTOCOL_MAX_BATCH];
} batch_t;

/* The first numbers of a queue, each once. False if there are none. */
bool store_peek_batch(store_t *store, const batch_query_t *query, batch_t *batch);

/* The needs for which the range has a queue, as bits. */
unsigned store_queues(store_t *store, int64_t range_id);

/* Gives the number to a lease, if nobody has it and it still has this need. */
bool store_take_number(store_t *store, int64_t number_id, need_t need, int64_t lease_id);

/* The smallest number that nobody has, with one of the coordinator's needs; or 0. */
int64_t store_next_own(store_t *store, need_t need, uint64_t max_digits);

/* Frees the numbers that are marked as the coordinator's. */
void store_release_own(store_t *store);
