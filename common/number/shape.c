#include "common/number/shape.h"

#include "common/base/memory.h"
#include "common/number/word.h"

void shape_init(shape_t *shape)
{
    *shape = (shape_t){0};
    mpz_inits(shape->a, shape->d, NULL);
}

void shape_clear(shape_t *shape)
{
    mpz_clears(shape->a, shape->d, NULL);
}

static void multiply_by_power(mpz_t x, uint64_t base, uint64_t exp)
{
    mpz_t power;
    mpz_init(power);
    mpz_ui_pow_ui(power, base, exp);
    mpz_mul(x, x, power);
    mpz_clear(power);
}

/* Moves the factors of the base from a non-zero d into n. */
static void gather_base(shape_t *shape)
{
    shape->n += mpz_remove(shape->d, shape->d, WORD_AS_MPZ(shape->base));
}

/* Moves factors of the base back from n into d, until n is at most `most`. */
static bool limit_n(shape_t *shape, uint64_t most)
{
    uint64_t n = MIN(shape->n, most);
    multiply_by_power(shape->d, shape->base, shape->n - n);
    shape->n = n;
    return n >= 1;
}

/* Empties the shape but for its base and c, and d = N - c. */
static void start(shape_t *shape, const number_t *number, uint64_t base, int c)
{
    shape->base = base;
    shape->n = shape->m = 0;
    shape->c = c;
    mpz_set_ui(shape->a, 0);
    mpz_set_si(shape->d, -c);
    mpz_add(shape->d, shape->d, number->value);
}

bool shape_linear(shape_t *shape, const number_t *number, uint64_t base, int c)
{
    start(shape, number, base, c);
    if (base < 2 || mpz_sgn(shape->d) <= 0)
        return false;
    gather_base(shape);
    return shape->n >= 1;
}

bool shape_fermat(shape_t *shape, const number_t *number, uint64_t base)
{
    if (!shape_linear(shape, number, base, 1) || mpz_cmp_ui(shape->d, 1) != 0 ||
        (shape->n & (shape->n - 1)) != 0)
        return false;
    shape->n = (uint64_t)__builtin_ctzll(shape->n);
    mpz_set_ui(shape->d, 0);
    return true;
}

/* 10^top + c*d*10^n + c, where 2n + m is the count of digits. */
static bool shape_decimal(shape_t *shape, const number_t *number, int c)
{
    start(shape, number, 10, c);
    if (number->digits < 3 || mpz_sgn(number->value) < 0 || !mpz_divisible_ui_p(shape->d, 10))
        return false;
    mpz_ui_pow_ui(shape->a, 10, c < 0 ? number->digits : number->digits - 1);
    mpz_sub(shape->d, shape->d, shape->a);
    mpz_mul_si(shape->d, shape->d, c);
    mpz_set_ui(shape->a, 0);
    if (mpz_sgn(shape->d) <= 0)
        return false;
    gather_base(shape);
    uint64_t above = number->digits - shape->n - sparse_digits_of(shape->d);
    if (!limit_n(shape, MIN(above, (number->digits - 1) / 2)))
        return false;
    shape->m = number->digits - 2 * shape->n;
    return true;
}

bool shape_nines(shape_t *shape, const number_t *number)
{
    return shape_decimal(shape, number, -1);
}

bool shape_zeros(shape_t *shape, const number_t *number)
{
    return shape_decimal(shape, number, 1);
}

/* The constant of 10^2+10-1 has swallowed its middle term, so that is found from the value. */
static bool has_middle(shape_t *shape, const number_t *number, int c)
{
    const sparse_t *terms = &number->sparse;
    sparse_t top = {terms->base, 1, {terms->terms[0]}};
    start(shape, number, terms->base, c);
    sparse_value(shape->a, &top);
    mpz_sub(shape->d, shape->d, shape->a);
    if (mpz_sgn(shape->d) == 0)
        return false;
    gather_base(shape);
    return limit_n(shape, top.terms[0].exp / 2);
}

bool shape_trinomial(shape_t *shape, const number_t *number)
{
    const sparse_t *terms = &number->sparse;
    if (terms->count < 2 || terms->divisor || terms->terms[0].coeff < 0)
        return false;
    sparse_term_t top = terms->terms[0], last = terms->terms[terms->count - 1];
    if (sparse_magnitude(last.coeff) == 1
            ? !has_middle(shape, number, (int)last.coeff)
            : !has_middle(shape, number, -1) && !has_middle(shape, number, 1))
        return false;
    mpz_set_si(shape->a, top.coeff);
    multiply_by_power(shape->a, shape->base, top.exp - 2 * shape->n);
    return true;
}
