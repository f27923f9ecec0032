/* Seeing a number in the shape that a primality test asks for, however it was spelled.
 *
 * A number can have several shapes. Each call says whether it has that one, and if so fills in the
 * parameters, taking n as large as the shape allows. Other fields are 0. */
#pragma once

#include "common/number/number.h"

typedef struct {
    uint64_t base;
    uint64_t n; /* at least 1, except in shape_fermat */
    uint64_t m;
    mpz_t a;
    mpz_t d;
    int c; /* 1 or -1 */
} shape_t;

void shape_init(shape_t *shape);
void shape_clear(shape_t *shape);

/* 10^(2n+m) - d*10^n - 1, with m >= 1 and 1 <= d < 10^m. */
bool shape_nines(shape_t *shape, const number_t *number);

/* 10^(2n+m-1) + d*10^n + 1, with m >= 1 and 1 <= d < 10^m. */
bool shape_zeros(shape_t *shape, const number_t *number);

/* a*base^(2n) + d*base^n + c, with a >= 1 and d not 0, in the base of the number's terms. */
bool shape_trinomial(shape_t *shape, const number_t *number);

/* d*base^n + c for the given base and c, where d >= 1 is of any size and no multiple of the base.
 * With base 2 and c = -1 it is Riesel's h*2^n-1, and a Mersenne number when d = 1. */
bool shape_linear(shape_t *shape, const number_t *number, uint64_t base, int c);

/* base^(2^n) + 1, for the given base. */
bool shape_fermat(shape_t *shape, const number_t *number, uint64_t base);
