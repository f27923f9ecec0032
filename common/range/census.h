/* How many places of a range are no candidates: see candidate_state_t. */
#pragma once

#include "common/range/range.h"

typedef struct {
    uint64_t count;
    bool is_exact; /* or else part of the count comes from a sample */
} census_t;

/* Most shapes are settled by algebra and a few values. The rest are counted one by one if they are
 * few, and otherwise sampled. It takes a tenth of a second at most, or 0.1 ms for each row. The
 * same range always gives the same answer. */
census_t census_of_gaps(const range_t *range);
