#include "common/range/bounds.h"

#include "common/base/memory.h"
#include "common/number/terms.h"
#include "common/range/candidate.h"

#include <assert.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

/* 2^n passes NUMBER_MAX_DIGITS before this, so no sum of exponents can overflow. */
#define MAX_EXPONENT (4 * (uint64_t)NUMBER_MAX_DIGITS)

/* The search for a whole value: the n tried in each stretch of a row, and in all the rows. */
#define FEWEST_TRIES 4
#define MOST_TRIES 4096
#define ALL_TRIES 65536

/* A GENERAL value may have to be evaluated, so the digits of those that are tried are limited. */
#define GENERAL_DIGITS 5e6
#define DIGITS_PER_TRY 200

/* Each look at a GENERAL place multiplies out its factorials and primorials afresh. */
#define PRODUCT_DIGITS 2000000

/* Powers mod a word fall into their cycle within this many steps. */
#define SETTLING 64

static uint64_t largest_n(const sequence_t *row)
{
    if (row->kind == SEQUENCE_FERMAT)
        return (uint64_t)log2(MAX_EXPONENT);
    bool is_steep = row->kind != SEQUENCE_POWER && row->kind != SEQUENCE_PROGRESSION &&
                    row->kind != SEQUENCE_GENERAL;
    return is_steep ? MAX_EXPONENT - 1 : TERMS_COEFF_LIMIT - 1;
}

static bool fits_at(const sequence_t *rows, size_t count, uint64_t n)
{
    candidate_t candidate, largest = {0};
    double most = -1;
    for (const sequence_t *row = rows; row < rows + count; row++) {
        if (n > largest_n(row))
            return false;
        candidate_init(&candidate, row, n);
        double size = candidate_size(&candidate);
        if (size >= most) {
            most = size;
            largest = candidate;
        }
    }
    return most < NUMBER_MAX_DIGITS - 1 ||
           (most < NUMBER_MAX_DIGITS + 1 &&
            (!largest.has_terms || candidate_digits(&largest) <= NUMBER_MAX_DIGITS));
}

static bool has_long_product(const sequence_t *row, uint64_t n)
{
    if (row->kind != SEQUENCE_GENERAL || !strpbrk(row->formula->expr.text, "!#"))
        return false;
    expr_values_t values = row->values;
    values.n = (int64_t)n;
    symbolic_t symbolic;
    err_t ignored;
    return expr_evaluate_symbolic(&symbolic, &row->formula->expr, &values, &ignored) &&
           symbolic.size > PRODUCT_DIGITS;
}

static bool check_size(const sequence_t *rows, size_t count, uint64_t n, err_t *err)
{
    if (has_long_product(&rows[0], n) || has_long_product(&rows[count - 1], n))
        return err_set(err, ERR_INPUT,
                       "the number at n = %" PRIu64 " is too large: with ! or #, the limit is %d "
                       "million digits, unless the formula is k*n!+c or k*n#+c",
                       n, PRODUCT_DIGITS / 1000000);
    return fits_at(rows, count, n) ||
           err_set(err, ERR_INPUT,
                   "the number at n = %" PRIu64 " is too large: the limit is %d million digits", n,
                   NUMBER_MAX_DIGITS / 1000000);
}

static bool has_whole_value(const sequence_t *row, uint64_t from, uint64_t to, uint64_t tries)
{
    for (uint64_t n = from; n <= to && n - from < tries; n++) {
        candidate_t candidate;
        candidate_init(&candidate, row, n);
        if (candidate.state != CANDIDATE_NOT_WHOLE)
            return true;
    }
    return false;
}

/* Tries n from `from` on, upwards or downwards. Fewer than SETTLING tries show nothing. */
static bool may_be_whole_from(const sequence_t *row, uint64_t from, int step, uint64_t places,
                              uint64_t tries, bool *is_sampled)
{
    uint64_t tried = 0;
    for (double digits = 0; tried < MIN(places, tries) && digits < GENERAL_DIGITS; tried++) {
        candidate_t candidate;
        candidate_init(&candidate, row, step > 0 ? from + tried : from - tried);
        if (candidate.state != CANDIDATE_NOT_WHOLE)
            return true;
        digits += candidate_size(&candidate) + DIGITS_PER_TRY;
    }
    *is_sampled = tried < places;
    return *is_sampled && tried <= SETTLING;
}

/* A GENERAL row has no cycle, so a long one is judged by its start, its end and its middle. */
static bool may_be_whole_in_general(const sequence_t *row, uint64_t lo, uint64_t hi, uint64_t tries,
                                    bool *is_sampled)
{
    uint64_t places = hi - lo + 1;
    bool goes_on = false, unused;
    if (may_be_whole_from(row, lo, 1, places, tries, &goes_on))
        return true;
    *is_sampled |= goes_on;
    return goes_on && (may_be_whole_from(row, hi, -1, places, tries, &unused) ||
                       may_be_whole_from(row, lo + places / 2, 1, places / 2, tries, &unused));
}

/* Remainders mod q repeat, so one cycle settles a shape. */
static bool may_be_whole(const sequence_t *row, uint64_t lo, uint64_t hi, uint64_t tries)
{
    if ((int64_t)hi < row->defined_lo || MAX((int64_t)lo, row->defined_lo) > row->defined_hi)
        return false;
    lo = MAX(lo, (uint64_t)row->defined_lo);
    hi = MIN(hi, (uint64_t)row->defined_hi);
    double cycle = (double)row->q * (row->kind == SEQUENCE_CULLEN ? (double)row->q : 1);
    if (has_whole_value(row, lo, hi, tries))
        return true;
    return hi - lo >= tries && (cycle + SETTLING > (double)tries ||
                                has_whole_value(row, MAX(lo, row->regular_lo), hi, tries) ||
                                has_whole_value(row, hi - tries + 1, hi, tries));
}

bool bounds_check(const sequence_t *rows, size_t count, uint64_t n_lo, uint64_t n_hi, err_t *err)
{
    assert(count > 0);
    bool may_fall = false;
    for (size_t i = 0; i < count; i++)
        may_fall |= rows[i].s > 0 || rows[i].kind == SEQUENCE_GENERAL;
    if (!check_size(rows, count, n_hi, err))
        return false;
    if (may_fall && (!check_size(rows, count, n_lo, err) ||
                     !check_size(rows, count, n_lo + (n_hi - n_lo) / 2, err)))
        return false;
    uint64_t tries = MAX(FEWEST_TRIES, MIN(MOST_TRIES, ALL_TRIES / count));
    bool is_sampled = false;
    for (const sequence_t *row = rows; row < rows + count; row++) {
        if (row->kind == SEQUENCE_GENERAL
                ? may_be_whole_in_general(row, n_lo, n_hi, ALL_TRIES / count, &is_sampled)
                : may_be_whole(row, n_lo, n_hi, tries))
            return true;
    }
    return err_set(err, ERR_INPUT, "the formula gives no whole number for %s",
                   is_sampled ? "the n that were tried, at the start, middle and end of the range; "
                                "if it gives one elsewhere, start the range there"
                              : "any n of the range");
}
