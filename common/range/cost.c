#include "common/range/cost.h"

#include "common/arith/mod.h"
#include "common/number/terms.h"
#include "common/range/factor.h"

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

/* Past this p the sieve leaves floating point for integers, which are this much slower. */
#define VECTOR_LIMIT 0x1p50
#define INTEGER_SLOWDOWN 4

/* Halvings that narrow a search over ln(p) to under one part in 10^13. */
#define BISECTIONS 50

/* Points at which a mean over the band is taken. */
#define SAMPLES 16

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

/* The time to move the sieve from p to p + 1. */
static double seconds_at(const range_t *range, double p)
{
    double for_prime = PRIME_SECONDS + SEQUENCE_SECONDS * (double)range->row_count +
                       STEP_SECONDS * sqrt((double)range_size(range));
    sequence_kind_t kind = range->kind;
    double seconds = (kind == SEQUENCE_QUADRATIC ? 1 : LINEAR_SHARE) * for_prime / log(p + 2);
    double lo = (double)range->n_lo, hi = (double)range->n_hi;
    if (kind == SEQUENCE_LINEAR &&
        p > (double)(range_d(range, range->row_count - 1) - range_d(range, 0)))
        seconds = fmin(seconds, (NARROW_PRIME_SECONDS + NARROW_N_SECONDS * (hi - lo)) / log(p + 2));
    if (kind == SEQUENCE_FERMAT) /* the sum of 1 / 2^(n+1) */
        seconds = SHAPE_SECONDS * exp2(-lo);
    if (kind == SEQUENCE_MERSENNE) /* the sum of 1 / 2n over prime n */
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

/* No prime below this divides a typical candidate that is worth a test. */
static double least_factor(const range_t *range)
{
    double n = (double)(range->n_lo + range->n_hi) / 2;
    sequence_kind_t kind = range->kind;
    return fmax(2, kind == SEQUENCE_MERSENNE ? 2 * n : kind == SEQUENCE_FERMAT ? exp2(n + 1) : 2);
}

/* By Mertens's theorem, the share that is left falls as 1 / ln(p). */
double cost_survival(const range_t *range, uint64_t from, uint64_t to)
{
    double least = least_factor(range);
    return fmin(1, log(fmax((double)from, least)) / log(fmax((double)to, least)));
}

static double mean_test_seconds(const range_t *range)
{
    double sum = 0;
    for (uint64_t i = 0; i < SAMPLES; i++) {
        uint64_t n = range->n_lo + (range->n_hi - range->n_lo + 1) * (2 * i + 1) / 2 / SAMPLES;
        candidate_t candidate;
        range_candidate(&candidate, range, 0, n);
        sum += cost_candidate_seconds(&candidate);
    }
    return sum / SAMPLES;
}

uint64_t cost_best_depth(const range_t *range, uint64_t depth, uint64_t alive)
{
    double test = mean_test_seconds(range);
    double low = log(fmax((double)depth, 2)), high = log((double)FACTOR_MAX);
    uint64_t best = depth;
    for (int i = 0; i < BISECTIONS; i++) {
        double middle = (low + high) / 2, p = exp(middle);
        double left = (double)alive * cost_survival(range, depth, (uint64_t)p);
        if (left / (p * middle) * test > seconds_at(range, p)) {
            low = middle;
            best = (uint64_t)p;
        } else {
            high = middle;
        }
    }
    return best < depth ? depth : best < FACTOR_MAX ? best : FACTOR_MAX;
}
