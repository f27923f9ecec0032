/* A number, mod each prime of a tray. It stays one exact word while it is small, as an exponent
 * must be. A division only multiplies the denominator, so no inverse is needed: if the number is
 * whole, each prime that divides it divides the numerator. */
#pragma once

#include "client/sieve/tray.h"

typedef struct {
    lanes_column_t numerator, denominator;
    int64_t word; /* at most LANES_FACTOR_MAX in size */
    bool is_word, has_denominator;
} ratio_t;

void ratio_set_integer(const tray_t *tray, ratio_t *x, int64_t value);
void ratio_set_column(ratio_t *x, const lanes_column_t *column);
void ratio_copy(ratio_t *x, const ratio_t *y);

/* Makes the numerator hold the number, if it was a word. */
void ratio_spread(const tray_t *tray, ratio_t *x);

/* x = s*x + t, for factors of at most LANES_FACTOR_MAX in size. */
void ratio_affine(const tray_t *tray, ratio_t *x, int64_t s, int64_t t);

/* x += sign*y, x *= y and x /= y. Adding and dividing spoil y. */
void ratio_add(const tray_t *tray, ratio_t *x, int sign, ratio_t *y);
void ratio_multiply(const tray_t *tray, ratio_t *x, const ratio_t *y);
void ratio_divide(const tray_t *tray, ratio_t *x, ratio_t *y);

void ratio_raise(const tray_t *tray, ratio_t *x, uint64_t exponent);
