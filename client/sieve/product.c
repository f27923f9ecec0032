#include "client/sieve/product.h"

#include "common/number/primes.h"
#include "common/number/word.h"

/* In a shorter span it is quicker to test each number than to start listing primes. */
#define LISTING_MIN 256

/* A smaller factorial does not repay a list of primes for each bit of its exponents. */
#define FACTORING_MIN 4096

void product_settle(long_product_t *product)
{
    const tray_t *tray = product->tray;
    if (product->pending != 1)
        tray->ops->scale(product->column, product->pending, product->column, &tray->moduli);
    product->pending = 1;
}

void product_take_primes(long_product_t *product, uint64_t from, uint64_t to)
{
    if (to < from + LISTING_MIN) {
        for (uint64_t n = from; n <= to; n++)
            if (word_is_prime(n))
                product_take(product, n);
        return;
    }
    primes_t *primes = primes_open(from, to);
    for (uint64_t prime = 0; (prime = primes_next(primes)) != 0;)
        product_take(product, prime);
    primes_close(primes);
}

/* Legendre's formula for the power of a prime in n!. It is less than n/(prime - 1). */
static uint64_t exponent_in_factorial(uint64_t n, uint64_t prime)
{
    uint64_t exponent = 0;
    while (n >= prime)
        exponent += n /= prime;
    return exponent;
}

/* Raises all the primes to their powers together, from the high bits of the exponents down. */
static void take_prime_powers(long_product_t *product, uint64_t n)
{
    const tray_t *tray = product->tray;
    for (int bit = 63 - __builtin_clzll(n); bit >= 0; bit--) {
        product_settle(product);
        tray->ops->multiply(product->column, product->column, product->column, &tray->moduli);
        primes_t *primes = primes_open(2, (n >> bit) + 1);
        for (uint64_t prime = 0; (prime = primes_next(primes)) != 0;)
            if (exponent_in_factorial(n, prime) >> bit & 1)
                product_take(product, prime);
        primes_close(primes);
    }
}

void product_set_factorial(long_product_t *product, uint64_t n)
{
    *product->column = product->tray->one;
    product->pending = 1;
    if (n >= FACTORING_MIN)
        take_prime_powers(product, n);
    else
        for (uint64_t factor = 2; factor <= n; factor++)
            product_take(product, factor);
}
