/* Expressions, compiled to steps for a stack. They can be evaluated in three ways: in full
 * (expr.c), symbolically (symbolic.c) and modulo a number (modular.c). A formula is an expression
 * with variables. For one without, other folders call number.h.
 */
#pragma once

#include "common/base/err.h"
#include "common/number/sparse.h"

#include <stddef.h>

/* Each step can cost a full-size product, so their count is limited as well as their size. */
#define EXPR_MAX_STEPS 10000
#define EXPR_MAX_NESTING 100
#define EXPR_MAX_CALLS 16 /* of ! # Phi F L */

/* A step is one of + - * / ^, or one of these. */
enum {
    EXPR_DECIMAL = '0',
    EXPR_NEGATE = '~',
    EXPR_VARIABLE = 'x',
    EXPR_REPUNIT = 'R',
    EXPR_FACTORIAL = '!', /* n!k, of two operands: n! is n!1, and n!! is n!2 */
    EXPR_PRIMORIAL = '#',
    EXPR_CYCLOTOMIC = 'P', /* Phi(k,x), of two operands */
    EXPR_FIBONACCI = 'F',
    EXPR_LUCAS = 'L',
};

typedef struct {
    char op;
    unsigned slot; /* the result replaces stack[slot]; a second operand is in the slot above */
    const char
        *digits; /* of a decimal, inside the text, without leading zeros; a variable's letter */
    size_t length;
} expr_step_t;

typedef struct {
    char *text; /* in plain ASCII */
    expr_step_t *steps;
    size_t count;
    size_t depth; /* the most values that the stack holds */
    int calls;    /* the steps that are ! # Phi F or L */
} expr_t;

/* Each is below 2^62 in size. Evaluators take NULL for an expression with no variables. */
typedef struct {
    int64_t n, d, m, a, b, c;
} expr_values_t;

/* Clear `expr` afterwards, even if this fails. */
bool expr_compile(expr_t *expr, const char *source, err_t *err);
void expr_clear(expr_t *expr);

/* The same for a formula, which may use the letters in `variables`, some of "ndmabc", and may leave
 * out the * next to a variable or a bracket, as in 2n or d(n+1). */
bool expr_compile_formula(expr_t *expr, const char *source, const char *variables, err_t *err);

bool expr_uses(const expr_t *expr, char variable);
int64_t expr_value_of(const expr_step_t *variable, const expr_values_t *values);

/* The text with the values put in and small parts worked out, such as 1000!-1. Free it. */
char *expr_substitute(const expr_t *expr, const expr_values_t *values);

/* The same, but the variables in `kept` stay as letters. */
char *expr_substitute_but(const expr_t *expr, const expr_values_t *values, const char *kept);

/* What can be known of a value without any large arithmetic: its size, and perhaps its terms. */
typedef struct {
    bool has_terms;
    sparse_t terms;   /* perhaps with a divisor, and not yet canonical */
    bool is_nameless; /* the terms serve for arithmetic, but are not the number's name */
    double size;      /* log10 of the absolute value, or more */
    uint64_t base;    /* of the largest power that went into it, or 0 */
    double work;      /* of a whole expression: the sizes of all its steps, added up */
} symbolic_t;

/* Refuses an expression of which any part is past NUMBER_MAX_DIGITS. */
bool expr_evaluate_symbolic(symbolic_t *symbolic, const expr_t *expr, const expr_values_t *values,
                            err_t *err);

void expr_read_decimal(mpz_t value, const expr_step_t *step);

static inline bool expr_is_call(char op)
{
    return op == EXPR_FACTORIAL || op == EXPR_PRIMORIAL || op == EXPR_CYCLOTOMIC ||
           op == EXPR_FIBONACCI || op == EXPR_LUCAS;
}

/* Takes such a step in full. The result replaces x, and y is the second operand if it has one. */
void expr_call(char op, mpz_t x, const mpz_t y);

/* Only for what expr_evaluate_symbolic has accepted. It fails if a division is not exact. */
bool expr_evaluate(mpz_t value, const expr_t *expr, const expr_values_t *values, err_t *err);

/* The remainder in [0, p), for any p >= 1, or false if the value is not whole. Only for what
 * expr_evaluate_symbolic has accepted. It takes a few microseconds, and a product for each factor
 * of a factorial or primorial. Only a divisor of thousands of digits, or a Phi whose parts share a
 * factor with p, makes it evaluate in full. */
bool expr_remainder(uint64_t *remainder, const expr_t *expr, const expr_values_t *values,
                    uint64_t p);
bool expr_remainder_mpz(mpz_t remainder, const expr_t *expr, const expr_values_t *values,
                        const mpz_t modulus);

typedef struct {
    int sign;
    double size, doubt; /* log10 of the absolute value, give or take the doubt */
} expr_measure_t;

/* Only for what expr_evaluate_symbolic has accepted. It takes a millisecond at most, and gives up
 * where large parts nearly cancel, or where a division is not exact or is by a large number. */
bool expr_measure(expr_measure_t *measure, const expr_t *expr, const expr_values_t *values);

/* Sets the error for a number past NUMBER_MAX_DIGITS. */
bool expr_too_large(err_t *err);
