#include "common/number/special.h"

#include "common/number/primes.h"

#include <assert.h>
#include <math.h>

/* Stirling's series, since lgamma() writes to a global. */
static double log_gamma(double x)
{
    double skipped = 1;
    while (x < 30)
        skipped *= x++;
    double y = 1 / (x * x);
    double tail = (1.0 / 12 - y * (1.0 / 360 - y * (1.0 / 1260 - y / 1680))) / x;
    return (x - 0.5) * log(x) - x + 0.5 * log(8 * atan(1)) + tail - log(skipped);
}

double special_factorial_size(uint64_t n, uint64_t k)
{
    if (n < 2)
        return 0;
    uint64_t count = (n - 1) / k + 1;
    double first = (double)(n - (count - 1) * k) / (double)k;
    return (double)count * log10((double)k) +
           (log_gamma(first + (double)count) - log_gamma(first)) / log(10);
}

double special_primorial_size(uint64_t n)
{
    return 1.000028 * (double)n / log(10); /* Dusart's bound on Chebyshev's function */
}

double special_lucas_size(uint64_t n)
{
    double size = (double)n * log10((1 + sqrt(5)) / 2);
    return size + log10(1 + pow(10, -2 * size));
}

static void multiply_mod(mpz_t x, uint64_t factor, const mpz_t modulus)
{
    mpz_mul_ui(x, x, factor);
    if (mpz_size(x) > mpz_size(modulus) + 8)
        mpz_mod(x, x, modulus);
}

void special_factorial_mod(mpz_t remainder, uint64_t n, uint64_t k, const mpz_t modulus)
{
    mpz_set_ui(remainder, 1);
    for (uint64_t factor = n ? (n - 1) % k + 1 : 1; factor <= n && mpz_sgn(remainder); factor += k)
        multiply_mod(remainder, factor, modulus);
    mpz_mod(remainder, remainder, modulus);
}

void special_primorial_mod(mpz_t remainder, uint64_t n, const mpz_t modulus)
{
    mpz_set_ui(remainder, 1);
    primes_t *primes = primes_open(2, n);
    for (uint64_t p; mpz_sgn(remainder) && (p = primes_next(primes));)
        multiply_mod(remainder, p, modulus);
    primes_close(primes);
    mpz_mod(remainder, remainder, modulus);
}

/* F(2j) = F(j)*L(j), F(2j+1) = F(j)^2 + F(j+1)^2 and L(j) = 2F(j+1) - F(j). */
void special_fibonacci_mod(mpz_t remainder, uint64_t n, bool lucas, const mpz_t modulus)
{
    mpz_t low, high, twice;
    mpz_inits(low, twice, NULL);
    mpz_init_set_ui(high, 1);
    for (int bit = 63 - __builtin_clzll(n | 1); bit >= 0; bit--) {
        mpz_mul_2exp(twice, high, 1);
        mpz_sub(twice, twice, low);
        mpz_mul(twice, twice, low);
        mpz_mul(high, high, high);
        mpz_addmul(high, low, low);
        if (n >> bit & 1) {
            mpz_add(twice, twice, high);
            mpz_swap(twice, high);
        }
        mpz_mod(low, twice, modulus);
        mpz_mod(high, high, modulus);
    }
    if (lucas) {
        mpz_neg(low, low);
        mpz_addmul_ui(low, high, 2);
    }
    mpz_mod(remainder, low, modulus);
    mpz_clears(low, high, twice, NULL);
}

cyclotomic_t special_cyclotomic(uint64_t k)
{
    assert(k >= 1 && k <= UINT32_MAX);
    cyclotomic_t phi = {.k = k, .degree = k, .radical = 1};
    for (uint64_t p = 2; k > 1; p += 1 + p % 2) {
        if (p * p > k)
            p = k;
        if (k % p != 0)
            continue;
        phi.primes[phi.count++] = p;
        phi.degree -= phi.degree / p;
        phi.radical *= p;
        while (k % p == 0)
            k /= p;
    }
    return phi;
}

uint64_t special_cyclotomic_exponent(const cyclotomic_t *phi, unsigned set)
{
    uint64_t d = phi->k;
    for (int i = 0; i < phi->count; i++)
        d /= set >> i & 1 ? phi->primes[i] : 1;
    return d;
}

/* `modulus` may be NULL. x becomes the dividend. */
static void cyclotomic_quotient(mpz_t x, mpz_t divisor, const cyclotomic_t *phi, mpz_srcptr modulus)
{
    mpz_t dividend, part;
    mpz_init_set_ui(dividend, 1);
    mpz_init(part);
    mpz_set_ui(divisor, 1);
    for (unsigned set = 1U << phi->count; set-- > 0;) {
        mpz_ptr product = __builtin_parity(set) ? divisor : dividend;
        if (modulus)
            mpz_powm_ui(part, x, special_cyclotomic_exponent(phi, set), modulus);
        else
            mpz_pow_ui(part, x, special_cyclotomic_exponent(phi, set));
        mpz_sub_ui(part, part, 1);
        mpz_mul(product, product, part);
        if (modulus)
            mpz_mod(product, product, modulus);
    }
    mpz_swap(x, dividend);
    mpz_clears(dividend, part, NULL);
}

/* Phi(k,1) is p where k is a power of the prime p, and Phi(k,-1) is p where k is twice one. */
static int64_t cyclotomic_at_unit(const cyclotomic_t *phi, int x)
{
    if (phi->k <= 2)
        return phi->k == 1 ? x - 1 : x + 1;
    bool is_prime =
        x > 0 ? phi->count == 1 : phi->radical == 2 || (phi->k % 4 == 2 && phi->count == 2);
    return is_prime ? (int64_t)phi->primes[phi->count - 1] : 1;
}

void special_cyclotomic_value(mpz_t x, const cyclotomic_t *phi)
{
    if (mpz_cmpabs_ui(x, 1) == 0) {
        mpz_set_si(x, cyclotomic_at_unit(phi, mpz_sgn(x)));
        return;
    }
    mpz_t divisor;
    mpz_init(divisor);
    cyclotomic_quotient(x, divisor, phi, NULL);
    mpz_divexact(x, x, divisor);
    mpz_clear(divisor);
}

bool special_cyclotomic_mod(mpz_t x, const cyclotomic_t *phi, const mpz_t modulus)
{
    mpz_t divisor;
    mpz_init(divisor);
    cyclotomic_quotient(x, divisor, phi, modulus);
    bool ok = mpz_invert(divisor, divisor, modulus);
    mpz_mul(x, x, divisor);
    mpz_mod(x, x, modulus);
    mpz_clear(divisor);
    return ok;
}

double special_cyclotomic_size(const cyclotomic_t *phi, int sign, double size)
{
    double total = (double)phi->degree * size;
    for (unsigned set = 0; set < 1U << phi->count; set++) {
        uint64_t d = special_cyclotomic_exponent(phi, set);
        double excess = log10(1 - (d % 2 ? sign : 1) * pow(10, -size * (double)d));
        total += __builtin_parity(set) ? -excess : excess;
    }
    return total;
}
