#include "common/range/census.h"

#include "common/base/memory.h"
#include "common/number/word.h"

#include <math.h>

/* The places that are looked at in each part of a row: in all rows together, and in each. */
#define ALL_LOOKS 65536
#define FEWEST_LOOKS 16

/* A look at a GENERAL place can cost as much as one more look for this many of its digits. */
#define GENERAL_LOOKS 16
#define DIGITS_PER_LOOK 100

/* A prime above any count, whose multiples leave out no class of n. */
#define SAMPLE_STRIDE UINT64_C(11400714819323198549)

static bool is_gap(const sequence_t *row, uint64_t n)
{
    if (row->formula->needs_prime_n && !word_is_prime(n))
        return true;
    if (row->kind == SEQUENCE_PRIMORIAL && sequence_is_regular(row, n))
        return false;
    candidate_t candidate;
    candidate_init(&candidate, row, n);
    return !candidate_is_valid(&candidate);
}

/* The n from `from` up to `end`, whose gaps repeat after `period`. */
static void count_part(census_t *census, const sequence_t *row, uint64_t from, uint64_t end,
                       uint64_t period, uint64_t looks)
{
    uint64_t length = end - from, found = 0;
    if (MIN(period, length) <= looks) {
        for (uint64_t i = 0; i < MIN(period, length); i++)
            census->count += is_gap(row, from + i) ? (length - 1 - i) / period + 1 : 0;
        return;
    }
    for (uint64_t i = 0; i < looks; i++) /* not from the first n, which is seldom typical */
        found += is_gap(row, from + word_mul(i + 1, SAMPLE_STRIDE, length));
    census->count += (uint64_t)round((double)found / (double)looks * (double)length);
    census->is_exact = false;
}

/* After how many regular n the numerator repeats mod q, or UINT64_MAX if that is not soon. */
static uint64_t find_period(const sequence_t *row, uint64_t most)
{
    uint64_t q = row->q;
    if (q == 1 || q > UINT32_MAX || row->kind == SEQUENCE_FERMAT)
        return UINT64_MAX;
    if (row->kind == SEQUENCE_POWER || row->kind == SEQUENCE_PROGRESSION)
        return q;
    for (uint64_t order = 1, x = row->base % q; order <= most;
         x = word_mul(x, row->base, q), order++)
        if (x == 1)
            return row->kind == SEQUENCE_CULLEN ? order * q : order;
    return UINT64_MAX;
}

static uint64_t looks_for(const range_t *range, const sequence_t *row)
{
    double looks = (double)ALL_LOOKS / (double)range->row_count;
    if (row->kind == SEQUENCE_GENERAL) {
        candidate_t last;
        candidate_init(&last, row, range->n_hi);
        looks /= GENERAL_LOOKS + candidate_size(&last) / DIGITS_PER_LOOK;
    }
    return (uint64_t)fmax(looks, FEWEST_LOOKS);
}

census_t census_of_gaps(const range_t *range)
{
    census_t census = {.is_exact = true};
    uint64_t lo = range->n_lo, end = range->n_hi + 1;
    for (const sequence_t *row = range->rows; row < range->rows + range->row_count; row++) {
        uint64_t looks = looks_for(range, row);
        uint64_t regular = MIN(MAX(row->regular_lo, lo), end);
        uint64_t regular_end = MIN(MAX(row->regular_hi + 1, regular), end);
        count_part(&census, row, lo, regular, UINT64_MAX, looks);
        if (!row->is_gapless)
            count_part(&census, row, regular, regular_end, find_period(row, looks), looks);
        count_part(&census, row, regular_end, end, UINT64_MAX, looks);
    }
    return census;
}
