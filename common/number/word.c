#include "common/number/word.h"

uint64_t word_pow(uint64_t x, uint64_t exponent, uint64_t p)
{
    uint64_t result = 1 % p;
    for (; exponent; exponent /= 2) {
        if (exponent % 2)
            result = word_mul(result, x, p);
        x = word_mul(x, x, p);
    }
    return result;
}

uint64_t word_gcd(uint64_t x, uint64_t y)
{
    mp_limb_t limb = x;
    return x && y ? mpn_gcd_1(&limb, 1, y) : x | y;
}

bool word_is_prime(uint64_t n)
{
    /* For up to 24 rounds GMP runs the Baillie-PSW test alone. No composite word passes it. */
    return mpz_probab_prime_p(WORD_AS_MPZ(n), 24) != 0;
}
