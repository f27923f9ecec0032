/* Evaluating an expression symbolically: on terms and sizes, in place of large integers. */
#include "common/base/memory.h"
#include "common/number/expr.h"
#include "common/number/terms.h"

#include <math.h>
#include <stdlib.h>

/* A sum raised to more than this has too many terms. */
#define MAX_EXPANDED_POWER (SPARSE_MAX_TERMS - 1)

/* Every decimal of this length fits an unsigned word. */
#define WORD_DIGITS 19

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

static void negate(symbolic_t *x)
{
    for (int i = 0; i < x->terms.count; i++)
        x->terms.terms[i].coeff = -x->terms.terms[i].coeff;
}

static void add(symbolic_t *x, symbolic_t *y)
{
    x->has_terms = share_base(x, y);
    for (int i = 0; x->has_terms && i < y->terms.count; i++)
        x->has_terms = terms_add(&x->terms, y->terms.terms[i].coeff, y->terms.terms[i].exp);
    x->size = fmax(x->size, y->size) + log10(1 + pow(10, -fabs(x->size - y->size)));
}

static void multiply(symbolic_t *x, symbolic_t *y)
{
    x->has_terms = share_base(x, y);
    sparse_t product = {.base = x->terms.base};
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

/* A division that is not exact, or is by zero, is left for the evaluation to refuse. */
static void divide(symbolic_t *x, const symbolic_t *y)
{
    int64_t dividend, divisor;
    if (to_word(&dividend, x) && to_word(&divisor, y) && divisor != 0 && dividend % divisor == 0) {
        *x = symbolic_word(dividend / divisor);
        return;
    }
    x->has_terms = false;
    if (y->has_terms)
        x->size = fmax(0, x->size - sparse_log10(&y->terms));
}

static bool read_exponent(uint64_t *exponent, const symbolic_t *y, err_t *err)
{
    int64_t value;
    if (!y->has_terms && y->size < 9)
        return err_set(err, ERR_INPUT, "a division in an exponent is not exact, or is too large");
    if (!to_word(&value, y))
        return expr_too_large(err);
    if (value < 0)
        return err_set(err, ERR_INPUT, "an exponent is negative");
    *exponent = (uint64_t)value;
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
    } else if (x->has_terms && x->terms.count == 1 && x->terms.terms[0].coeff == 1) {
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

static bool repunit(symbolic_t *x, err_t *err)
{
    uint64_t length = 0;
    if (!read_exponent(&length, x, err))
        return false;
    int64_t value = 0;
    for (uint64_t i = 0; i < length && i < WORD_DIGITS; i++)
        value = 10 * value + 1;
    *x = length <= WORD_DIGITS ? symbolic_word(value)
                               : (symbolic_t){.size = (double)length - log10(9)};
    return true;
}

static bool combine(char op, symbolic_t *x, symbolic_t *y, err_t *err)
{
    if (op == '^') {
        uint64_t exponent = 0;
        if (!read_exponent(&exponent, y, err))
            return false;
        raise_to(x, exponent);
        return true;
    }
    if (y->base != 0 && (x->base == 0 || y->size > x->size))
        x->base = y->base;
    if (op == '-')
        negate(y);
    if (op == '*')
        multiply(x, y);
    else if (op == '/')
        divide(x, y);
    else
        add(x, y);
    return true;
}

bool expr_evaluate_symbolic(symbolic_t *symbolic, const expr_t *expr, err_t *err)
{
    symbolic_t *stack = mem_alloc(expr->depth, sizeof *stack);
    double work = 0;
    bool ok = true;
    for (const expr_step_t *step = expr->steps; ok && step < expr->steps + expr->count; step++) {
        symbolic_t *x = &stack[step->slot];
        if (step->op == EXPR_DECIMAL)
            *x = symbolic_decimal(step);
        else if (step->op == EXPR_NEGATE)
            negate(x);
        else
            ok = step->op == EXPR_REPUNIT ? repunit(x, err) : combine(step->op, x, x + 1, err);
        /* The margin admits the 10^100000000 of 10^100000000-1. */
        if (ok && x->size > NUMBER_MAX_DIGITS + 1e-6)
            ok = expr_too_large(err);
        work += x->size;
    }
    *symbolic = stack[0];
    symbolic->work = work;
    free(stack);
    return ok;
}
