/* What the check for holes reads. */
#pragma once

#include "server/store/numbers.h"

typedef struct {
    uint64_t n, d_index;
    number_key_t key;
    number_state_t state;
    const char *expression, *factor; /* these last for the call */
    bool state_agrees;               /* the candidate's copy of it, with the number's */
    bool has_evidence;               /* for a verified number or a prime: the accepted result */
} inspected_t;

/* Visits the range's stored candidates from n_lo to n_hi. */
void store_inspect_candidates(store_t *store, int64_t range_id, uint64_t n_lo, uint64_t n_hi,
                              void (*visit)(void *context, const inspected_t *candidate),
                              void *context);

/* The range's first band from n on that is wholly opened. False if there is none. */
bool store_next_opened_band(store_t *store, int64_t range_id, uint64_t n, uint64_t *n_lo,
                            uint64_t *n_hi);

/* Each range's id, title, count of candidates and whether it is complete, under any schema. */
json_t *store_inspected_ranges(store_t *store);
