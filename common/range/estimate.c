/* By Mertens's theorem, a number N that has no prime factor up to P is prime with the chance
 * e^gamma * ln(P) / ln(N). The share of a form's candidates that have none depends on the form, so
 * it is measured on a sample. The rest is a sum over slices of n, within which N changes little. */
#include "common/range/estimate.h"

#include "common/base/memory.h"
#include "common/number/word.h"
#include "common/range/cost.h"
#include "common/range/factor.h"
#include "common/range/outlook.h"
#include "common/range/survival.h"

#include <math.h>

#define E_TO_GAMMA 1.781072417990198

/* P. Larger primes treat every form nearly alike, and would make each sample dearer. */
#define SAMPLE_DEPTH 256

/* About a tenth of these survive, which measures their share to 5%. */
#define SAMPLES 4096
#define SLOW_SAMPLES 512

/* Up to this size, a number without terms is quicker to evaluate than to reduce many times. */
#define EVALUATED_DIGITS 5000

/* 420 values of n past SAMPLE_DEPTH, in which most short periods fit. */
#define EARLY_N_LO UINT64_C(300)
#define EARLY_N_HI UINT64_C(719)

/* A slice's last n is this many times its first; or more, where the digits grow as log(n). */
#define SLICE_RATIO 1.25
#define SLOW_SLICE_RATIO 4

/* The most that the coordinator puts in a band. */
#define BAND_PLACES (1 << 22)

/* Proofs are judged on a grid of places. A gap in it gives way to one of the n just below. */
#define PROOF_ROWS 10
#define PROOF_STEPS 8
#define NEAR_N 12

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

static bool has_small_factor(const candidate_t *candidate, const sample_prime_t *prime)
{
    if (candidate->has_terms || candidate_size(candidate) > EVALUATED_DIGITS) {
        while (prime->p && !divides(prime, candidate))
            prime++;
        return prime->p != 0;
    }
    mpz_t value;
    mpz_init(value);
    candidate_value(value, candidate);
    while (prime->p && !mpz_divisible_ui_p(value, prime->p))
        prime++;
    mpz_clear(value);
    return prime->p != 0;
}

static bool survives(const range_t *range, size_t row, uint64_t n, const sample_prime_t *primes)
{
    candidate_t candidate;
    range_candidate(&candidate, range, row, n);
    if (!candidate_is_valid(&candidate))
        return false;
    return !has_small_factor(&candidate, primes) && !range_is_trivial(range, row, n);
}

static bool is_shorter_at(const range_t *range, uint64_t n)
{
    candidate_t early, last;
    candidate_outline(&early, range->rows, n);
    candidate_outline(&last, range->rows, range->n_hi);
    return candidate_is_valid(&early) && candidate_size(&early) < candidate_size(&last);
}

/* A look at n!, n# or Phi(n,x) takes time in proportion to n. Their small factors follow the same
 * pattern at small n, so the sample is taken there. */
static range_t stand_in_for(const range_t *range)
{
    range_t early = *range;
    if (range->rows->formula->expr.calls > 0 && range->n_hi > 2 * EARLY_N_HI &&
        is_shorter_at(range, EARLY_N_LO) && is_shorter_at(range, EARLY_N_HI)) {
        early.n_lo = EARLY_N_LO;
        early.n_hi = EARLY_N_HI;
    }
    return early;
}

/* A candidate without terms takes far longer to look at, and more so if it is large. */
static uint64_t count_samples(const range_t *range)
{
    candidate_t last;
    candidate_outline(&last, &range->rows[range->row_count - 1], range->n_hi);
    bool is_quick = last.has_terms || range->kind < SEQUENCE_FACTORIAL;
    return MIN(range_size(range), is_quick ? SAMPLES : SLOW_SAMPLES);
}

static uint64_t next_prime(uint64_t n)
{
    while (!word_is_prime(n))
        n++;
    return n;
}

/* Of the places, or of those with a prime n if no other can serve. A range of few places is its own
 * sample. */
static double surviving_share(const range_t *range, bool prime_n)
{
    sample_prime_t primes[SAMPLE_DEPTH / 4]; /* fewer than a quarter are prime */
    list_primes(primes, range->rows[range->row_count - 1].radix);
    uint64_t size = range_size(range), samples = count_samples(range), seen = 0, alive = 0;
    for (uint64_t i = 0; i < (prime_n ? MIN(samples, SLOW_SAMPLES) : samples); i++) {
        uint64_t place = word_mul(i, SAMPLE_STRIDE, size);
        uint64_t n = range->n_lo + place / range->row_count;
        n = prime_n ? next_prime(n) : n;
        seen += n <= range->n_hi;
        alive += n <= range->n_hi && survives(range, place % range->row_count, n, primes);
    }
    return seen ? (double)alive / (double)seen : 0;
}

/* The candidates of a slice are cut into bands, each of which is sieved by itself. */
static void add_work(estimate_t *estimate, const range_t *slice, const candidate_t *typical,
                     double alive)
{
    range_t band = *slice;
    band.n_hi = MIN(slice->n_hi, slice->n_lo + BAND_PLACES / slice->row_count);
    double bands = (double)range_size(slice) / (double)range_size(&band);
    band.n_lo += (slice->n_hi - band.n_hi) / 2;
    band.n_hi += (slice->n_hi - band.n_hi) / 2;

    alive *= survival_between(slice, SAMPLE_DEPTH, FACTOR_TINY_MAX);
    estimate->depth = cost_best_depth(&band, FACTOR_TINY_MAX, (uint64_t)ceil(alive / bands));
    alive *= survival_between(slice, FACTOR_TINY_MAX, estimate->depth);
    estimate->survivors += alive;
    estimate->test_seconds += alive * cost_candidate_seconds(typical);
    if (alive > 0)
        estimate->sieve_seconds +=
            bands * cost_sieve_seconds(&band, FACTOR_TINY_MAX, estimate->depth);
}

static void add_slice(estimate_t *estimate, const range_t *slice, double share)
{
    candidate_t middle;
    candidate_outline(&middle, &slice->rows[slice->row_count / 2], (slice->n_lo + slice->n_hi) / 2);
    double digits = fmax(candidate_size(&middle), 1);
    double alive = share * (double)range_size(slice);

    /* Sieving to the limit is as good as any depth for the chance, and allows for forms whose
     * factors are all large. */
    double chance = survival_between(slice, SAMPLE_DEPTH, FACTOR_MAX) * E_TO_GAMMA *
                    log10((double)FACTOR_MAX) / digits;
    estimate->primes += alive * fmin(chance, 1);
    add_work(estimate, slice, &middle, alive);
}

static double slice_ratio(sequence_kind_t kind)
{
    if (kind == SEQUENCE_FERMAT) /* each step of n doubles the length */
        return 1;
    return kind == SEQUENCE_POWER || kind == SEQUENCE_PROGRESSION ? SLOW_SLICE_RATIO : SLICE_RATIO;
}

estimate_t estimate_range(const range_t *range)
{
    estimate_t estimate = {.candidates = range_size(range)};
    bool prime_n = survival_needs_prime_n(range);
    range_t sampled = stand_in_for(range);
    double share = surviving_share(&sampled, prime_n), ratio = slice_ratio(range->kind);
    range_t slice = *range;
    for (; slice.n_lo <= range->n_hi; slice.n_lo = slice.n_hi + 1) {
        slice.n_hi = (uint64_t)fmin((double)slice.n_lo * ratio, (double)range->n_hi);
        add_slice(&estimate, &slice, prime_n ? share / log((double)slice.n_hi + 3) : share);
    }
    estimate.seconds = estimate.sieve_seconds + estimate.test_seconds;
    return estimate;
}

/* Keeps the dearest proof, and counts the large candidates with and without one. */
static void add_proof(estimate_proofs_t *proofs, size_t counts[2], const candidate_t *candidate)
{
    if (!candidate_has_value(candidate) ||
        (candidate->has_terms && sparse_compare(&candidate->terms, 2) < 0))
        return;
    if (candidate_size(candidate) > proofs->any_shape_digits)
        counts[outlook_has_proof_by_shape(candidate)]++;
    proofs->seconds = fmax(proofs->seconds, outlook_proof_seconds(candidate));
}

estimate_proofs_t estimate_proofs(const range_t *range)
{
    estimate_proofs_t proofs = {.any_shape_digits = outlook_any_shape_digits()};
    size_t counts[2] = {0}, rows = MIN(range->row_count, PROOF_ROWS);
    for (size_t i = 0; i < rows; i++) {
        size_t row = rows > 1 ? i * (range->row_count - 1) / (rows - 1) : 0;
        for (uint64_t step = 0; step <= PROOF_STEPS; step++) {
            uint64_t n = range->n_lo + (range->n_hi - range->n_lo) * step / PROOF_STEPS;
            candidate_t candidate;
            candidate_outline(&candidate, &range->rows[row], n);
            for (int k = 0; k < NEAR_N && !candidate_has_value(&candidate) && n > range->n_lo; k++)
                candidate_outline(&candidate, &range->rows[row], --n);
            add_proof(&proofs, counts, &candidate);
        }
    }
    proofs.reach = counts[0] == 0 ? PROOFS_ALL : counts[1] ? PROOFS_SOME : PROOFS_SMALL;
    if (proofs.reach == PROOFS_SMALL)
        proofs.seconds = 0;
    return proofs;
}
