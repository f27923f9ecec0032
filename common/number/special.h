/* The functions of expressions: factorials, primorials, Fibonacci and Lucas numbers, and cyclotomic
 * polynomials. A size is log10 of a value. */
#pragma once

#include <gmp.h>
#include <stdbool.h>
#include <stdint.h>

/* Of n*(n-k)*(n-2k)*..., for k >= 1, to about 14 significant digits. */
double special_factorial_size(uint64_t n, uint64_t k);

/* Upper bounds: of n#, and of both F(n) and L(n). */
double special_primorial_size(uint64_t n);
double special_lucas_size(uint64_t n);

/* These take a product for each factor, and stop early once the remainder is 0.
 */
void special_factorial_mod(mpz_t remainder, uint64_t n, uint64_t k, const mpz_t modulus);
void special_primorial_mod(mpz_t remainder, uint64_t n, const mpz_t modulus);

/* F(n), or L(n) if `lucas`. */
void special_fibonacci_mod(mpz_t remainder, uint64_t n, bool lucas, const mpz_t modulus);

/* The k of Phi(k,x), which is below 2^32 and so has at most nine prime factors. */
typedef struct {
    uint64_t k;
    uint64_t degree;  /* Euler's phi(k) */
    uint64_t radical; /* the product of the primes */
    int count;
    uint64_t primes[9]; /* rising */
} cyclotomic_t;

cyclotomic_t special_cyclotomic(uint64_t k);

/* Phi(k,x) is a quotient of the numbers x^d-1, one for each set of k's primes, where d is k over
 * their product. Those of the sets of odd size are the divisors. */
uint64_t special_cyclotomic_exponent(const cyclotomic_t *phi, unsigned set);

/* x = Phi(k,x) */
void special_cyclotomic_value(mpz_t x, const cyclotomic_t *phi);

/* The same mod `modulus`. It gives up if that shares a factor with a divisor x^d-1. */
bool special_cyclotomic_mod(mpz_t x, const cyclotomic_t *phi, const mpz_t modulus);

/* The size of Phi(k,x), where x has this sign and size, and |x| >= 2. */
double special_cyclotomic_size(const cyclotomic_t *phi, int sign, double size);
