/* By Mertens's theorem, a number N that has no prime factor up to P is prime with the chance
 * e^gamma * ln(P) / ln(N). The share of a form's candidates that have none depends on the form, so
 * it is measured on a sample. The rest is a sum over slices of n, within which N changes little. */
#include "common/range/estimate.h"

#include "common/number/word.h"
#include "common/range/cost.h"
#include "common/range/factor.h"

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

/* A prime below SAMPLE_DEPTH, with the powers of one base. From the first on, they repeat after
 * p - 1 steps, so the remainder of a term in that base takes no powering. */
typedef struct {
    uint64_t base;
    uint32_t p; /* 0 ends a list */
    uint8_t powers[SAMPLE_DEPTH];
} sample_prime_t;

static void list_primes(sample_prime_t *prime, uint64_t base)
{
    for (uint32_t p = 2; p < SAMPLE_DEPTH; p++) {
        if (!word_is_prime(p))
            continue;
        prime->base = base;
        prime->p = p;
        prime->powers[0] = 1;
        for (uint32_t i = 1, step = (uint32_t)(base % p); i < p; i++)
            prime->powers[i] = (uint8_t)(prime->powers[i - 1] * step % p);
        prime++;
    }
    prime->p = 0;
}

static bool divides(const sample_prime_t *prime, const candidate_t *candidate)
{
    const sparse_t *number = &candidate->terms;
    uint32_t p = prime->p, sum = 0;
    if (!candidate->has_terms || number->divisor || number->base != prime->base)
        return candidate_mod(candidate, p) == 0;
    for (const sparse_term_t *term = number->terms; term < number->terms + number->count; term++)
        sum += (uint32_t)word_reduce(term->coeff, p) *
               prime->powers[term->exp == 0 ? 0 : (term->exp - 1) % (p - 1) + 1];
    return sum % p == 0;
}

static bool survives(const range_t *range, uint64_t place, const sample_prime_t *primes)
{
    size_t row = place % range->row_count;
    uint64_t n = range->n_lo + place / range->row_count;
    candidate_t candidate;
    range_candidate(&candidate, range, row, n);
    if (!candidate_is_valid(&candidate))
        return false;
    for (; primes->p; primes++)
        if (divides(primes, &candidate))
            return false;
    return !range_is_trivial(range, row, n);
}

/* A range of no more than SAMPLES candidates is its own sample. */
static double surviving_share(const range_t *range)
{
    sample_prime_t primes[SAMPLE_DEPTH / 4]; /* fewer than a quarter are prime */
    list_primes(primes, range->rows[range->row_count - 1].radix);
    uint64_t size = range_size(range);
    uint64_t samples = size < SAMPLES ? size : SAMPLES, alive = 0;
    for (uint64_t i = 0; i < samples; i++)
        alive += survives(range, word_mul(i, SAMPLE_STRIDE, size), primes);
    return (double)alive / (double)samples;
}

static void add_slice(estimate_t *estimate, const range_t *slice, double share)
{
    candidate_t middle;
    range_candidate(&middle, slice, slice->row_count / 2, (slice->n_lo + slice->n_hi) / 2);
    double digits = fmax(candidate_size(&middle), 1);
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
    estimate->seconds += alive * cost_candidate_seconds(&middle) +
                         cost_sieve_seconds(slice, FACTOR_TINY_MAX, estimate->depth);
}

estimate_t estimate_range(const range_t *range)
{
    estimate_t estimate = {.candidates = range_size(range)};
    double share = surviving_share(range);
    sequence_kind_t kind = range->kind;
    /* Each step of n doubles the length of a Fermat number. */
    double ratio = kind == SEQUENCE_FERMAT ? 1 : SLICE_RATIO;

    range_t slice = *range;
    for (; slice.n_lo <= range->n_hi; slice.n_lo = slice.n_hi + 1) {
        slice.n_hi = (uint64_t)fmin((double)slice.n_lo * ratio, (double)range->n_hi);
        if (kind == SEQUENCE_MERSENNE) /* only prime n survive, and they thin out */
            share = 1 / log((double)slice.n_hi + 3);
        add_slice(&estimate, &slice, share);
    }
    return estimate;
}
