#include "common/primality/integers.h"

#include <stdlib.h>

void integer_times_power(mpz_t result, const mpz_t a, uint64_t base, uint64_t exponent)
{
    mpz_ui_pow_ui(result, base, exponent);
    mpz_mul(result, result, a);
}

void integer_add(mpz_t result, long c)
{
    if (c < 0)
        mpz_sub_ui(result, result, (unsigned long)labs(c));
    else
        mpz_add_ui(result, result, (unsigned long)c);
}

bool integer_quadratic_root(mpz_t root, const mpz_t sum, const mpz_t product)
{
    mpz_t discriminant;
    mpz_init(discriminant);
    mpz_mul(discriminant, sum, sum);
    mpz_submul_ui(discriminant, product, 4);
    bool whole = mpz_perfect_square_p(discriminant);
    if (whole) {
        mpz_sqrt(discriminant, discriminant);
        mpz_add(root, sum, discriminant);
        mpz_divexact_ui(root, root, 2);
    }
    mpz_clear(discriminant);
    return whole;
}
