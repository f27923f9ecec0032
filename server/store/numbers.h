/* Numbers, their places in ranges, and the queues that they wait in. */
#pragma once

#include "server/store/ranges.h"

extern const char *const number_state_names[], *const need_names[];

/* Equal for equal numbers however they are written, and sorted by size. */
typedef struct {
    uint8_t bytes[20];
} number_key_t;

/* What a worker can do, and what a number asks of it. Each level includes those below. */
typedef enum {
    SKILL_RELEASED,     /* what the first release can */
    SKILL_FORMULAS,     /* any form and spelling, any Fermat base, and the strong Lucas test */
    SKILL_SMALL_PROOFS, /* to settle a probable prime that APR-CL could prove */
} skill_t;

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
    char res64[17];     /* "" unless it is accepted */
    int64_t exposed_to; /* under a lease up to this one, a residue could have been copied */
    bool has_lot, picked_for_audit;
    int64_t fermat_base;   /* of all its residues */
    skill_t skill;         /* to test it */
    skill_t confirm_skill; /* SKILL_RELEASED unless it needs confirming */
} number_row_t;

typedef struct {
    number_key_t key;
    uint64_t digits;
    const char *expression;
    double cost;
    int64_t fermat_base;
    bool has_new_form; /* it comes from a range that the first release does not know */
} new_number_t;

/* 0 if it is not stored. */
int64_t store_number_by_key(store_t *store, const number_key_t *key);

/* The same for a number whose key is slow to find, but is `from` or more and below `to`. Only the
 * first 20,000 of those are looked at. */
int64_t store_number_by_name(store_t *store, const char *expression, const number_key_t *from,
                             const number_key_t *to);

/* Returns its id, or 0 if the value is stored already. That one keeps its name and its base, but
 * gains this spelling for released workers if it had none. */
int64_t store_add_number(store_t *store, const new_number_t *entry);

bool store_number(store_t *store, int64_t id, number_row_t *number);
void store_save_number(store_t *store, const number_row_t *number);

/* To be freed. The second is a spelling for a worker of this skill. */
char *store_expression(store_t *store, int64_t number_id);
char *store_expression_for(store_t *store, int64_t number_id, skill_t skill);

int64_t store_fermat_base(store_t *store, int64_t number_id);

/* The most that any number of the lease asks for. */
skill_t store_lease_skill(store_t *store, int64_t lease_id);

/* False if it has one already. */
bool store_set_factor(store_t *store, int64_t number_id, const char *factor);

/* A range that holds it and wants a check, this one if it does; or 0. */
int64_t store_checking_range(store_t *store, int64_t number_id, int64_t range_id);

/* The strictest among the ranges that hold it. Cancelled ones count only if all are, and a list
 * only once it is whole. */
verify_t store_number_verify(store_t *store, int64_t number_id);

typedef struct {
    int64_t range_id, tile_id;
    uint64_t n, d_index;
} place_t;

void store_add_candidate(store_t *store, const place_t *place, int64_t number_id);

/* The number at a place, whose tile need not be known; 0 if it has no row. */
int64_t store_number_at(store_t *store, const place_t *place);

/* Whether the place has a row, and its number no factor. */
bool store_lacks_factor(store_t *store, const place_t *place);

/* Gives the number to a lease, if nobody has it and it still has this need. */
bool store_take_number(store_t *store, int64_t number_id, need_t need, int64_t lease_id);

/* The smallest number that nobody has, with one of the coordinator's needs; or 0. */
int64_t store_next_for_verifier(store_t *store, need_t need, uint64_t max_digits);

/* Frees the numbers that are marked as the coordinator's. */
void store_release_from_verifier(store_t *store);
