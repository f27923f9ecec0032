/* Base 5 goes to the N > 2^128 that are (3^k+-1)/q for a word q, or Phi(k,3). The trinomials
 * 3^(2n)+-3^n+1 are left out, since their residues to base 3 are on record. Both kinds are known
 * by their size and two remainders, so N need not be at hand. */
#include "common/primality/fermat_base.h"

#include "common/number/number.h"
#include "common/number/quick.h"
#include "common/number/special.h"
#include "common/number/word.h"
#include "common/primality/fermat.h"

#include <math.h>

#define OTHER_BASE 5
#define LEAST_BITS 128
#define LOW_POWER 80 /* 3^80 is a little under 2^128 */
#define PRINT                                                                                      \
    ((UINT64_C(1) << 61) - 1) /* a prime: numbers that agree mod this are taken as equal */

typedef struct {
    double exponent; /* log3 N */
    uint64_t print;  /* N mod PRINT */
} sketch_t;

/* If q*N = 3^k + c, then q = c/N mod 3^LOW_POWER. */
static bool is_quotient(const sketch_t *n, const mpz_t remainder, const mpz_t low_modulus)
{
    mpz_t q;
    mpz_init(q);
    bool is_unit = mpz_invert(q, remainder, low_modulus);
    int c = mpz_fits_ulong_p(q) ? 1 : -1;
    if (c < 0)
        mpz_sub(q, low_modulus, q);
    uint64_t word = is_unit && mpz_fits_ulong_p(q) ? mpz_get_ui(q) : 0;
    mpz_clear(q);
    if (word < 2)
        return false;
    uint64_t k = (uint64_t)round(n->exponent + log((double)word) / log(3));
    return word_mul(word, n->print, PRINT) ==
           word_add(word_pow(3, k, PRINT), word_reduce(c, PRINT), PRINT);
}

static bool is_phi(const sketch_t *n, uint64_t k)
{
    cyclotomic_t phi = special_cyclotomic(k);
    if (phi.radical == 3 || phi.radical == 6)
        return false;
    mpz_t x;
    mpz_init_set_ui(x, 3);
    bool is_equal =
        special_cyclotomic_mod(x, &phi, WORD_AS_MPZ(PRINT)) && mpz_cmp_ui(x, n->print) == 0;
    mpz_clear(x);
    return is_equal;
}

/* NOLINTBEGIN(misc-no-recursion): each level gives k another prime */
static bool has_index(const sketch_t *n, uint64_t k, uint64_t degree, uint64_t below);

static bool has_index_with(const sketch_t *n, uint64_t k, uint64_t degree, uint64_t p)
{
    if (!word_is_prime(p))
        return false;
    for (k *= p, degree /= p - 1; !has_index(n, k, degree, p); k *= p, degree /= p) {
        if (degree % p != 0)
            return false;
    }
    return true;
}

/* Tries k*j for each j, made of primes under `below`, of which Euler's function is `degree`. */
static bool has_index(const sketch_t *n, uint64_t k, uint64_t degree, uint64_t below)
{
    if (degree == 1 && is_phi(n, k))
        return true;
    for (uint64_t d = 1; d * d <= degree && d + 1 < below; d++) {
        if (degree % d != 0)
            continue;
        uint64_t other = degree / d;
        if (has_index_with(n, k, degree, d + 1) ||
            (other > d && other + 1 < below && has_index_with(n, k, degree, other + 1)))
            return true;
    }
    return false;
}
/* NOLINTEND(misc-no-recursion) */

/* Phi(k,3) is 1 mod 3, and within a factor of 2 of 3^phi(k), where phi(k) is even. */
static bool is_cyclotomic(const sketch_t *n, const mpz_t remainder)
{
    double degree = 2 * round(n->exponent / 2);
    return mpz_fdiv_ui(remainder, 3) == 1 && fabs(n->exponent - degree) < 0.7 &&
           has_index(n, 1, (uint64_t)degree, UINT64_MAX);
}

/* `remainder` is congruent to N mod 3^LOW_POWER*PRINT, and `size` is log10 N. */
static long choose(const mpz_t remainder, double size)
{
    if (size < LEAST_BITS * log10(2))
        return FERMAT_BASE;
    sketch_t n = {size / log10(3), mpz_fdiv_ui(remainder, PRINT)};
    mpz_t low_modulus;
    mpz_init(low_modulus);
    mpz_ui_pow_ui(low_modulus, 3, LOW_POWER);
    bool is_blind = is_quotient(&n, remainder, low_modulus) || is_cyclotomic(&n, remainder);
    mpz_clear(low_modulus);
    return is_blind ? OTHER_BASE : FERMAT_BASE;
}

long fermat_base_of(const mpz_t n)
{
    long exponent = 0;
    double mantissa = mpz_get_d_2exp(&exponent, n);
    return mantissa > 0 ? choose(n, log10(mantissa) + (double)exponent * log10(2)) : FERMAT_BASE;
}

static long base_by_evaluating(const char *expression)
{
    number_t number;
    err_t ignored;
    number_init(&number);
    long base =
        number_parse(&number, expression, &ignored) ? fermat_base_of(number.value) : FERMAT_BASE;
    number_clear(&number);
    return base;
}

long fermat_base_of_text(const char *expression)
{
    mpz_t modulus, remainder;
    mpz_inits(modulus, remainder, NULL);
    mpz_ui_pow_ui(modulus, 3, LOW_POWER);
    mpz_mul_ui(modulus, modulus, PRINT);
    double size = 0;
    long base = quick_remainder(remainder, &size, expression, modulus)
                    ? choose(remainder, size)
                    : base_by_evaluating(expression);
    mpz_clears(modulus, remainder, NULL);
    return base;
}

bool fermat_base_add_residue(result_t *result, const number_t *number, long base,
                             const task_t *task, err_t *err)
{
    mpz_t residue;
    mpz_init(residue);
    result->has_res64 = fermat_test(residue, number->value, &number->sparse, base, task, err);
    result->res64 = fermat_res64(residue);
    result->base = base == FERMAT_BASE ? 0 : base;
    mpz_clear(residue);
    return result->has_res64;
}

bool fermat_base_restate(result_t *result, const number_t *number, long base, const task_t *task,
                         err_t *err)
{
    if (result->verdict != VERDICT_COMPOSITE || !result->has_res64 ||
        (result->base ? result->base : FERMAT_BASE) == base)
        return true;
    result_set_verdict(result, VERDICT_COMPOSITE, NULL); /* its reason named the other base */
    return fermat_base_add_residue(result, number, base, task, err);
}
