/* From a range's (d, n) to numbers, and back. */
#include "common/number/algebraic.h"
#include "common/range/range.h"

#include <math.h>

/* Below this many digits, d and a can be as large as base^n, so the terms do not show them. */
#define SMALL_DIGITS 120

/* From this n on, base^n is above any d. */
#define DOMINANT_N 64

void range_candidate(sparse_t *number, const range_t *range, int64_t d, uint64_t n)
{
    sequence_t sequence;
    range_sequence(&sequence, range, d);
    sequence_at(number, &sequence, n);
}

bool range_is_trivial(const range_t *range, int64_t d, uint64_t n)
{
    sparse_t number, factor;
    range_candidate(&number, range, d, n);
    return sparse_compare(&number, 2) < 0 || algebraic_factor(&factor, &number);
}

typedef struct {
    const range_t *range;
    const sparse_t *number;
    double size; /* its log10 */
    int64_t d;   /* where it was found */
    uint64_t n;
} locator_t;

static bool is_same_number(const locator_t *locator, const sparse_t *other)
{
    if (sparse_equal(locator->number, other))
        return true;
    if (locator->size > SMALL_DIGITS || fabs(sparse_log10(other) - locator->size) > 1e-9)
        return false;
    mpz_t x, y;
    mpz_inits(x, y, NULL);
    sparse_value(x, locator->number);
    sparse_value(y, other);
    bool same = mpz_cmp(x, y) == 0;
    mpz_clears(x, y, NULL);
    return same;
}

static bool try_between(locator_t *locator, const sequence_t *sequence, double lo, double hi)
{
    const range_t *range = locator->range;
    lo = fmax(lo, (double)range->n_lo);
    hi = fmin(hi, (double)range->n_hi);
    for (locator->n = (uint64_t)lo; (double)locator->n <= hi; locator->n++) {
        sparse_t candidate;
        sequence_at(&candidate, sequence, locator->n);
        if (is_same_number(locator, &candidate))
            return true;
    }
    return false;
}

/* The number's size gives n, wherever the first term outweighs the rest. */
static bool try_d(locator_t *locator, int64_t d)
{
    sequence_t sequence;
    range_sequence(&sequence, locator->range, d);
    locator->d = d;
    bool is_quadratic = sequence.kind == SEQUENCE_QUADRATIC;
    double lead = sparse_log10(is_quadratic ? &sequence.a : &sequence.b);
    double n = round((locator->size - lead) / log10((double)sequence.base) / (1 + is_quadratic));
    bool is_irregular = sequence.kind == SEQUENCE_FERMAT || (is_quadratic && n < DOMINANT_N);
    return try_between(locator, &sequence, n - 1, n + 1) ||
           (is_irregular && try_between(locator, &sequence, 0, DOMINANT_N));
}

static bool try_either_sign(locator_t *locator, int64_t d)
{
    return (d != 0 && range_d_index(locator->range, -d) >= 0 && try_d(locator, -d)) ||
           (range_d_index(locator->range, d) >= 0 && try_d(locator, d));
}

/* In a large number d is one of the coefficients, but for its sign and factors of the base. Where d
 * or n is 0 it has no term of its own, and is what the constant has besides its 1 or -1. */
static bool try_coefficients(locator_t *locator)
{
    const sparse_t *number = locator->number;
    for (int i = 0; i < number->count; i++) {
        for (__int128 d = sparse_magnitude(number->terms[i].coeff); d <= RANGE_MAX_VALUE;
             d *= number->base) {
            if (try_either_sign(locator, (int64_t)d))
                return true;
        }
    }
    int64_t constant = number->count > 0 ? number->terms[number->count - 1].coeff : 0;
    return try_either_sign(locator, constant - 1) || try_either_sign(locator, constant + 1);
}

bool range_locate(const range_t *range, const sparse_t *number, int64_t *d, uint64_t *n)
{
    locator_t locator = {.range = range, .number = number, .size = sparse_log10(number)};
    bool try_all = range->by_f || locator.size <= SMALL_DIGITS;
    bool found = !range->by_f && try_coefficients(&locator);
    for (size_t i = 0; !found && try_all && i < range->d_count; i++)
        found = try_d(&locator, range->d[i]);
    *d = locator.d;
    *n = locator.n;
    return found;
}
