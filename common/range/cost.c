#include "common/range/cost.h"

#include "common/arith/mod.h"
#include "common/number/terms.h"
#include "common/range/factor.h"
#include "common/range/survival.h"

#include <math.h>

/* The sieve's time for one prime: a fixed part, a part for each d, and a part for each unit of
 * sqrt(candidates), which is its baby steps and giant steps. */
#define PRIME_SECONDS 9e-8
#define SEQUENCE_SECONDS 8e-8
#define STEP_SECONDS 6e-10

/* A linear form needs no square roots, and small primes empty more of its classes of n. */
#define LINEAR_SHARE 0.5

/* With many d and few n it solves a linear form for d, in a time for the prime and for each n. */
#define NARROW_PRIME_SECONDS 5e-8
#define NARROW_N_SECONDS 1e-9

/* Its time for each k in p = k * step + 1, where only factors of that shape are tried. */
#define SHAPE_SECONDS 4.5e-9

/* So many bases of Fermat numbers take as long again. */
#define SHAPE_BASES 70

/* For n^degree + 1: finding one root of -1, and walking to the next. */
#define ROOTS_PRIME_SECONDS 5e-8
#define ROOT_SECONDS 1.5e-10

#define PROGRESSION_PRIME_SECONDS 1.8e-8
#define PROGRESSION_ROW_SECONDS 6e-9

/* For n! and n#: each n below the band, each factor within it, and each row's look at that. */
#define PRODUCT_START_SECONDS 6e-12
#define PRODUCT_N_SECONDS 8e-11
#define PRODUCT_ROW_SECONDS 4e-11

/* These methods visit each candidate that is alive, which is about one place in twenty. */
#define CULLEN_PLACE_SECONDS 5e-12
#define GENERAL_PLACE_SECONDS 8e-11

/* Past this p the sieve leaves floating point for integers, which are this much slower. */
#define VECTOR_LIMIT 0x1p50
#define INTEGER_SLOWDOWN 4

/* Halvings that narrow a search over ln(p) to under one part in 10^13. */
#define BISECTIONS 50

/* ---- Testing ---- */

static const sparse_t NO_TERMS;

double cost_test_seconds(const char *expression, uint64_t digits)
{
    expr_t expr;
    symbolic_t symbolic; /* number_parse_terms may evaluate, which takes milliseconds */
    err_t ignored;
    bool has_terms = expr_compile(&expr, expression, &ignored) &&
                     expr_evaluate_symbolic(&symbolic, &expr, NULL, &ignored) &&
                     symbolic.has_terms && terms_canonical(&symbolic.terms);
    expr_clear(&expr);
    return mod_power_seconds(has_terms ? &symbolic.terms : &NO_TERMS, (double)digits);
}

double cost_candidate_seconds(const candidate_t *candidate)
{
    return mod_power_seconds(candidate->has_terms ? &candidate->terms : &NO_TERMS,
                             fmax(candidate_size(candidate), 1));
}

/* ---- Sieving ---- */

/* A sequence in x, whose n are found as logarithms. */
static double seconds_for_logarithms(const range_t *range, double p)
{
    double seconds = PRIME_SECONDS + SEQUENCE_SECONDS * (double)range->row_count +
                     STEP_SECONDS * sqrt((double)range_size(range));
    if (range->rows->kind == SEQUENCE_QUADRATIC)
        return seconds;
    double narrow = NARROW_PRIME_SECONDS + NARROW_N_SECONDS * (double)(range->n_hi - range->n_lo);
    bool is_narrow = range->kind == SEQUENCE_LINEAR && !(range->varying & FORM_M) &&
                     p > (double)(range_d(range, range->row_count - 1) - range_d(range, 0));
    return fmin(LINEAR_SHARE * seconds, is_narrow ? narrow : INFINITY);
}

/* n^degree + 1. One prime in `degree` has roots, which are listed unless there are few n. */
static double seconds_for_roots(double degree, double width)
{
    double steps = fmin(degree / 2, width * log2(degree) / 6); /* about a sixth are alive */
    return (ROOTS_PRIME_SECONDS + ROOT_SECONDS * steps) / degree;
}

static double seconds_for_prime(const range_t *range, double p)
{
    double rows = (double)range->row_count, places = (double)range_size(range);
    double width = places / rows, lo = (double)range->n_lo;
    double products = width * (PRODUCT_N_SECONDS + PRODUCT_ROW_SECONDS * rows);
    if (sequence_is_in_x(range->rows))
        return seconds_for_logarithms(range, p);
    switch (range->kind) {
    case SEQUENCE_POWER:
        return rows * seconds_for_roots((double)range->rows->degree, width);
    case SEQUENCE_PROGRESSION:
        return PROGRESSION_PRIME_SECONDS + PROGRESSION_ROW_SECONDS * rows;
    case SEQUENCE_CULLEN:
        return PRIME_SECONDS + CULLEN_PLACE_SECONDS * places;
    case SEQUENCE_FACTORIAL:
        return PRIME_SECONDS + PRODUCT_START_SECONDS * lo + products;
    case SEQUENCE_PRIMORIAL:
        return PRIME_SECONDS + PRODUCT_START_SECONDS * lo + products / log(lo + width + 2);
    default:
        return PRIME_SECONDS + GENERAL_PLACE_SECONDS * places;
    }
}

/* The time to move the sieve from p to p + 1. */
static double seconds_at(const range_t *range, double p)
{
    double seconds = seconds_for_prime(range, p) / log(p + 2);
    double lo = (double)range->n_lo, hi = (double)range->n_hi;
    if (range->kind == SEQUENCE_FERMAT) /* the sum of 1 / 2^(n+1) */
        seconds = SHAPE_SECONDS * exp2(-lo) * fmax((double)range->row_count / SHAPE_BASES, 1);
    if (range->kind == SEQUENCE_MERSENNE) /* the sum of 1 / 2n over prime n */
        seconds = fmin(seconds, SHAPE_SECONDS / 2 * log(log(hi + 3) / log(lo + 2)));
    return p > VECTOR_LIMIT ? seconds * INTEGER_SLOWDOWN : seconds;
}

double cost_sieve_seconds(const range_t *range, uint64_t from, uint64_t to)
{
    if (to < from)
        return 0;
    double length = (double)(to - from) + 1;
    return length * seconds_at(range, (double)from + length / 2);
}

uint64_t cost_sieve_reach(const range_t *range, uint64_t from, uint64_t limit, double seconds)
{
    uint64_t low = from, high = limit;
    while (low < high) {
        uint64_t middle = high - (high - low) / 2;
        if (cost_sieve_seconds(range, from, middle) <= seconds)
            low = middle;
        else
            high = middle - 1;
    }
    return low;
}

/* The mean, by Gauss's rule of two points. */
static double mean_test_seconds(const range_t *range)
{
    uint64_t inset = (uint64_t)((double)(range->n_hi - range->n_lo) * (1 - 1 / sqrt(3)) / 2);
    candidate_t low, high;
    candidate_outline(&low, &range->rows[range->row_count / 4], range->n_lo + inset);
    candidate_outline(&high, &range->rows[range->row_count * 3 / 4], range->n_hi - inset);
    return (cost_candidate_seconds(&low) + cost_candidate_seconds(&high)) / 2;
}

uint64_t cost_best_depth(const range_t *range, uint64_t depth, uint64_t alive)
{
    double test = mean_test_seconds(range), least = survival_least_factor(range);
    double low = log(fmax((double)depth, 2)), high = log((double)FACTOR_MAX);
    uint64_t best = depth;
    for (int i = 0; i < BISECTIONS; i++) {
        double middle = (low + high) / 2, p = exp(middle);
        double left = (double)alive * survival_smooth(least, (double)depth, p);
        if (left / (p * middle) * test > seconds_at(range, p)) {
            low = middle;
            best = (uint64_t)p;
        } else {
            high = middle;
        }
    }
    return best < depth ? depth : best < FACTOR_MAX ? best : FACTOR_MAX;
}
