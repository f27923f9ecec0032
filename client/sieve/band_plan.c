#include "client/sieve/band_plan.h"

#include "common/base/memory.h"
#include "common/number/word.h"

#include <math.h>
#include <stdlib.h>

/* In units of one baby step or giant step: starting the search of a class, and passing one over. */
#define START_COST 40.0
#define SKIP_COST 3.0

/* A g costs about g/2 steps and leaves 2 * sqrt(candidates / g), which is least near
 * g = 1.6 * cbrt(candidates). Few p offer a choice, so one a few times larger is still taken. */
#define G_PER_CUBE_ROOT 5.0

/* With fewer n than this for each sequence, a root's whole walk costs less than its power. */
#define RESIDUE_WIDTH 50

/* Fills `seen` by class mod PLAN_PERIOD, and says whether any candidate is alive. */
static bool find_classes(bool seen[PLAN_PERIOD], const band_t *band, uint64_t first)
{
    bool any = false;
    for (uint64_t residue = 0; residue < PLAN_PERIOD; residue++) {
        uint64_t offset = residue;
        while (offset < band->width && !band_is_alive(band, first + offset))
            offset += PLAN_PERIOD;
        seen[residue] = offset < band->width;
        any |= seen[residue];
    }
    return any;
}

/* Adds the share of the classes mod each modulus that are occupied to shares[modulus]. */
static void mark_classes(band_plan_sequence_t *sequence, const bool seen[PLAN_PERIOD],
                         double *shares)
{
    uint32_t bit = 0;
    for (uint32_t modulus = 1; modulus <= PLAN_PERIOD; modulus++) {
        if (PLAN_PERIOD % modulus)
            continue;
        for (uint32_t residue = 0; residue < modulus; residue++, bit++) {
            uint32_t member = residue;
            while (member < PLAN_PERIOD && !seen[member])
                member += modulus;
            if (member < PLAN_PERIOD) {
                sequence->occupied[bit / 8] |= (uint8_t)(1U << bit % 8);
                shares[modulus] += 1.0 / modulus;
            }
        }
    }
}

static void add_sequence(band_plan_t *plan, size_t row, double *shares)
{
    const band_t *band = plan->band;
    bool seen[PLAN_PERIOD];
    if (!find_classes(seen, band, row * band->width))
        return;
    band_plan_sequence_t *added = &plan->sequences[plan->count++];
    added->row = &band->range.rows[row];
    added->first = row * band->width;
    mark_classes(added, seen, shares);
}

static int compare_bases(const void *left, const void *right)
{
    const sequence_t *x = ((const band_plan_sequence_t *)left)->row;
    const sequence_t *y = ((const band_plan_sequence_t *)right)->row;
    return x->base != y->base ? (x->base < y->base ? -1 : 1) : (x > y) - (x < y);
}

static void join_family(band_plan_family_t *family, band_plan_sequence_t *sequence)
{
    const sequence_t *row = sequence->row;
    int sign = row->c.count > 0 && row->c.terms[0].coeff < 0 ? -1 : 1;
    sequence->a = coefficient_make(&row->a, sign, &family->powers);
    sequence->b = coefficient_make(&row->b, sign, &family->powers);
    sequence->c = coefficient_make(&row->c, sign, &family->powers);
    family->quadratic |= row->kind == SEQUENCE_QUADRATIC;
    family->monic &= sequence->c.constant == 1 && sequence->c.large_count == 0;
    family->count++;
}

static void find_families(band_plan_t *plan)
{
    qsort(plan->sequences, plan->count, sizeof *plan->sequences, compare_bases);
    plan->families = mem_alloc(plan->count, sizeof *plan->families);
    for (band_plan_sequence_t *next = plan->sequences, *end = next + plan->count; next < end;) {
        band_plan_family_t *family = &plan->families[plan->family_count++];
        *family = (band_plan_family_t){.base = next->row->base, .sequences = next, .monic = true};
        while (next < end && next->row->base == family->base)
            join_family(family, next++);
        coefficient_sort_powers(&family->powers);
    }
}

/* One choice of divisors and splits serves every family, and is made for the average one. */
static double per_family(const band_plan_t *plan, double total)
{
    return total / (double)plan->family_count;
}

/* A finer split leaves fewer n to search, in more classes that each have to be started. */
static band_plan_split_t best_split(const band_plan_t *plan, uint32_t order, const double *shares)
{
    band_plan_split_t best = {0};
    double least = INFINITY, count = per_family(plan, (double)plan->count);
    uint32_t known = (uint32_t)word_gcd(order, PLAN_PERIOD), classes = 0;
    for (uint32_t modulus = 1; modulus <= PLAN_PERIOD; modulus++) {
        if (PLAN_PERIOD % modulus)
            continue;
        if (modulus % known == 0) {
            uint32_t parts = modulus / known;
            double share = per_family(plan, shares[modulus]);
            double cost = 2 * sqrt(share * (double)plan->band->width / order) +
                          parts * (START_COST * share + SKIP_COST * count);
            if (cost < least) {
                least = cost;
                best = (band_plan_split_t){order * parts, modulus, classes};
            }
        }
        classes += modulus;
    }
    return best;
}

static void choose_divisors(band_plan_t *plan, const double *shares)
{
    double sequences = per_family(plan, (double)plan->count), width = (double)plan->band->width;
    double limit = G_PER_CUBE_ROOT * cbrt(sequences * width);
    limit = fmin(limit, PLAN_MAX_G);
    if (width < RESIDUE_WIDTH * sequences)
        limit = 1;
    uint8_t count = 0;
    for (uint32_t g = 1; g <= limit; g++) {
        if (PLAN_SMOOTH % g)
            continue;
        plan->splits[g] = best_split(plan, g, shares);
        for (uint32_t half = 0; half < PLAN_SMOOTH / 2; half += g % 2 ? g : g / 2)
            plan->best_divisor[half] = count;
        plan->divisors[count++] = g;
    }
}

band_plan_t *band_plan_new(const band_t *band)
{
    band_plan_t *plan = mem_alloc(1, sizeof *plan);
    plan->band = band;
    plan->sequences = mem_alloc(band->range.row_count, sizeof *plan->sequences);
    double shares[PLAN_PERIOD + 1] = {0};
    for (size_t i = 0; i < band->range.row_count; i++)
        add_sequence(plan, i, shares);
    find_families(plan);
    choose_divisors(plan, shares);
    return plan;
}

void band_plan_free(band_plan_t *plan)
{
    if (!plan)
        return;
    for (size_t i = 0; i < plan->family_count; i++)
        free(plan->families[i].powers.exponents);
    free(plan->families);
    free(plan->sequences);
    free(plan);
}
