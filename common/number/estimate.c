/* By Mertens's theorem, a number N that has no prime factor up to P is prime with the chance
 * e^gamma * ln(P) / ln(N). The share of a form's candidates that have none depends on the form, so
 * it is measured on a sample. The rest is a sum over slices of n, within which N changes little. */
#include "common/number/estimate.h"

#include "common/number/cost.h"
#include "common/number/factor.h"
#include "common/number/word.h"

#include <math.h>

#define E_TO_GAMMA 1.781072417990198

/* P. Larger primes treat every form nearly alike, and would make each sample dearer. */
#define SAMPLE_DEPTH 256

/* About a tenth of these survive, which measures their share to 5%. */
#define SAMPLES 4096

/* A slice's last n is this many times its first. */
#define SLICE_RATIO 1.25

/* The places of the samples are multiples of this, modulo the size of the range. Being a prime
 * above any size, it leaves out no residue class of n or of d. */
#define SAMPLE_STRIDE UINT64_C(11400714819323198549)

/* The primes below SAMPLE_DEPTH, multiplied together a word at a time, so that one remainder tries
 * many of them. The list ends with 0. */
static void multiply_primes(uint64_t *products)
{
    *products = 1;
    for (uint64_t p = 2; p < SAMPLE_DEPTH; p++) {
        if (!word_is_prime(p))
            continue;
        if (*products > UINT64_MAX / p)
            *++products = 1;
        *products *= p;
    }
    products[1] = 0;
}

static bool survives(const range_t *range, uint64_t place, const uint64_t *products)
{
    int64_t d = range->d[place % range->d_count];
    uint64_t n = range->n_lo + place / range->d_count;
    sparse_t number;
    range_candidate(&number, range, d, n);
    for (; *products; products++) {
        mp_limb_t product = *products, remainder = sparse_mod(&number, product);
        if (remainder == 0 || mpn_gcd_1(&product, 1, remainder) > 1)
            return false;
    }
    return !range_is_trivial(range, d, n);
}

/* A range of no more than SAMPLES candidates is its own sample. */
static double surviving_share(const range_t *range)
{
    uint64_t products[SAMPLE_DEPTH / 8]; /* a word holds at least 8 such primes */
    multiply_primes(products);
    uint64_t size = range_size(range);
    uint64_t samples = size < SAMPLES ? size : SAMPLES, alive = 0;
    for (uint64_t i = 0; i < samples; i++)
        alive += survives(range, word_mul(i, SAMPLE_STRIDE, size), products);
    return (double)alive / (double)samples;
}

static void add_slice(estimate_t *estimate, const range_t *slice, double share)
{
    sparse_t middle;
    range_candidate(&middle, slice, slice->d[slice->d_count / 2], (slice->n_lo + slice->n_hi) / 2);
    double digits = fmax(sparse_log10(&middle), 1);
    double alive = share * (double)range_size(slice);

    /* Sieving to the limit is as good as any depth for the chance, and lets cost_survival allow
     * for forms whose factors are all large. */
    double chance = cost_survival(slice, SAMPLE_DEPTH, FACTOR_MAX) * E_TO_GAMMA *
                    log10((double)FACTOR_MAX) / digits;
    estimate->primes += alive * fmin(chance, 1);

    alive *= cost_survival(slice, SAMPLE_DEPTH, FACTOR_TINY_MAX);
    estimate->depth = cost_best_depth(slice, FACTOR_TINY_MAX, (uint64_t)ceil(alive));
    alive *= cost_survival(slice, FACTOR_TINY_MAX, estimate->depth);
    estimate->survivors += alive;
    estimate->seconds += alive * cost_test_seconds(digits) +
                         cost_sieve_seconds(slice, FACTOR_TINY_MAX, estimate->depth);
}

estimate_t estimate_range(const range_t *range)
{
    estimate_t estimate = {.candidates = range_size(range)};
    double share = surviving_share(range);
    /* Each step of n doubles the length of a Fermat number. */
    sequence_t sequence;
    range_sequence(&sequence, range, range->d[0]);
    double ratio = sequence.kind == SEQUENCE_FERMAT ? 1 : SLICE_RATIO;

    range_t slice = *range;
    for (; slice.n_lo <= range->n_hi; slice.n_lo = slice.n_hi + 1) {
        slice.n_hi = (uint64_t)fmin((double)slice.n_lo * ratio, (double)range->n_hi);
        if (sequence.kind == SEQUENCE_MERSENNE) /* only prime n survive, and they thin out */
            share = 1 / log((double)slice.n_hi + 3);
        add_slice(&estimate, &slice, share);
    }
    return estimate;
}
