/* Evaluating an expression symbolically: on terms and sizes, in place of large integers. */
#include "common/base/memory.h"
#include "common/number/expr.h"
#include "common/number/special.h"
#include "common/number/terms.h"
#include "common/number/word.h"

#include <math.h>
#include <stdlib.h>

/* A sum raised to more than this has too many terms. */
#define MAX_EXPANDED_POWER (SPARSE_MAX_TERMS - 1)

/* Every decimal of this length fits an unsigned word. */
#define WORD_DIGITS 19

/* A factorial, a Phi or the like costs about as much as this many products of its size. */
#define CALL_WORK 10

/* The state of one evaluation. */
typedef struct {
    const expr_values_t *values;
    bool keeps_quotients; /* even those that a word holds */
    bool has_flattened;   /* a quotient or a call, into a word */
    double work;
    err_t *err;
} evaluation_t;

bool expr_too_large(err_t *err)
{
    return err_set(err, ERR_INPUT, "too large: the limit is %d million digits",
                   NUMBER_MAX_DIGITS / 1000000);
}

static symbolic_t symbolic_word(int64_t value)
{
    double size = value == 0 ? 0 : log10((double)sparse_magnitude(value));
    return (symbolic_t){.has_terms = true, .terms = terms_constant(value), .size = size};
}

static symbolic_t symbolic_decimal(const expr_step_t *step)
{
    uint64_t head = 0;
    size_t used = 0;
    for (; used < step->length && used < WORD_DIGITS; used++)
        head = 10 * head + (uint64_t)(step->digits[used] - '0');
    if (used == step->length && head < TERMS_COEFF_LIMIT)
        return symbolic_word((int64_t)head);
    return (symbolic_t){.size = log10((double)head) + (double)(step->length - used)};
}

static bool to_word(int64_t *value, const symbolic_t *x)
{
    return x->has_terms && terms_to_word(value, &x->terms);
}

static bool flatten(symbolic_t *x)
{
    int64_t value;
    if (!to_word(&value, x))
        return false;
    x->terms = terms_constant(value);
    return true;
}

/* Brings both to one base, which for 2^3*10^100 is that of the larger. */
static bool share_base(symbolic_t *x, symbolic_t *y)
{
    if (!x->has_terms || !y->has_terms)
        return false;
    bool clash = x->terms.base != y->terms.base && !terms_are_constant(&x->terms) &&
                 !terms_are_constant(&y->terms);
    if (clash && !flatten(x->size < y->size ? x : y))
        return false;
    if (terms_are_constant(&x->terms))
        x->terms.base = y->terms.base;
    return true;
}

static bool share_divisor(symbolic_t *x, symbolic_t *y)
{
    uint64_t left = sparse_divisor(&x->terms), right = sparse_divisor(&y->terms);
    uint64_t common = left == right ? left : word_gcd(left, right);
    return terms_expand(&x->terms, right / common) && terms_expand(&y->terms, left / common);
}

static void negate(symbolic_t *x)
{
    for (int i = 0; i < x->terms.count; i++)
        x->terms.terms[i].coeff = -x->terms.terms[i].coeff;
}

static void add(symbolic_t *x, symbolic_t *y)
{
    x->has_terms = share_base(x, y) && share_divisor(x, y);
    for (int i = 0; x->has_terms && i < y->terms.count; i++)
        x->has_terms = terms_add(&x->terms, y->terms.terms[i].coeff, y->terms.terms[i].exp);
    x->size = fmax(x->size, y->size) + log10(1 + pow(10, -fabs(x->size - y->size)));
}

static void multiply(symbolic_t *x, symbolic_t *y)
{
    x->has_terms = share_base(x, y);
    sparse_t product = {.base = x->terms.base, .divisor = x->terms.divisor};
    x->has_terms = x->has_terms && terms_expand(&product, sparse_divisor(&y->terms));
    for (int i = 0; i < x->terms.count; i++) {
        for (int j = 0; x->has_terms && j < y->terms.count; j++) {
            sparse_term_t left = x->terms.terms[i], right = y->terms.terms[j];
            x->has_terms =
                terms_add(&product, (__int128)left.coeff * right.coeff, left.exp + right.exp);
        }
    }
    x->terms = product;
    x->size += y->size;
}

/* The divisor must divide x. */
static bool put_under(symbolic_t *x, int64_t divisor)
{
    sparse_t under = {.divisor = x->terms.divisor};
    bool fits = terms_expand(&under, sparse_magnitude(divisor));
    x->terms.divisor = under.divisor;
    if (divisor < 0)
        negate(x);
    return fits;
}

/* A division that is not exact, or is by zero, is left for the evaluation to refuse. */
static void divide(symbolic_t *x, const symbolic_t *y, evaluation_t *evaluation)
{
    int64_t dividend, divisor = 0;
    bool is_exact = x->has_terms && to_word(&divisor, y) && divisor != 0 &&
                    sparse_mod(&x->terms, sparse_magnitude(divisor)) == 0;
    if (is_exact && (!evaluation->keeps_quotients || terms_are_constant(&x->terms)) &&
        to_word(&dividend, x)) {
        evaluation->has_flattened |= !terms_are_constant(&x->terms);
        *x = symbolic_word(dividend / divisor);
        return;
    }
    x->has_terms = is_exact && put_under(x, divisor);
    x->is_nameless = true;
    if (y->has_terms)
        x->size = fmax(0, x->size - sparse_log10(&y->terms));
}

/* `role` is what the number is, such as "an exponent". */
static bool read_count(uint64_t *count, const symbolic_t *y, const char *role, err_t *err)
{
    int64_t value;
    if (!y->has_terms && y->size < 9)
        return err_set(err, ERR_INPUT, "a division in %s is not exact, or is too large", role);
    if (!to_word(&value, y))
        return expr_too_large(err);
    if (value < 0)
        return err_set(err, ERR_INPUT, "%s is negative", role);
    *count = (uint64_t)value;
    return true;
}

static void raise_word(symbolic_t *x, int64_t value, uint64_t exponent)
{
    int sign = value < 0 && exponent % 2 == 1 ? -1 : 1;
    if (sparse_magnitude(value) < 2 || exponent == 0) {
        *x = symbolic_word(value == 0 && exponent > 0 ? 0 : sign);
        return;
    }
    uint64_t power;
    x->base = terms_root(sparse_magnitude(value), &power);
    x->terms = (sparse_t){x->base, 1, {{sign, power * exponent}}};
    x->size = log10((double)sparse_magnitude(value)) * (double)exponent;
}

static void raise_to(symbolic_t *x, uint64_t exponent)
{
    int64_t value = 1;
    bool expand = x->has_terms && x->terms.count > 1 && exponent <= MAX_EXPANDED_POWER;
    if (exponent == 0 || (!expand && to_word(&value, x))) {
        raise_word(x, value, exponent);
    } else if (x->has_terms && x->terms.count == 1 && x->terms.terms[0].coeff == 1 &&
               !x->terms.divisor) {
        x->terms.terms[0].exp *= exponent;
        x->size *= (double)exponent;
    } else if (exponent <= MAX_EXPANDED_POWER) {
        symbolic_t factor = *x;
        while (--exponent > 0)
            multiply(x, &factor);
    } else {
        x->has_terms = false;
        x->size *= (double)exponent;
    }
}

static bool repunit(symbolic_t *x, evaluation_t *evaluation)
{
    uint64_t length = 0;
    if (!read_count(&length, x, "an exponent", evaluation->err))
        return false;
    if (length > (evaluation->keeps_quotients ? 1 : WORD_DIGITS)) {
        *x = (symbolic_t){.has_terms = true,
                          .terms = {10, 2, {{1, length}, {-1, 0}}, 9},
                          .is_nameless = true,
                          .size = (double)length - log10(9)};
        return true;
    }
    int64_t value = 0;
    while (length-- > 0)
        value = 10 * value + 1;
    *x = symbolic_word(value);
    evaluation->has_flattened = true;
    return true;
}

/* Makes the call itself if it is this small, so that the result can be an exponent or a
 * coefficient. */
static void finish_call(symbolic_t *x, char op, uint64_t first, int64_t second, double size,
                        evaluation_t *evaluation)
{
    *x = (symbolic_t){.size = size};
    evaluation->work += CALL_WORK * size;
    if (size > 2 * WORD_DIGITS)
        return;
    mpz_t value, other;
    mpz_init_set_ui(value, first);
    mpz_init_set_si(other, second);
    expr_call(op, value, other);
    if (mpz_cmpabs_ui(value, TERMS_COEFF_LIMIT) < 0)
        *x = symbolic_word(mpz_get_si(value));
    evaluation->has_flattened = true;
    mpz_clears(value, other, NULL);
}

/* With k = 2^i*p^j and y = +-x^(k/radical), Phi(k,x) is 1+y+...+y^(p-1) = (y^p-1)/(y-1). */
static symbolic_t cyclotomic_terms(const cyclotomic_t *phi, symbolic_t y, evaluation_t *evaluation)
{
    uint64_t p = phi->count ? phi->primes[phi->count - 1] : 1;
    symbolic_t one = symbolic_word(p == 1 ? -1 : 1);
    raise_to(&y, phi->k / phi->radical);
    if (p > 2 && phi->k % 2 == 0)
        negate(&y);
    if (p > SPARSE_MAX_TERMS) {
        symbolic_t minus_one = symbolic_word(-1), power = y;
        raise_to(&power, p);
        add(&power, &minus_one);
        minus_one = symbolic_word(-1);
        add(&y, &minus_one);
        divide(&power, &y, evaluation);
        return power;
    }
    symbolic_t sum = y;
    for (uint64_t i = 1; i < MAX(p, 2); i++) {
        symbolic_t factor = y, constant = one;
        if (i > 1)
            multiply(&sum, &factor);
        add(&sum, &constant);
    }
    sum.base = y.base;
    return sum;
}

static bool cyclotomic(symbolic_t *x, uint64_t k, const symbolic_t *y, evaluation_t *evaluation)
{
    /* The evaluation goes through y^k, and Phi(k,y) is within a factor of 4 of y^degree. */
    double unit = fmax(y->size, log10(2)), longest = (double)k * unit;
    if (longest > 3.0 * NUMBER_MAX_DIGITS)
        return expr_too_large(evaluation->err);
    cyclotomic_t phi = special_cyclotomic(k);
    double size = (double)phi.degree * unit + log10(4);
    int64_t value = 0;
    bool is_word = to_word(&value, y);
    symbolic_t terms = {0};
    if (phi.count <= 1 + (k % 2 == 0) && !(is_word && sparse_magnitude(value) < 2))
        terms = cyclotomic_terms(&phi, *y, evaluation);
    if (terms.has_terms) {
        *x = terms;
        x->size = size;
        x->is_nameless |= y->is_nameless;
        return true;
    }
    evaluation->work += CALL_WORK * longest;
    if (is_word)
        finish_call(x, EXPR_CYCLOTOMIC, k, value, size, evaluation);
    else
        *x = (symbolic_t){.size = size};
    return longest <= NUMBER_MAX_DIGITS || expr_too_large(evaluation->err);
}

static bool call(char op, symbolic_t *x, evaluation_t *evaluation)
{
    uint64_t n = 0, k = 1;
    if (!read_count(&n, x, "a function's argument", evaluation->err) ||
        (op == EXPR_FACTORIAL && !read_count(&k, x + 1, "the k of n!k", evaluation->err)))
        return false;
    if (k == 0 || (op == EXPR_CYCLOTOMIC && n == 0))
        return err_set(evaluation->err, ERR_INPUT, "the k of %s is 0", k ? "Phi(k,x)" : "n!k");
    if (op == EXPR_CYCLOTOMIC)
        return cyclotomic(x, n, x + 1, evaluation);
    double size = op == EXPR_FACTORIAL   ? special_factorial_size(n, k) * (1 + 1e-12)
                  : op == EXPR_PRIMORIAL ? special_primorial_size(n)
                                         : special_lucas_size(n);
    finish_call(x, op, n, (int64_t)k, size, evaluation);
    return true;
}

static bool combine(char op, symbolic_t *x, symbolic_t *y, evaluation_t *evaluation)
{
    if (op == '^') {
        uint64_t exponent = 0;
        if (!read_count(&exponent, y, "an exponent", evaluation->err))
            return false;
        raise_to(x, exponent);
        return true;
    }
    if (y->base != 0 && (x->base == 0 || y->size > x->size))
        x->base = y->base;
    x->is_nameless |= y->is_nameless;
    if (op == '-')
        negate(y);
    if (op == '*')
        multiply(x, y);
    else if (op == '/')
        divide(x, y, evaluation);
    else
        add(x, y);
    return true;
}

static bool take_step(const expr_step_t *step, symbolic_t *x, evaluation_t *evaluation)
{
    if (step->op == EXPR_DECIMAL)
        *x = symbolic_decimal(step);
    else if (step->op == EXPR_VARIABLE)
        *x = symbolic_word(expr_value_of(step, evaluation->values));
    else if (step->op == EXPR_NEGATE)
        negate(x);
    else if (step->op == EXPR_REPUNIT)
        return repunit(x, evaluation);
    else
        return expr_is_call(step->op) ? call(step->op, x, evaluation)
                                      : combine(step->op, x, x + 1, evaluation);
    return true;
}

static bool run_steps(symbolic_t *symbolic, const expr_t *expr, evaluation_t *evaluation)
{
    symbolic_t *stack = mem_alloc(expr->depth, sizeof *stack);
    bool ok = true;
    for (const expr_step_t *step = expr->steps; ok && step < expr->steps + expr->count; step++) {
        symbolic_t *x = &stack[step->slot];
        ok = take_step(step, x, evaluation);
        /* The margin admits the 10^100000000 of 10^100000000-1. */
        if (ok && x->size > NUMBER_MAX_DIGITS + 1e-6)
            ok = expr_too_large(evaluation->err);
        evaluation->work += x->size;
    }
    *symbolic = stack[0];
    symbolic->work = evaluation->work;
    free(stack);
    return ok;
}

/* Whether the constant has most of the digits, as in -2*10^7+333333333333333. */
static bool is_lopsided(const sparse_t *terms)
{
    if (terms_are_constant(terms) || terms->terms[terms->count - 1].exp > 0)
        return false;
    sparse_t top = {terms->base, 1, {terms->terms[0]}};
    uint64_t constant = sparse_magnitude(terms->terms[terms->count - 1].coeff);
    return constant > 9 && 2 * log10((double)constant) > sparse_log10(&top);
}

/* A small quotient is best taken as a word, as in R(3)*10^100+1, unless it is most of the number.
 */
bool expr_evaluate_symbolic(symbolic_t *symbolic, const expr_t *expr, const expr_values_t *values,
                            err_t *err)
{
    evaluation_t evaluation = {.values = values, .err = err};
    if (!run_steps(symbolic, expr, &evaluation))
        return false;
    if (!evaluation.has_flattened || !symbolic->has_terms || !is_lopsided(&symbolic->terms))
        return true;
    symbolic_t quotient;
    evaluation = (evaluation_t){.values = values, .keeps_quotients = true, .err = err};
    if (run_steps(&quotient, expr, &evaluation) && quotient.has_terms)
        symbolic->terms = quotient.terms;
    symbolic->is_nameless = true;
    return true;
}
