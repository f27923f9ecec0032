/* Writing a formula with its values put in, as a person would: 1000!-1, not 1000!+(-1). */
#include "common/base/memory.h"
#include "common/number/expr.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* How tightly a text holds together. */
typedef enum {
    BINDS_SUM,
    BINDS_PRODUCT,
    BINDS_POWER,
    BINDS_SUFFIX,
    BINDS_ATOM
} binding_t;

/* The text of a subexpression, less its sign. */
typedef struct {
    char *text;
    binding_t binding;
    bool negative;
    bool has_value; /* that fits a word */
    bool is_folded; /* the text is that value in decimal */
    int64_t value;
} piece_t;

static void rewrite(piece_t *x, char *text, binding_t binding)
{
    free(x->text);
    x->text = text;
    x->binding = binding;
    x->is_folded = false;
}

static void fold(piece_t *x, int64_t value)
{
    char *text = mem_printf("%" PRIu64, sparse_magnitude(value));
    free(x->text);
    *x = (piece_t){text, BINDS_ATOM, value < 0, true, true, value};
}

static void bracket(piece_t *x, binding_t least)
{
    if (x->binding < least)
        rewrite(x, mem_printf("(%s)", x->text), BINDS_ATOM);
}

static void write_sign(piece_t *x)
{
    if (!x->negative)
        return;
    bracket(x, BINDS_PRODUCT);
    rewrite(x, mem_printf("-%s", x->text), BINDS_SUM);
    x->negative = false;
}

/* An exponent, or what a function is applied to, is folded even if it has powers in it. */
static const char *argument(piece_t *x, binding_t least)
{
    if (x->has_value)
        fold(x, x->value);
    write_sign(x);
    bracket(x, least);
    return x->text;
}

static bool is_number(const piece_t *x, uint64_t magnitude)
{
    return x->is_folded && sparse_magnitude(x->value) == magnitude;
}

static void swap(piece_t *x, piece_t *y)
{
    piece_t kept = *x;
    *x = *y;
    *y = kept;
}

static void write_sum(piece_t *x, piece_t *y, bool subtract)
{
    y->negative ^= subtract;
    if (is_number(x, 0))
        swap(x, y);
    if (is_number(y, 0))
        return;
    write_sign(x);
    bracket(y, BINDS_PRODUCT);
    rewrite(x, mem_printf("%s%c%s", x->text, y->negative ? '-' : '+', y->text), BINDS_SUM);
}

static void write_product(piece_t *x, piece_t *y, char op)
{
    if (op == '*' && is_number(x, 1))
        swap(x, y);
    x->negative ^= y->negative;
    if (is_number(y, 1))
        return;
    bracket(x, BINDS_PRODUCT);
    bracket(y, BINDS_POWER);
    rewrite(x, mem_printf("%s%c%s", x->text, op, y->text), BINDS_PRODUCT);
}

static void write_power(piece_t *x, piece_t *y)
{
    write_sign(x);
    bracket(x, BINDS_SUFFIX);
    rewrite(x, mem_printf("%s^%s", x->text, argument(y, BINDS_ATOM)), BINDS_POWER);
}

static void write_step(char op, piece_t *x, piece_t *y)
{
    if (op == '+' || op == '-') {
        write_sum(x, y, op == '-');
    } else if (op == '*' || op == '/') {
        write_product(x, y, op);
    } else if (op == '^') {
        write_power(x, y);
    } else if (op == EXPR_FACTORIAL) {
        const char *k = y->has_value && y->value == 1 ? "" : argument(y, BINDS_ATOM);
        rewrite(x, mem_printf("%s!%s", argument(x, BINDS_ATOM), k), BINDS_SUFFIX);
    } else if (op == EXPR_PRIMORIAL) {
        rewrite(x, mem_printf("%s#", argument(x, BINDS_ATOM)), BINDS_SUFFIX);
    } else if (op == EXPR_CYCLOTOMIC) {
        write_sign(y);
        rewrite(x, mem_printf("Phi(%s,%s)", argument(x, BINDS_SUM), y->text), BINDS_ATOM);
    } else {
        rewrite(x, mem_printf("%c(%s)", op, argument(x, BINDS_SUM)), BINDS_ATOM);
    }
}

static bool small_power(int64_t *power, int64_t x, int64_t exponent)
{
    bool fits = exponent >= 0 && exponent < 64;
    for (*power = 1; fits && exponent > 0; exponent--)
        fits = !__builtin_mul_overflow(*power, x, power);
    return fits;
}

static bool small_result(int64_t *result, char op, int64_t x, int64_t y)
{
    if (op == '/' && y != 0 && x % y == 0)
        *result = x / y;
    else if (!(op == '+' && !__builtin_add_overflow(x, y, result)) &&
             !(op == '-' && !__builtin_sub_overflow(x, y, result)) &&
             !(op == '*' && !__builtin_mul_overflow(x, y, result)) &&
             !(op == '^' && small_power(result, x, y)))
        return false;
    return *result != INT64_MIN;
}

static void apply(char op, piece_t *x, piece_t *y)
{
    int64_t value = 0;
    bool has_value = x->has_value && y->has_value && small_result(&value, op, x->value, y->value);
    if (has_value && op != '^' && x->is_folded && y->is_folded) {
        fold(x, value);
        return;
    }
    write_step(op, x, y);
    x->has_value = has_value;
    x->value = value;
}

static void take_step(const expr_step_t *step, piece_t *x, const expr_values_t *values,
                      const char *kept)
{
    if (step->op == EXPR_VARIABLE && !strchr(kept, *step->digits)) {
        fold(x, expr_value_of(step, values));
    } else if (step->op == EXPR_DECIMAL && step->length <= 18) {
        int64_t value = 0;
        for (size_t i = 0; i < step->length; i++)
            value = 10 * value + (step->digits[i] - '0');
        fold(x, value);
    } else if (step->op == EXPR_DECIMAL || step->op == EXPR_VARIABLE) {
        free(x->text);
        *x = (piece_t){mem_printf("%.*s", (int)step->length, step->digits), BINDS_ATOM};
    } else if (step->op == EXPR_NEGATE) {
        x->negative = !x->negative;
        x->value = -x->value;
    } else if (step->op == '*' && !*kept && (is_number(x, 0) || is_number(x + 1, 0))) {
        fold(x, 0); /* not in a template, which would lose its letters */
    } else {
        apply(step->op, x, x + 1);
    }
}

char *expr_substitute_but(const expr_t *expr, const expr_values_t *values, const char *kept)
{
    piece_t *stack = mem_alloc(expr->depth + 1, sizeof *stack);
    for (const expr_step_t *step = expr->steps; step < expr->steps + expr->count; step++)
        take_step(step, &stack[step->slot], values, kept);
    write_sign(stack);
    char *text = stack[0].text;
    for (size_t i = 1; i < expr->depth; i++)
        free(stack[i].text);
    free(stack);
    return text;
}

char *expr_substitute(const expr_t *expr, const expr_values_t *values)
{
    return expr_substitute_but(expr, values, "");
}
