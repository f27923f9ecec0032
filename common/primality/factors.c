#include "common/primality/factors.h"

#include "common/base/memory.h"
#include "common/number/primes.h"
#include "common/number/word.h"

#include <assert.h>
#include <stdlib.h>

#define TRIAL_LIMIT 65536

/* F passes a third of M by this much, for the few primes that a witness will fail. */
#define SPARE_BITS 256

/* Pollard's rho finds p in about 2*sqrt(p) steps, so this splits any word and most factors of up to
 * 11 digits, in a tenth of a second. */
#define RHO_STEPS (1 << 20)
#define RHO_STEPS_PER_GCD 64

int factors_natural_side(const number_t *number)
{
    const sparse_t *sparse = &number->sparse;
    if (sparse->count > 1 && !sparse->divisor)
        return sparse->terms[sparse->count - 1].coeff < 0 ? 1 : -1;
    return mpz_fdiv_ui(number->value, 4) == 3 ? 1 : -1;
}

static void factors_init(run_t *run, factors_t *factors, const mpz_t n, int side)
{
    *factors = (factors_t){side, run_integer(run), run_integer(run), run_integer(run)};
    mpz_set_si(factors->m, side);
    mpz_add(factors->m, factors->m, n);
    mpz_set(factors->rest, factors->m);
    mpz_set_ui(factors->part, 1);
}

void factors_clear(factors_t *factors)
{
    free((void *)factors->primes);
}

/* Moves the prime's full power out of the rest, if it is there. F is left for the caller to mend.
 */
static void take_from_rest(run_t *run, factors_t *factors, const mpz_t prime)
{
    if (!mpz_divisible_p(factors->rest, prime))
        return;
    mpz_ptr copy = run_integer(run);
    mpz_set(copy, prime);
    mpz_remove(factors->rest, factors->rest, copy);
    factors->primes =
        (mpz_ptr *)mem_resize((void *)factors->primes, factors->count + 1, sizeof(mpz_ptr));
    factors->primes[factors->count++] = copy;
}

/* The same, into F. */
static void take(run_t *run, factors_t *factors, const mpz_t prime)
{
    take_from_rest(run, factors, prime);
    mpz_divexact(factors->part, factors->m, factors->rest);
}

/* Past TRIAL_LIMIT, it goes on only while most primes divide M, as they do next to n! and n#. For
 * `auto` it stops once F is ample, since each further prime makes the test longer. */
static bool wants_more(const run_t *run, const factors_t *factors, uint64_t p, size_t tried)
{
    if (p > TRIAL_LIMIT && 2 * factors->count < tried)
        return false;
    double bits = (double)mpz_sizeinbase(factors->m, 2);
    double found = bits - (double)mpz_sizeinbase(factors->rest, 2);
    bool is_ample = found > bits / 3 + SPARE_BITS && (double)p > bits / 100;
    return !(run->setup.automatic && factors->count > FACTORS_FEW && is_ample);
}

static void take_small_primes(run_t *run, factors_t *factors)
{
    primes_t *primes = primes_open(2, MAX(TRIAL_LIMIT, mpz_sizeinbase(factors->m, 2)));
    size_t tried = 0;
    for (uint64_t p; (p = primes_next(primes)) && mpz_cmp_ui(factors->rest, p * p) >= 0 &&
                     wants_more(run, factors, p, tried++) && run_alive(run);)
        take_from_rest(run, factors, WORD_AS_MPZ(p));
    primes_close(primes);
    mpz_divexact(factors->part, factors->m, factors->rest);
}

/* What is left of M has the primes of its least root, which is short for b^n+-1 with any b. */
static mpz_srcptr least_root(run_t *run, mpz_srcptr rest)
{
    if (mpz_sizeinbase(rest, 2) <= FACTORS_MAX_COFACTOR_BITS || !mpz_perfect_power_p(rest))
        return rest;
    mpz_ptr root = run_integer(run), lower = run_integer(run);
    mpz_set(root, rest);
    for (uint64_t t = 2; mpz_perfect_power_p(root); mpz_swap(root, lower)) {
        while (run_alive(run) && !(word_is_prime(t) && mpz_root(lower, root, t)))
            t++;
        if (!run_alive(run))
            break;
    }
    return root;
}

/* Pollard's rho with Brent's cycle finding, on x^2 + c. The divisor is 1 if the steps run out. */
static void rho(mpz_t divisor, const mpz_t n, unsigned long c, unsigned long steps,
                unsigned long steps_per_gcd)
{
    mpz_t x, mark, product, gap;
    mpz_inits(x, mark, product, gap, NULL);
    mpz_set_ui(product, 1);
    mpz_set_ui(divisor, 1);
    for (unsigned long step = 1; step <= steps && mpz_cmp_ui(divisor, 1) == 0; step++) {
        mpz_mul(x, x, x);
        mpz_add_ui(x, x, c);
        mpz_mod(x, x, n);
        mpz_sub(gap, x, mark);
        mpz_mul(product, product, gap);
        mpz_mod(product, product, n);
        if (step % steps_per_gcd == 0)
            mpz_gcd(divisor, product, n);
        if ((step & (step - 1)) == 0)
            mpz_set(mark, x);
    }
    mpz_clears(x, mark, product, gap, NULL);
}

/* Whether a proper divisor of the composite n was found. */
static bool split(mpz_t divisor, const mpz_t n, unsigned long steps)
{
    /* All the factors can fall in one gcd, or even one step: then go singly, with other maps. */
    rho(divisor, n, 1, steps, RHO_STEPS_PER_GCD);
    for (unsigned long c = 1; mpz_cmp(divisor, n) == 0; c++)
        rho(divisor, n, c, steps, 1);
    return mpz_cmp_ui(divisor, 1) > 0;
}

/* No composite word is a probable prime to GMP. */
static void take_or_set_aside(run_t *run, factors_t *factors, const mpz_t probable_prime)
{
    if (mpz_fits_ulong_p(probable_prime)) {
        take(run, factors, probable_prime);
        return;
    }
    assert(factors->unproved_count < COUNT_OF(factors->unproved));
    mpz_ptr copy = run_integer(run);
    mpz_set(copy, probable_prime);
    factors->unproved[factors->unproved_count++] = copy;
}

static void take_large_primes(run_t *run, factors_t *factors, const mpz_t cofactor, unsigned steps)
{
    if (mpz_cmp_ui(cofactor, 1) == 0 || mpz_sizeinbase(cofactor, 2) > FACTORS_MAX_COFACTOR_BITS ||
        !run_alive(run))
        return;
    if (mpz_probab_prime_p(cofactor, 1)) {
        take_or_set_aside(run, factors, cofactor);
        return;
    }
    mpz_ptr divisor = run_integer(run);
    mpz_ptr quotient = run_integer(run);
    if (split(divisor, cofactor, steps)) {
        mpz_divexact(quotient, cofactor, divisor);
        take_large_primes(run, factors, divisor, steps);
        take_large_primes(run, factors, quotient, steps);
    }
}

static int compare_integers(const void *x, const void *y)
{
    return mpz_cmp(*(const mpz_ptr *)x, *(const mpz_ptr *)y);
}

static void sort(factors_t *factors)
{
    if (factors->count > 1)
        qsort((void *)factors->primes, factors->count, sizeof(mpz_ptr), compare_integers);
}

void factors_multiply(mpz_t product, mpz_ptr const *primes, size_t count)
{
    mpz_set_ui(product, 1);
    for (size_t i = 0; i < count; i++)
        mpz_mul(product, product, primes[i]);
}

void factors_add(run_t *run, factors_t *factors, const mpz_t prime)
{
    take(run, factors, prime);
    sort(factors);
}

static void search(run_t *run, factors_t *factors, unsigned steps)
{
    take_small_primes(run, factors);
    take_large_primes(run, factors, least_root(run, factors->rest), steps);
    sort(factors);
}

static void factor_word(run_t *run, factors_t *factors, uint64_t x)
{
    factors_init(run, factors, WORD_AS_MPZ(x), 0);
    search(run, factors, RHO_STEPS);
}

uint64_t factors_largest(run_t *run, uint64_t x)
{
    factors_t factors;
    factor_word(run, &factors, x);
    uint64_t largest = factors.count ? mpz_get_ui(factors.primes[factors.count - 1]) : 1;
    factors_clear(&factors);
    return largest;
}

static void take_primes_of_base(run_t *run, factors_t *factors)
{
    const sparse_t *sparse = &run->setup.number->sparse;
    if (sparse->count < 2 || sparse->divisor)
        return;
    factors_t base;
    factor_word(run, &base, sparse->base);
    for (size_t i = 0; i < base.count; i++)
        take(run, factors, base.primes[i]);
    factors_clear(&base);
}

static bool take_given_primes(run_t *run, factors_t *factors)
{
    const params_t *params = run->setup.params;
    for (size_t i = 0; i < params->prime_count; i++) {
        if (!word_is_prime(params->primes[i]) || !mpz_divisible_ui_p(factors->m, params->primes[i]))
            return false;
        take(run, factors, WORD_AS_MPZ(params->primes[i]));
    }
    return true;
}

bool factors_find(run_t *run, factors_t *factors, int side, bool even, factors_enough_fn *enough)
{
    factors_init(run, factors, run->n, side);
    if (even)
        take(run, factors, WORD_AS_MPZ(2));
    if (params_has(run->setup.params, PARAM_PRIMES))
        return take_given_primes(run, factors);
    take_primes_of_base(run, factors);
    if (!enough(run, factors))
        search(run, factors, run->setup.rho_steps ? run->setup.rho_steps : RHO_STEPS);
    return true;
}
