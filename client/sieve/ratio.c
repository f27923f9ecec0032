#include "client/sieve/ratio.h"

static void set_word(ratio_t *x, int64_t word)
{
    x->word = word;
    x->is_word = true;
    x->has_denominator = false;
}

static bool set_if_small(ratio_t *x, __int128 value)
{
    if (value > LANES_FACTOR_MAX || value < -LANES_FACTOR_MAX)
        return false;
    set_word(x, (int64_t)value);
    return true;
}

void ratio_set_integer(const tray_t *tray, ratio_t *x, int64_t value)
{
    if (set_if_small(x, value))
        return;
    set_word(x, value / LANES_FACTOR_MAX);
    ratio_affine(tray, x, LANES_FACTOR_MAX, value % LANES_FACTOR_MAX);
}

void ratio_set_column(ratio_t *x, const lanes_column_t *column)
{
    x->numerator = *column;
    x->is_word = x->has_denominator = false;
}

void ratio_copy(ratio_t *x, const ratio_t *y)
{
    if (y->is_word)
        set_word(x, y->word);
    else
        *x = *y;
}

void ratio_spread(const tray_t *tray, ratio_t *x)
{
    if (x->is_word)
        tray->ops->scale(&x->numerator, x->word, &tray->one, &tray->moduli);
    x->is_word = false;
}

static void multiply_by(const tray_t *tray, lanes_column_t *x, const lanes_column_t *y)
{
    tray->ops->multiply(x, x, y, &tray->moduli);
}

void ratio_affine(const tray_t *tray, ratio_t *x, int64_t s, int64_t t)
{
    if (x->is_word && set_if_small(x, (__int128)s * x->word + t))
        return;
    ratio_spread(tray, x);
    if (t == 0)
        tray->ops->scale(&x->numerator, s, &x->numerator, &tray->moduli);
    else
        tray->ops->combine(&x->numerator, s, &x->numerator, t,
                           x->has_denominator ? &x->denominator : &tray->one, &tray->moduli);
}

static void divide_by(const tray_t *tray, ratio_t *x, const lanes_column_t *divisor)
{
    if (x->has_denominator)
        multiply_by(tray, &x->denominator, divisor);
    else
        x->denominator = *divisor;
    x->has_denominator = true;
}

void ratio_add(const tray_t *tray, ratio_t *x, int sign, ratio_t *y)
{
    if (y->is_word) {
        ratio_affine(tray, x, 1, sign * y->word);
        return;
    }
    ratio_spread(tray, x);
    if (x->has_denominator)
        multiply_by(tray, &y->numerator, &x->denominator);
    if (y->has_denominator) {
        multiply_by(tray, &x->numerator, &y->denominator);
        divide_by(tray, x, &y->denominator);
    }
    tray->ops->combine(&x->numerator, 1, &x->numerator, sign, &y->numerator, &tray->moduli);
}

void ratio_multiply(const tray_t *tray, ratio_t *x, const ratio_t *y)
{
    if (y->is_word) {
        ratio_affine(tray, x, y->word, 0);
        return;
    }
    if (x->is_word)
        tray->ops->scale(&x->numerator, x->word, &y->numerator, &tray->moduli);
    else
        multiply_by(tray, &x->numerator, &y->numerator);
    x->is_word = false;
    if (y->has_denominator)
        divide_by(tray, x, &y->denominator);
}

void ratio_divide(const tray_t *tray, ratio_t *x, ratio_t *y)
{
    if (x->is_word && y->is_word && y->word != 0 && x->word % y->word == 0) {
        x->word /= y->word;
        return;
    }
    ratio_spread(tray, x);
    ratio_spread(tray, y);
    if (y->has_denominator)
        multiply_by(tray, &x->numerator, &y->denominator);
    divide_by(tray, x, &y->numerator);
}

static void square(const tray_t *tray, ratio_t *x)
{
    if (x->is_word) {
        ratio_affine(tray, x, x->word, 0);
        return;
    }
    multiply_by(tray, &x->numerator, &x->numerator);
    if (x->has_denominator)
        multiply_by(tray, &x->denominator, &x->denominator);
}

void ratio_raise(const tray_t *tray, ratio_t *x, uint64_t exponent)
{
    if (exponent == 0) {
        set_word(x, 1);
        return;
    }
    ratio_t base;
    ratio_copy(&base, x);
    for (int bit = 62 - __builtin_clzll(exponent); bit >= 0; bit--) {
        square(tray, x);
        if (exponent >> bit & 1)
            ratio_multiply(tray, x, &base);
    }
}
