/* Values stay exact while they are short, as exponents and divisors must be. Dividing by d turns a
 * remainder mod m*d into one mod m, so the modulus starts out as a multiple of every divisor. */
#include "common/number/modular.h"

#include "common/base/memory.h"
#include "common/number/primes.h"
#include "common/number/special.h"
#include "common/number/word.h"

#include <math.h>
#include <stdlib.h>

#define MAX_STEPS 100
#define MAX_EXACT_DIGITS 2000

/* The most factors of a factorial, and the largest n of n#, that take about a millisecond. */
#define MAX_FACTORS 20000
#define MAX_PRIMORIAL 200000

/* The relative error that one step adds to a size, generously; and the most doubt of any use. */
#define ROUNDING 1e-14
#define MAX_DOUBT 1e-3

typedef struct {
    mpz_t modulus;
    mpz_t spare;   /* the part of the modulus that divisions may still use up */
    mpz_t lacking; /* a divisor that it did not hold, or 1 */
    const expr_values_t *values;
    bool is_patient;  /* it may take long, and need not know sizes or signs */
    bool is_fraction; /* a division has proved not to be exact */
} moduli_t;

static void measure(modular_t *x)
{
    long exponent = 0;
    double mantissa = fabs(mpz_get_d_2exp(&exponent, x->value));
    x->sign = mpz_sgn(x->value);
    x->size = x->sign ? log10(mantissa) + (double)exponent * log10(2) : 0;
    x->doubt = 0;
}

/* Ends each step. */
static bool settle(modular_t *x, const moduli_t *moduli)
{
    if (x->is_exact)
        measure(x);
    x->doubt += ROUNDING * (1 + x->size);
    x->is_exact = x->is_exact && x->size <= MAX_EXACT_DIGITS;
    if (!x->is_exact)
        mpz_mod(x->value, x->value, moduli->modulus);
    return moduli->is_patient || x->doubt <= MAX_DOUBT;
}

static void negate(modular_t *x)
{
    mpz_neg(x->value, x->value);
    x->sign = -x->sign;
}

static void add(modular_t *x, const modular_t *y)
{
    mpz_add(x->value, x->value, y->value);
    x->is_exact = x->is_exact && y->is_exact;
    if (x->is_exact)
        return;
    const modular_t *larger = y->sign && (!x->sign || y->size > x->size) ? y : x;
    double growth = 1 + x->sign * y->sign * pow(10, -fabs(x->size - y->size));
    x->sign = larger->sign;
    x->size = larger->size + log10(fmax(growth, MAX_DOUBT));
    x->doubt = growth < MAX_DOUBT ? 1 : (x->doubt + y->doubt) / fmin(growth, 1);
}

static void multiply(modular_t *x, const modular_t *y)
{
    mpz_mul(x->value, x->value, y->value);
    x->sign *= y->sign;
    x->is_exact = (x->is_exact && y->is_exact) || x->sign == 0;
    x->size += y->size;
    x->doubt += y->doubt;
}

static bool divide(modular_t *x, const modular_t *y, moduli_t *moduli)
{
    moduli->is_fraction = y->is_exact && y->sign == 0;
    if (!y->is_exact || y->sign == 0)
        return false;
    if (!x->is_exact && !mpz_divisible_p(moduli->spare, y->value)) {
        mpz_abs(moduli->lacking, y->value);
        return false;
    }
    moduli->is_fraction = !mpz_divisible_p(x->value, y->value);
    if (moduli->is_fraction)
        return false;
    if (!x->is_exact) {
        mpz_divexact(moduli->spare, moduli->spare, y->value);
        mpz_divexact(moduli->modulus, moduli->modulus, y->value);
        mpz_abs(moduli->modulus, moduli->modulus);
    }
    mpz_divexact(x->value, x->value, y->value);
    x->sign *= y->sign;
    x->size -= y->size;
    x->doubt += y->doubt;
    return true;
}

static bool raise_to(modular_t *x, const modular_t *y, const moduli_t *moduli)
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
        mpz_powm_ui(x->value, x->value, exponent, moduli->modulus);
    return true;
}

static bool repunit(modular_t *x, const moduli_t *moduli)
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
        mpz_mul_ui(wider, moduli->modulus, 9);
        mpz_set_ui(x->value, 10);
        mpz_powm_ui(x->value, x->value, length, wider);
        mpz_clear(wider);
    }
    mpz_tdiv_q_ui(x->value, x->value, 9);
    return true;
}

static bool factorial(modular_t *x, uint64_t n, uint64_t k, const moduli_t *moduli)
{
    /* The first factors of a long n! settle it if they make 0. */
    bool is_cut = !moduli->is_patient && n / k > MAX_FACTORS;
    special_factorial_mod(x->value, is_cut ? n % k + k * MAX_FACTORS : n, k, moduli->modulus);
    return !is_cut || mpz_sgn(x->value) == 0;
}

static bool primorial(modular_t *x, uint64_t n, const moduli_t *moduli)
{
    if (!moduli->is_patient) {
        if (n > MAX_PRIMORIAL)
            return false;
        long double size = 0;
        primes_t *primes = primes_open(2, n);
        for (uint64_t p; (p = primes_next(primes));)
            size += log10((double)p);
        primes_close(primes);
        x->size = (double)size;
    }
    special_primorial_mod(x->value, n, moduli->modulus);
    return true;
}

static bool cyclotomic(modular_t *x, const modular_t *y, const moduli_t *moduli)
{
    cyclotomic_t phi = special_cyclotomic(mpz_get_ui(x->value));
    bool is_unit = y->is_exact && mpz_cmpabs_ui(y->value, 1) <= 0;
    x->is_exact = is_unit || (y->is_exact && (double)phi.k * y->size <= MAX_EXACT_DIGITS);
    mpz_set(x->value, y->value);
    if (x->is_exact) {
        special_cyclotomic_value(x->value, &phi);
        return true;
    }
    /* Each of up to 512 parts is a power, which is slow where the modulus is long. */
    bool is_slow = mpz_size(moduli->modulus) << phi.count > 256;
    if (!moduli->is_patient && (is_slow || (!y->is_exact && y->size < 1)))
        return false;
    x->sign = phi.degree % 2 ? y->sign : 1;
    x->size = special_cyclotomic_size(&phi, y->sign, y->size);
    x->doubt = (double)phi.k * y->doubt;
    return special_cyclotomic_mod(x->value, &phi, moduli->modulus);
}

static bool call(char op, modular_t *x, const moduli_t *moduli)
{
    const modular_t *y = x + 1;
    if (!x->is_exact || (op == EXPR_FACTORIAL && !y->is_exact))
        return false;
    if (op == EXPR_CYCLOTOMIC)
        return cyclotomic(x, y, moduli);
    uint64_t n = mpz_get_ui(x->value), k = op == EXPR_FACTORIAL ? mpz_get_ui(y->value) : 1;
    x->size = op == EXPR_FACTORIAL ? special_factorial_size(n, k)
              : op == EXPR_PRIMORIAL
                  ? special_primorial_size(n)
                  : special_lucas_size(n) - (op == EXPR_LUCAS ? 0 : log10(5) / 2);
    x->is_exact = x->size <= MAX_EXACT_DIGITS;
    if (x->is_exact)
        expr_call(op, x->value, y->value);
    else if (op == EXPR_FACTORIAL)
        return factorial(x, n, k, moduli);
    else if (op == EXPR_PRIMORIAL)
        return primorial(x, n, moduli);
    else
        special_fibonacci_mod(x->value, n, op == EXPR_LUCAS, moduli->modulus);
    return true;
}

static bool take_step(const expr_step_t *step, modular_t *x, moduli_t *moduli)
{
    modular_t *y = x + 1;
    switch (step->op) {
    case EXPR_DECIMAL:
        expr_read_decimal(x->value, step);
        x->is_exact = true;
        return true;
    case EXPR_VARIABLE:
        mpz_set_si(x->value, expr_value_of(step, moduli->values));
        x->is_exact = true;
        return true;
    case EXPR_NEGATE:
        negate(x);
        return true;
    case EXPR_REPUNIT:
        return repunit(x, moduli);
    case '^':
        return raise_to(x, y, moduli);
    case '/':
        return divide(x, y, moduli);
    case '*':
        multiply(x, y);
        return true;
    case '-':
        negate(y);
        add(x, y);
        return true;
    case '+':
        add(x, y);
        return true;
    default:
        return call(step->op, x, moduli);
    }
}

/* Leaves the result at the bottom of the stack. */
static bool run_steps(modular_t *stack, const expr_t *expr, moduli_t *moduli)
{
    bool ok = true;
    for (const expr_step_t *step = expr->steps; ok && step < expr->steps + expr->count; step++)
        ok = take_step(step, &stack[step->slot], moduli) && settle(&stack[step->slot], moduli);
    return ok;
}

/* Starts again with a larger modulus for each divisor that it meets. */
static bool run(modular_t *stack, const expr_t *expr, const mpz_t modulus, moduli_t *moduli)
{
    mpz_t divisors;
    mpz_inits(moduli->modulus, moduli->spare, moduli->lacking, NULL);
    mpz_init_set_ui(divisors, 1);
    bool ok = false;
    do {
        mpz_mul(moduli->modulus, modulus, divisors);
        mpz_set(moduli->spare, divisors);
        mpz_set_ui(moduli->lacking, 1);
        ok = run_steps(stack, expr, moduli);
        mpz_mul(divisors, divisors, moduli->lacking);
    } while (mpz_cmp_ui(moduli->lacking, 1) != 0 &&
             mpz_sizeinbase(divisors, 10) <= MAX_EXACT_DIGITS);
    mpz_clears(moduli->modulus, moduli->spare, moduli->lacking, divisors, NULL);
    return ok;
}

static bool evaluate(modular_t *remainder, const expr_t *expr, const mpz_t modulus,
                     moduli_t *moduli)
{
    modular_t *stack = mem_alloc(expr->depth + 1, sizeof *stack);
    for (size_t i = 0; i < expr->depth; i++)
        mpz_init(stack[i].value);
    bool ok = run(stack, expr, modulus, moduli);
    mpz_clear(remainder->value);
    *remainder = stack[0];
    for (size_t i = 1; i < expr->depth; i++)
        mpz_clear(stack[i].value);
    free(stack);
    return ok;
}

bool expr_evaluate_modular(modular_t *remainder, const expr_t *expr, const mpz_t modulus)
{
    return expr->count <= MAX_STEPS && evaluate(remainder, expr, modulus, &(moduli_t){0});
}

bool expr_measure(expr_measure_t *measure, const expr_t *expr, const expr_values_t *values)
{
    modular_t result;
    mpz_init(result.value);
    bool ok = evaluate(&result, expr, WORD_AS_MPZ(1), &(moduli_t){.values = values});
    *measure = (expr_measure_t){result.sign, result.size, result.doubt};
    mpz_clear(result.value);
    return ok;
}

bool expr_remainder_mpz(mpz_t remainder, const expr_t *expr, const expr_values_t *values,
                        const mpz_t modulus)
{
    modular_t result;
    err_t ignored;
    moduli_t moduli = {.values = values, .is_patient = true};
    mpz_init(result.value);
    bool is_whole = evaluate(&result, expr, modulus, &moduli) ||
                    (!moduli.is_fraction && expr_evaluate(result.value, expr, values, &ignored));
    mpz_mod(remainder, result.value, modulus);
    mpz_clear(result.value);
    return is_whole;
}

bool expr_remainder(uint64_t *remainder, const expr_t *expr, const expr_values_t *values,
                    uint64_t p)
{
    mpz_t wide;
    mpz_init(wide);
    bool is_whole = expr_remainder_mpz(wide, expr, values, WORD_AS_MPZ(p));
    *remainder = mpz_get_ui(wide);
    mpz_clear(wide);
    return is_whole;
}
