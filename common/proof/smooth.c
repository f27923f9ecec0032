#include "common/proof/smooth.h"

#include "common/number/primes.h"

#include <math.h>

/* Keeps a quotient that should be whole from being rounded down. */
#define ROUNDING 1e-9

enum {
    SMOOTH_BOUND = 1 << SMOOTH_BITS,
    /* Primes are taken this many at a time, in loops that the compiler turns into vector code. */
    GROUP = 64,
};

_Static_assert(2 * SMOOTH_BITS < 53, "a product of two residues must be exact in a double");

typedef struct {
    uint32_t primes[GROUP];
    double p[GROUP];
    double inverse[GROUP];
} prime_group_t;

/* x mod p, in about [-p/2, p/2]. Adding 3 * 2^51 rounds the quotient to a whole number. */
static inline double reduce(const prime_group_t *group, int i, double x)
{
    const double rounder = 0x3p51;
    return x - (x * group->inverse[i] + rounder - rounder) * group->p[i];
}

static void multiply_all(const prime_group_t *restrict group, double *restrict x,
                         const double *restrict y)
{
    for (int i = 0; i < GROUP; i++)
        x[i] = reduce(group, i, x[i] * y[i]);
}

/* Values are nearly always small enough to need no division. */
static void set_all(const prime_group_t *group, double x[GROUP], uint64_t magnitude, double sign)
{
    for (int i = 0; i < GROUP; i++)
        x[i] = sign *
               (double)(int)(magnitude < SMOOTH_BOUND ? magnitude : magnitude % group->primes[i]);
}

/* residues = N - 1 mod each prime, times the divisor: a prime of that gives a 0 that costs nothing
 * but a look. The terms share the squarings of the base. */
static void reduce_sparse(const prime_group_t *restrict group, double *restrict residues,
                          const sparse_t *sparse)
{
    double square[GROUP], terms[SPARSE_MAX_TERMS][GROUP];
    set_all(group, square, sparse->base, 1);
    for (int t = 0; t < sparse->count; t++) {
        int64_t coeff = sparse->terms[t].coeff;
        set_all(group, terms[t], sparse_magnitude(coeff), coeff < 0 ? -1 : 1);
    }
    for (int bit = 0; bit < 64 && sparse->terms[0].exp >> bit; bit++) {
        for (int t = 0; t < sparse->count; t++)
            if (sparse->terms[t].exp >> bit & 1)
                multiply_all(group, terms[t], square);
        for (int i = 0; i < GROUP; i++)
            square[i] = reduce(group, i, square[i] * square[i]);
    }
    set_all(group, residues, sparse_divisor(sparse), -1);
    for (int t = 0; t < sparse->count; t++)
        for (int i = 0; i < GROUP; i++)
            residues[i] = reduce(group, i, residues[i] + terms[t][i]);
}

static void reduce_dense(const prime_group_t *group, double residues[GROUP], const mpz_t value)
{
    mpz_t rest;
    mpz_init_set_ui(rest, 1);
    for (int i = 0; i < GROUP; i++)
        mpz_mul_ui(rest, rest, group->primes[i]);
    mpz_mod(rest, value, rest);
    for (int i = 0; i < GROUP; i++)
        residues[i] = (double)mpz_fdiv_ui(rest, group->primes[i]);
    mpz_clear(rest);
}

static void next_group(prime_group_t *group, primes_t *primes)
{
    for (int i = 0; i < GROUP; i++) {
        group->primes[i] = (uint32_t)primes_next(primes);
        group->p[i] = group->primes[i];
        group->inverse[i] = 1 / group->p[i];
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
    primes_t *primes = primes_open(2, 2 * (uint64_t)SMOOTH_BOUND); /* the last group runs over */
    prime_group_t group;
    do {
        double residues[GROUP];
        next_group(&group, primes);
        if (sparse)
            reduce_sparse(&group, residues, sparse);
        else
            reduce_dense(&group, residues, split->rest);
        for (int i = 0; i < GROUP; i++)
            if (residues[i] == 0 && group.primes[i] < SMOOTH_BOUND)
                take_prime(split, group.primes[i]);
    } while (group.primes[GROUP - 1] < SMOOTH_BOUND && !rest_is_within_reach(split));
    primes_close(primes);
}

/* The primes of the base that are left are all large, so a small power holds enough of each. */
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
