/* Small steps in exact integers that several tests take. */
#pragma once

#include <gmp.h>
#include <stdbool.h>
#include <stdint.h>

/* result = a*base^exponent. `result` must not be `a`. */
void integer_times_power(mpz_t result, const mpz_t a, uint64_t base, uint64_t exponent);

/* result += c */
void integer_add(mpz_t result, long c);

/* Whether x^2 - sum*x + product has whole roots. If so, `root` gets the larger. */
bool integer_quadratic_root(mpz_t root, const mpz_t sum, const mpz_t product);
