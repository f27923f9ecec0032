#include "common/proof/smooth.h"

#include "common/number/primes.h"

enum {
    POWER_BITS = 64,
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

static void reduce_dense(const batch_t *batch, double residues[BATCH], const mpz_t n_less_one)
{
    mpz_t rest;
    mpz_init_set_ui(rest, 1);
    for (int i = 0; i < BATCH; i++)
        mpz_mul_ui(rest, rest, batch->primes[i]);
    mpz_mod(rest, n_less_one, rest);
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

/* Multiplies `part` by the power of p in `whole`. */
static void take_power(mpz_t part, const mpz_t whole, unsigned long p)
{
    mpz_t power, next;
    mpz_init_set_ui(power, p);
    mpz_init(next);
    while (mpz_sizeinbase(power, 2) <= POWER_BITS) {
        mpz_mul_ui(next, power, p);
        if (!mpz_divisible_p(whole, next))
            break;
        mpz_swap(power, next);
    }
    mpz_mul(part, part, power);
    mpz_clears(power, next, NULL);
}

void smooth_part(mpz_t part, const mpz_t n, const sparse_t *sparse)
{
    mpz_t whole;
    mpz_init(whole);
    mpz_sub_ui(whole, n, 1);
    mpz_set_ui(part, 1);
    primes_t *primes = primes_open(2, 2 * (uint64_t)SMOOTH_BOUND); /* the last batch runs over */
    batch_t batch;
    do {
        double residues[BATCH];
        next_batch(&batch, primes);
        if (sparse && sparse->count)
            reduce_sparse(&batch, residues, sparse);
        else
            reduce_dense(&batch, residues, whole);
        for (int i = 0; i < BATCH; i++)
            if (residues[i] == 0 && batch.primes[i] < SMOOTH_BOUND)
                take_power(part, whole, batch.primes[i]);
    } while (batch.primes[BATCH - 1] < SMOOTH_BOUND &&
             mpz_cmp_ui(whole, batch.primes[BATCH - 1]) > 0);
    primes_close(primes);
    mpz_clear(whole);
}
