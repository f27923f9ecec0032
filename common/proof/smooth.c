#include "common/proof/smooth.h"

#include "common/number/primes.h"

#include <math.h>

/* Keeps a quotient that should be whole from being rounded down. */
#define ROUNDING 1e-9

enum {
    SMOOTH_BOUND = 1 << SMOOTH_BITS,
    /* Primes are taken this many at a time, in loops that the compiler turns into vector code. */
    BATCH = 64,
};

/* Arithmetic in doubles, where a product of two residues mod p < 2^24 is exact. */
typedef struct {
    uint32_t primes[BATCH];
    double p[BATCH];
    double inverse[BATCH];
} batch_t;

/* x mod p, in about [-p/2, p/2]. Adding 3 * 2^51 rounds the quotient to a whole number. */
static inline double reduce(const batch_t *batch, int i, double x)
{
    const double rounder = 0x3p51;
    return x - (x * batch->inverse[i] + rounder - rounder) * batch->p[i];
}

static void multiply_all(const batch_t *restrict batch, double *restrict x,
                         const double *restrict y)
{
    for (int i = 0; i < BATCH; i++)
        x[i] = reduce(batch, i, x[i] * y[i]);
}

/* Values are nearly always small enough to need no division. */
static void set_all(const batch_t *batch, double x[BATCH], uint64_t magnitude, double sign)
{
    for (int i = 0; i < BATCH; i++)
        x[i] = sign *
               (double)(int)(magnitude < SMOOTH_BOUND ? magnitude : magnitude % batch->primes[i]);
}

/* residues = N - 1 mod each prime. The terms share the squarings of the base. */
static void reduce_sparse(const batch_t *restrict batch, double *restrict residues,
                          const sparse_t *sparse)
{
    double square[BATCH], terms[SPARSE_MAX_TERMS][BATCH];
    set_all(batch, square, sparse->base, 1);
    for (int t = 0; t < sparse->count; t++) {
        int64_t coeff = sparse->terms[t].coeff;
        set_all(batch, terms[t], sparse_magnitude(coeff), coeff < 0 ? -1 : 1);
    }
    for (int bit = 0; bit < 64 && sparse->terms[0].exp >> bit; bit++) {
        for (int t = 0; t < sparse->count; t++)
            if (sparse->terms[t].exp >> bit & 1)
                multiply_all(batch, terms[t], square);
        for (int i = 0; i < BATCH; i++)
            square[i] = reduce(batch, i, square[i] * square[i]);
    }
    set_all(batch, residues, 1, -1);
    for (int t = 0; t < sparse->count; t++)
        for (int i = 0; i < BATCH; i++)
            residues[i] = reduce(batch, i, residues[i] + terms[t][i]);
}

static void reduce_dense(const batch_t *batch, double residues[BATCH], const mpz_t value)
{
    mpz_t rest;
    mpz_init_set_ui(rest, 1);
    for (int i = 0; i < BATCH; i++)
        mpz_mul_ui(rest, rest, batch->primes[i]);
    mpz_mod(rest, value, rest);
    for (int i = 0; i < BATCH; i++)
        residues[i] = (double)mpz_fdiv_ui(rest, batch->primes[i]);
    mpz_clear(rest);
}

static void next_batch(batch_t *batch, primes_t *primes)
{
    for (int i = 0; i < BATCH; i++) {
        batch->primes[i] = (uint32_t)primes_next(primes);
        batch->p[i] = batch->primes[i];
        batch->inverse[i] = 1 / batch->p[i];
    }
}

/* N - 1 as it is taken apart. */
typedef struct {
    mpz_ptr part;
    mpz_t rest;
    unsigned reach;
} split_t;

static bool rest_is_within_reach(const split_t *split)
{
    return mpz_sizeinbase(split->rest, 2) <= split->reach;
}

/* Takes all of the prime p out of the rest, and puts as much as is within reach into the part. */
static void take_prime(split_t *split, unsigned long p)
{
    mpz_t power;
    mpz_init_set_ui(power, p);
    uint64_t count = mpz_remove(split->rest, split->rest, power);
    uint64_t most = (uint64_t)(split->reach / log2((double)p) + ROUNDING);
    mpz_ui_pow_ui(power, p, count < most ? count : most);
    mpz_mul(split->part, split->part, power);
    mpz_clear(power);
}

static void take_small_primes(split_t *split, const sparse_t *sparse)
{
    primes_t *primes = primes_open(2, 2 * (uint64_t)SMOOTH_BOUND); /* the last batch runs over */
    batch_t batch;
    do {
        double residues[BATCH];
        next_batch(&batch, primes);
        if (sparse)
            reduce_sparse(&batch, residues, sparse);
        else
            reduce_dense(&batch, residues, split->rest);
        for (int i = 0; i < BATCH; i++)
            if (residues[i] == 0 && batch.primes[i] < SMOOTH_BOUND)
                take_prime(split, batch.primes[i]);
    } while (batch.primes[BATCH - 1] < SMOOTH_BOUND && !rest_is_within_reach(split));
    primes_close(primes);
}

/* The primes of the base that are left are all large, so a small power of it holds enough of each.
 */
static void take_base(split_t *split, uint64_t base)
{
    mpz_t common;
    mpz_init(common);
    mpz_ui_pow_ui(common, base, split->reach / SMOOTH_BITS);
    mpz_gcd(common, common, split->rest);
    mpz_mul(split->part, split->part, common);
    while (mpz_gcd_ui(common, split->rest, base) > 1)
        mpz_remove(split->rest, split->rest, common);
    mpz_clear(common);
}

void smooth_part(mpz_t part, const mpz_t n, const sparse_t *sparse, unsigned reach)
{
    split_t split = {.part = part, .reach = reach};
    mpz_init(split.rest);
    mpz_sub_ui(split.rest, n, 1);
    mpz_set_ui(part, 1);
    sparse = sparse && sparse->count ? sparse : NULL;
    take_small_primes(&split, sparse);
    if (sparse && !rest_is_within_reach(&split))
        take_base(&split, sparse->base);
    if (rest_is_within_reach(&split))
        mpz_mul(part, part, split.rest);
    mpz_clear(split.rest);
}
