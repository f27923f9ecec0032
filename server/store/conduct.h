/* What is held against volunteers. */
#pragma once

#include "server/store/store.h"
#include "server/trust/conduct.h"

/* For queries in this folder that join the table participant. */
#define CONDUCT_COLUMNS "offended, first_fault, last_fault, last_forgery, pardoned_to, offended_to"
struct row;
conduct_t store_read_conduct(struct row *row, int column);

conduct_t store_conduct(store_t *store, int64_t volunteer_id);

/* Works out its faults afresh from the rulings on its results. */
void store_recount_faults(store_t *store, int64_t volunteer_id);

void store_add_offence(store_t *store, int64_t volunteer_id);

/* Counts a false proof or blinded claim, and gives the total and its accepted tests. */
void store_count_bad_proof(store_t *store, int64_t volunteer_id, int64_t *total, int64_t *tests);

/* Shuts it out, takes its units back and distrusts its workers. False if it was caught already. */
bool store_catch(store_t *store, int64_t volunteer_id, const char *reason);

/* Lets it work again. False if it was not caught. */
bool store_clear(store_t *store, int64_t volunteer_id);

/* The same, and forgives all that it has sent. */
void store_pardon(store_t *store, int64_t volunteer_id);
