#include "common/protocol/estimate_json.h"

#include "common/range/estimate.h"

#include <math.h>

#define SECONDS_PER_DAY 86400

json_t *estimate_json(const range_t *range)
{
    estimate_t estimate = estimate_range(range);
    return json_pack("{sI, sI, sf, sf, sf}", "candidates", (json_int_t)estimate.candidates,
                     "survivors", (json_int_t)llround(estimate.survivors), "depth",
                     (double)estimate.depth, "core_days", estimate.seconds / SECONDS_PER_DAY,
                     "primes", estimate.primes);
}
