#include "server/scheduler/sieving.h"

#include "common/range/cost.h"
#include "common/range/survival.h"
#include "server/scheduler/ranges.h"

#include <math.h>

/* Keeps a report to a request or two, and the bitmap that the next unit gets fresh. */
#define STRETCH_FACTORS 4000

/* The best depth moves a little with every report. Nearer than this, it has been reached. */
#define NEAR_ENOUGH 1.1

/* A shorter stretch is mostly set-up. */
#define LEAST_STRETCH_SECONDS 0.02

static void describe(lease_t *lease, const range_t *range, const band_row_t *band)
{
    const stretch_t *stretch = &lease->stretch;
    double alive = (double)band->alive * survival_between(range, band->sieved_to, stretch->from);
    lease->kind = UNIT_SIEVE;
    lease->cost = cost_sieve_seconds(range, stretch->from, stretch->to);
    lease->factors_expected = alive * (1 - survival_between(range, stretch->from, stretch->to));
}

bool sieving_plan(coordinator_t *coordinator, const band_row_t *band, double budget, lease_t *lease)
{
    range_t range;
    if (!ranges_load(coordinator->store, band->range_id, band, &range))
        return false;
    uint64_t from = band->issued_to + 1;
    uint64_t depth = cost_best_depth(&range, band->sieved_to, band->alive);
    bool worth_it = band->alive > 0 && (double)depth > (double)from * NEAR_ENOUGH;
    if (worth_it) {
        /* Shares that shrink towards the end let every thread finish at about the same time. */
        double threads = (double)coordinator_census(coordinator).threads;
        double share = cost_sieve_seconds(&range, from, depth) / (2 * threads);
        uint64_t to =
            cost_sieve_reach(&range, from, depth, fmax(fmin(budget, share), LEAST_STRETCH_SECONDS));
        double kept = 1 - STRETCH_FACTORS / (double)band->alive;
        double full_at = kept > 0 ? pow((double)from, 1 / kept) + 1 : INFINITY;
        lease->stretch = (stretch_t){band->id, from, full_at < (double)to ? (uint64_t)full_at : to};
        describe(lease, &range, band);
    }
    range_clear(&range);
    return worth_it;
}

bool sieving_plan_returned(store_t *store, int64_t range_id, lease_t *lease)
{
    stretch_t *stretch = &lease->stretch;
    while (store_returned_stretch(store, range_id, stretch)) {
        band_row_t band;
        range_t range;
        if (store_band_waiting(store, stretch->band_id) &&
            store_band(store, stretch->band_id, &band) &&
            ranges_load(store, range_id, &band, &range)) {
            describe(lease, &range, &band);
            range_clear(&range);
            return true;
        }
        store_drop_stretch(store, stretch);
    }
    return false;
}
