/* The facts that say what a range is waiting for. */
#pragma once

#include "server/store/people.h"
#include "server/store/queues.h"

typedef struct {
    char state[16];
    bool is_importing, private_primes;
    bool has_assignees; /* who are not shut out */
    bool has_sieving;   /* to hand out */
    bool is_being_opened;
    int64_t units, bundled; /* under way, and those of them that are worked offline */
    int64_t aside;
    int64_t reserver_id; /* an assigned range that reserves some of its numbers; or 0 */
} range_facts_t;

/* False if there is no such range, or it is complete. */
bool store_range_facts(store_t *store, int64_t range_id, range_facts_t *facts);

/* The next range after `after` in this state that is not complete; or 0. */
int64_t store_next_incomplete(store_t *store, const char *state, int64_t after);

bool store_any_range(store_t *store);
bool store_is_assignee(store_t *store, int64_t range_id, const worker_t *worker);

/* Workers that may be given units, and were heard from in the last `seconds`: at most `most`, each
 * of another volunteer, and those with the most memory first. With a `range_id` they are its
 * assignees. They all have this skill, which is SKILL_RELEASED or SKILL_FORMULAS. Returns how many
 * there are. */
size_t store_present_takers(store_t *store, int64_t range_id, bool only_trusted, skill_t skill,
                            int64_t seconds, taker_t *takers, size_t most);
