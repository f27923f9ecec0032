#include "common/protocol/estimate_json.h"

#include "common/range/barren.h"
#include "common/range/census.h"
#include "common/range/estimate.h"

#include <math.h>

static json_t *days(double seconds)
{
    return json_real(seconds / ESTIMATE_DAY_SECONDS);
}

static json_t *proofs_json(const range_t *range)
{
    static const char *const names[] = {
        [PROOFS_ALL] = "all", [PROOFS_SOME] = "some", [PROOFS_SMALL] = "small"};
    estimate_proofs_t proofs = estimate_proofs(range);
    return json_pack("{ss, si, so}", "provable", names[proofs.reach], "any_shape_digits",
                     (int)proofs.any_shape_digits, "proof_days",
                     proofs.seconds > 0 ? days(proofs.seconds) : json_null());
}

static json_t *gaps_json(const range_t *range)
{
    census_t gaps = census_of_gaps(range);
    barren_t barren = barren_rows(range);
    return json_pack("{sI, sb, sI, ss?}", "gaps", (json_int_t)gaps.count, "gaps_exact",
                     gaps.is_exact, "barren_rows", (json_int_t)barren.rows, "warning",
                     barren.rows ? barren.warning : NULL);
}

json_t *estimate_json(const range_t *range)
{
    estimate_t estimate = estimate_range(range);
    json_t *json = json_pack(
        "{sI, sI, sf, so, sf, so, so}", "candidates", (json_int_t)estimate.candidates, "survivors",
        (json_int_t)llround(estimate.survivors), "depth", (double)estimate.depth, "core_days",
        days(estimate.seconds), "primes", estimate.primes, "sieve_days",
        days(estimate.sieve_seconds), "test_days", days(estimate.test_seconds));
    json_object_update_new(json, proofs_json(range));
    json_object_update_new(json, gaps_json(range));
    return json;
}
