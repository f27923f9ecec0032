/* Values stay exact while they are short, as exponents and divisors must be. Dividing by d turns a
 * remainder mod m*d into one mod m, so the modulus starts out as a multiple of every divisor. */
#include "common/number/remainder.h"

#include "common/base/memory.h"

#include <math.h>
#include <stdlib.h>

#define MAX_STEPS 100
#define MAX_EXACT_DIGITS 2000

/* The relative error that one step adds to a size, generously; and the most doubt that is of use.
 */
#define ROUNDING 1e-14
#define MAX_DOUBT 1e-3

typedef struct {
    mpz_t modulus;
    mpz_t spare;   /* the part of the modulus that divisions may still use up */
    mpz_t lacking; /* a divisor that it did not hold, or 1 */
} ring_t;

static void measure(remainder_t *x)
{
    long exponent = 0;
    double mantissa = fabs(mpz_get_d_2exp(&exponent, x->value));
    x->sign = mpz_sgn(x->value);
    x->size = x->sign ? log10(mantissa) + (double)exponent * log10(2) : 0;
    x->doubt = 0;
}

/* Ends each step. */
static bool settle(remainder_t *x, const ring_t *ring)
{
    if (x->is_exact)
        measure(x);
    x->doubt += ROUNDING * (1 + x->size);
    x->is_exact = x->is_exact && x->size <= MAX_EXACT_DIGITS;
    if (!x->is_exact)
        mpz_mod(x->value, x->value, ring->modulus);
    return x->doubt <= MAX_DOUBT;
}

static void negate(remainder_t *x)
{
    mpz_neg(x->value, x->value);
    x->sign = -x->sign;
}

static bool add(remainder_t *x, const remainder_t *y)
{
    mpz_add(x->value, x->value, y->value);
    x->is_exact = x->is_exact && y->is_exact;
    if (x->is_exact)
        return true;
    const remainder_t *larger = y->sign && (!x->sign || y->size > x->size) ? y : x;
    double growth = 1 + x->sign * y->sign * pow(10, -fabs(x->size - y->size));
    if (growth < MAX_DOUBT)
        return false;
    x->sign = larger->sign;
    x->size = larger->size + log10(growth);
    x->doubt = (x->doubt + y->doubt) / fmin(growth, 1);
    return true;
}

static void multiply(remainder_t *x, const remainder_t *y)
{
    mpz_mul(x->value, x->value, y->value);
    x->sign *= y->sign;
    x->is_exact = (x->is_exact && y->is_exact) || x->sign == 0;
    x->size += y->size;
    x->doubt += y->doubt;
}

static bool divide(remainder_t *x, const remainder_t *y, ring_t *ring)
{
    if (!y->is_exact || y->sign == 0)
        return false;
    if (!x->is_exact && !mpz_divisible_p(ring->spare, y->value)) {
        mpz_abs(ring->lacking, y->value);
        return false;
    }
    if (!mpz_divisible_p(x->value, y->value))
        return false;
    if (!x->is_exact) {
        mpz_divexact(ring->spare, ring->spare, y->value);
        mpz_divexact(ring->modulus, ring->modulus, y->value);
        mpz_abs(ring->modulus, ring->modulus);
    }
    mpz_divexact(x->value, x->value, y->value);
    x->sign *= y->sign;
    x->size -= y->size;
    x->doubt += y->doubt;
    return true;
}

static bool raise_to(remainder_t *x, const remainder_t *y, const ring_t *ring)
{
    if (!y->is_exact || !mpz_fits_ulong_p(y->value))
        return false;
    unsigned long exponent = mpz_get_ui(y->value);
    x->sign = exponent % 2 ? x->sign : 1;
    x->size *= (double)exponent;
    x->doubt *= (double)exponent;
    x->is_exact = exponent == 0 || (x->is_exact && x->size <= MAX_EXACT_DIGITS);
    if (x->is_exact)
        mpz_pow_ui(x->value, x->value, exponent);
    else
        mpz_powm_ui(x->value, x->value, exponent, ring->modulus);
    return true;
}

static bool repunit(remainder_t *x, const ring_t *ring)
{
    if (!x->is_exact || !mpz_fits_ulong_p(x->value))
        return false;
    unsigned long length = mpz_get_ui(x->value);
    x->is_exact = length <= MAX_EXACT_DIGITS;
    x->size = (double)length - log10(9);
    if (x->is_exact) {
        mpz_ui_pow_ui(x->value, 10, length);
    } else {
        mpz_t wider;
        mpz_init(wider);
        mpz_mul_ui(wider, ring->modulus, 9);
        mpz_set_ui(x->value, 10);
        mpz_powm_ui(x->value, x->value, length, wider);
        mpz_clear(wider);
    }
    mpz_tdiv_q_ui(x->value, x->value, 9);
    return true;
}

static bool combine(char op, remainder_t *x, remainder_t *y, ring_t *ring)
{
    if (op == '^')
        return raise_to(x, y, ring);
    if (op == '/')
        return divide(x, y, ring);
    if (op == '*') {
        multiply(x, y);
        return true;
    }
    if (op == '-')
        negate(y);
    return add(x, y);
}

/* Leaves the result at the bottom of the stack. */
static bool run_steps(remainder_t *stack, const expr_t *expr, ring_t *ring)
{
    size_t height = 0;
    bool ok = true;
    for (const expr_step_t *step = expr->steps; ok && step < expr->steps + expr->count; step++) {
        if (step->op == EXPR_DECIMAL) {
            expr_read_decimal(stack[height].value, step);
            stack[height++].is_exact = true;
        } else if (step->op == EXPR_NEGATE) {
            negate(&stack[height - 1]);
        } else if (step->op == EXPR_REPUNIT) {
            ok = repunit(&stack[height - 1], ring);
        } else {
            height--;
            ok = combine(step->op, &stack[height - 1], &stack[height], ring);
        }
        ok = ok && settle(&stack[height - 1], ring);
    }
    return ok;
}

/* Starts again with a larger modulus for each divisor that it meets. */
static bool run(remainder_t *stack, const expr_t *expr, const mpz_t modulus)
{
    ring_t ring;
    mpz_t divisors;
    mpz_inits(ring.modulus, ring.spare, ring.lacking, NULL);
    mpz_init_set_ui(divisors, 1);
    bool ok = false;
    do {
        mpz_mul(ring.modulus, modulus, divisors);
        mpz_set(ring.spare, divisors);
        mpz_set_ui(ring.lacking, 1);
        ok = run_steps(stack, expr, &ring);
        mpz_mul(divisors, divisors, ring.lacking);
    } while (mpz_cmp_ui(ring.lacking, 1) != 0 && mpz_sizeinbase(divisors, 10) <= MAX_EXACT_DIGITS);
    mpz_clears(ring.modulus, ring.spare, ring.lacking, divisors, NULL);
    return ok;
}

bool remainder_of(remainder_t *remainder, const expr_t *expr, const mpz_t modulus)
{
    if (expr->count > MAX_STEPS)
        return false;
    remainder_t *stack = mem_alloc(expr->depth, sizeof *stack);
    for (size_t i = 0; i < expr->depth; i++)
        mpz_init(stack[i].value);
    bool ok = run(stack, expr, modulus);
    mpz_clear(remainder->value);
    *remainder = stack[0];
    for (size_t i = 1; i < expr->depth; i++)
        mpz_clear(stack[i].value);
    free(stack);
    return ok;
}
