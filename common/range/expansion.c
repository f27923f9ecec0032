/* The formula's steps are run on sums of monomials in place of numbers. Each operation leaves its
 * result in its first operand, and returns false when that is no such sum. */
#include "common/range/expansion.h"

#include "common/base/memory.h"
#include "common/number/terms.h"
#include "common/number/word.h"

#include <stdlib.h>
#include <string.h>

/* A formula that needs a deeper stack has no shape. */
#define MAX_DEPTH 16

/* For exponents, slopes and degrees. It is far past any number's size, and far from overflow. */
#define MAX_EXPONENT (INT64_C(1) << 30)

/* Every decimal of this length is a coefficient. */
#define WORD_DIGITS 18

static bool fit(int64_t *result, __int128 value, int64_t limit)
{
    *result = (int64_t)value;
    return value > -limit && value < limit;
}

static bool scale(int64_t *coeff, int64_t factor)
{
    return fit(coeff, (__int128)*coeff * factor, TERMS_COEFF_LIMIT);
}

static bool set_term(expansion_t *x, uint64_t radix, monomial_t term)
{
    x->radix = radix;
    x->divisor = 1;
    x->count = 1;
    x->terms[0] = term;
    return sparse_magnitude(term.coeff) < TERMS_COEFF_LIMIT;
}

static bool set_word(expansion_t *x, int64_t value)
{
    return set_term(x, 0, (monomial_t){.coeff = value});
}

static bool set_decimal(expansion_t *x, const expr_step_t *step)
{
    uint64_t value = 0;
    for (size_t i = 0; i < step->length; i++)
        value = 10 * value + (uint64_t)(step->digits[i] - '0');
    return step->length <= WORD_DIGITS + 1 && value < TERMS_COEFF_LIMIT &&
           set_word(x, (int64_t)value);
}

bool expansion_flatten(int64_t *value, const monomial_t *term, uint64_t radix)
{
    *value = term->coeff;
    for (int64_t exp = term->exp; exp > 0 && *value != 0; exp--) {
        if (!scale(value, (int64_t)radix))
            return false;
    }
    return term->exp >= 0;
}

/* Whether x is line[1]*n + line[0], in words. */
static bool to_line(int64_t line[2], const expansion_t *x)
{
    line[0] = line[1] = 0;
    for (const monomial_t *term = x->terms; term < x->terms + x->count; term++) {
        int64_t value;
        if (term->coeff == 0)
            continue;
        if (term->slope != 0 || term->degree > 1 || term->growth != GROWTH_PLAIN ||
            !expansion_flatten(&value, term, x->radix) ||
            !fit(&line[term->degree], (__int128)line[term->degree] + value, TERMS_COEFF_LIMIT))
            return false;
    }
    if (x->divisor == 1)
        return true;
    bool is_whole = line[0] % x->divisor == 0 && line[1] % x->divisor == 0;
    line[0] /= x->divisor;
    line[1] /= x->divisor;
    return is_whole;
}

static bool to_word(int64_t *value, const expansion_t *x)
{
    int64_t line[2];
    bool is_word = to_line(line, x) && line[1] == 0;
    *value = line[0];
    return is_word;
}

static bool add_term(expansion_t *x, monomial_t term)
{
    for (monomial_t *old = x->terms; old < x->terms + x->count; old++) {
        if (old->exp == term.exp && old->slope == term.slope && old->degree == term.degree &&
            old->growth == term.growth)
            return fit(&old->coeff, (__int128)old->coeff + term.coeff, TERMS_COEFF_LIMIT);
    }
    if (x->count == EXPANSION_MAX_TERMS)
        return false;
    x->terms[x->count++] = term;
    return true;
}

/* Moves every power into its coefficient, as the 3^5 of 3^5*2^n must be. */
static bool drop_radix(expansion_t *x)
{
    expansion_t flat = {.divisor = x->divisor};
    for (int i = 0; i < x->count; i++) {
        monomial_t term = x->terms[i];
        term.exp = 0;
        if (term.slope != 0 || !expansion_flatten(&term.coeff, &x->terms[i], x->radix) ||
            !add_term(&flat, term))
            return false;
    }
    *x = flat;
    return true;
}

static bool share_radix(expansion_t *x, expansion_t *y)
{
    if (x->radix && y->radix && x->radix != y->radix && !drop_radix(x) && !drop_radix(y))
        return false;
    x->radix = x->radix ? x->radix : y->radix;
    return true;
}

static bool scale_terms(expansion_t *x, int64_t factor)
{
    for (int i = 0; i < x->count; i++) {
        if (!scale(&x->terms[i].coeff, factor))
            return false;
    }
    return true;
}

static void reduce(expansion_t *x)
{
    uint64_t common = (uint64_t)x->divisor;
    for (int i = 0; i < x->count && common > 1; i++)
        common = word_gcd(common, sparse_magnitude(x->terms[i].coeff));
    if (common <= 1)
        return;
    x->divisor /= (int64_t)common;
    for (int i = 0; i < x->count; i++)
        x->terms[i].coeff /= (int64_t)common;
}

static bool add(expansion_t *x, expansion_t *y)
{
    bool ok = share_radix(x, y);
    if (x->divisor != y->divisor)
        ok = ok && scale_terms(x, y->divisor) && scale_terms(y, x->divisor) &&
             scale(&x->divisor, y->divisor);
    for (int i = 0; ok && i < y->count; i++)
        ok = add_term(x, y->terms[i]);
    return ok;
}

static bool multiply_terms(monomial_t *x, const monomial_t *y)
{
    bool is_tower = x->growth == GROWTH_TOWER || y->growth == GROWTH_TOWER;
    if ((x->growth && y->growth) || (is_tower && x->slope && y->slope) ||
        y->degree >= MAX_EXPONENT - x->degree)
        return false;
    x->growth = x->growth ? x->growth : y->growth;
    x->degree += y->degree;
    return scale(&x->coeff, y->coeff) && fit(&x->exp, x->exp + y->exp, MAX_EXPONENT) &&
           fit(&x->slope, x->slope + y->slope, MAX_EXPONENT);
}

static bool multiply(expansion_t *x, expansion_t *y)
{
    if (!share_radix(x, y) || !scale(&x->divisor, y->divisor))
        return false;
    monomial_t left[EXPANSION_MAX_TERMS];
    int count = x->count;
    memcpy(left, x->terms, (size_t)count * sizeof *left);
    x->count = 0;
    for (int i = 0; i < count; i++) {
        for (int j = 0; j < y->count; j++) {
            monomial_t term = left[i];
            if (!multiply_terms(&term, &y->terms[j]) || !add_term(x, term))
                return false;
        }
    }
    return true;
}

/* By a word, or by one term such as 3*10^n. */
static bool divide(expansion_t *x, expansion_t *y)
{
    int64_t word;
    if (to_word(&word, y))
        set_word(y, word);
    monomial_t *term = y->terms;
    if (y->count != 1 || term->coeff == 0 || term->degree || term->growth)
        return false;
    int64_t coeff = term->coeff;
    *term = (monomial_t){coeff < 0 ? -y->divisor : y->divisor, -term->exp, -term->slope};
    y->divisor = llabs(coeff);
    return multiply(x, y);
}

/* base^y, where y is a line in n, or a multiple of 2^n. */
static bool raise_word(expansion_t *x, uint64_t base, const expansion_t *y)
{
    monomial_t term = {.coeff = 1};
    int64_t line[2];
    if (!to_line(line, y)) {
        const monomial_t *only = y->terms;
        term.growth = GROWTH_TOWER;
        line[0] = 0;
        if (y->count != 1 || y->radix != 2 || y->divisor != 1 || only->slope != 1 || only->degree ||
            only->growth || !expansion_flatten(&line[1], only, 2) || line[1] <= 0)
            return false;
    }
    uint64_t power, radix = terms_root(base, &power);
    return fit(&term.exp, (__int128)line[0] * power, MAX_EXPONENT) &&
           fit(&term.slope, (__int128)line[1] * power, MAX_EXPONENT) && set_term(x, radix, term);
}

static bool raise_by_squaring(expansion_t *x, int64_t exponent)
{
    expansion_t square = *x, copy;
    bool ok = set_word(x, 1);
    for (; ok && exponent > 0; exponent /= 2) {
        copy = square;
        ok = exponent % 2 == 0 || multiply(x, &copy);
        copy = square;
        ok = ok && (exponent == 1 || multiply(&square, &copy));
    }
    return ok;
}

static bool raise_to(expansion_t *x, const expansion_t *y)
{
    int64_t word;
    if (to_word(&word, x) && word >= 2)
        return raise_word(x, (uint64_t)word, y);
    return to_word(&word, y) && word >= 0 && raise_by_squaring(x, word);
}

/* R(x) is (10^x-1)/9. */
static bool repunit(expansion_t *x)
{
    expansion_t length = *x;
    bool ok = raise_word(x, 10, &length) && add_term(x, (monomial_t){.coeff = -1});
    x->divisor = 9;
    return ok;
}

/* n! or n#, or that of a constant if it fits a word. */
static bool multiply_up_to(expansion_t *x, growth_t growth)
{
    int64_t line[2], product = 1;
    if (!to_line(line, x) || line[0] < 0)
        return false;
    if (line[1] != 0)
        return line[1] == 1 && line[0] == 0 &&
               set_term(x, 0, (monomial_t){.coeff = 1, .growth = growth});
    for (int64_t i = 2; i <= line[0]; i++) {
        if ((growth == GROWTH_FACTORIAL || word_is_prime((uint64_t)i)) && !scale(&product, i))
            return false;
    }
    return set_word(x, product);
}

static bool take_step(expansion_t *x, const expr_step_t *step, const expr_values_t *values)
{
    int64_t stride;
    switch (step->op) {
    case EXPR_DECIMAL:
        return set_decimal(x, step);
    case EXPR_VARIABLE:
        return *step->digits == 'n' ? set_term(x, 0, (monomial_t){.coeff = 1, .degree = 1})
                                    : set_word(x, expr_value_of(step, values));
    case EXPR_NEGATE:
        return scale_terms(x, -1);
    case EXPR_REPUNIT:
        return repunit(x);
    case EXPR_FACTORIAL:
        return to_word(&stride, x + 1) && stride == 1 && multiply_up_to(x, GROWTH_FACTORIAL);
    case EXPR_PRIMORIAL:
        return multiply_up_to(x, GROWTH_PRIMORIAL);
    case '+':
        return add(x, x + 1);
    case '-':
        return scale_terms(x + 1, -1) && add(x, x + 1);
    case '*':
        return multiply(x, x + 1);
    case '/':
        return divide(x, x + 1);
    case '^':
        return raise_to(x, x + 1);
    default:
        return false;
    }
}

static void demand_not_negative(expansion_span_t *span, const expansion_t *exponent)
{
    int64_t line[2];
    if (!to_line(line, exponent))
        return;
    if (line[0] < 0 && line[1] > 0)
        span->lo = MAX(span->lo, (line[1] - line[0] - 1) / line[1]);
    else if (line[0] < 0)
        span->hi = -1;
    else if (line[1] < 0)
        span->hi = MIN(span->hi, line[0] / -line[1]);
}

bool expansion_of(expansion_t *sum, expansion_span_t *span, const formula_t *formula,
                  const expr_values_t *values)
{
    const expr_t *expr = &formula->expr;
    *span = (expansion_span_t){0, INT64_MAX};
    if (expr->depth > MAX_DEPTH)
        return false;
    expansion_t stack[MAX_DEPTH];
    set_word(stack, 0);
    for (const expr_step_t *step = expr->steps; step < expr->steps + expr->count; step++) {
        if (step->op == '^' || step->op == EXPR_REPUNIT)
            demand_not_negative(span, &stack[step->slot + (step->op == '^')]);
        if (!take_step(&stack[step->slot], step, values))
            return false;
        reduce(&stack[step->slot]);
    }
    *sum = stack[0];
    return true;
}
