/* Expressions, compiled to steps for a stack. They can be evaluated in three ways: in full
 * (expr.c), symbolically (symbolic.c) and modulo a number (modular.h). Other folders call number.h.
 */
#pragma once

#include "common/base/err.h"
#include "common/number/sparse.h"

#include <stddef.h>

/* Each step can cost a full-size product, so their count is limited as well as their size. */
#define EXPR_MAX_STEPS 10000
#define EXPR_MAX_NESTING 100

/* A step is one of + - * / ^, or one of these. */
enum {
    EXPR_DECIMAL = '0',
    EXPR_NEGATE = '~',
    EXPR_REPUNIT = 'R',
};

typedef struct {
    char op;
    unsigned slot;      /* the result replaces stack[slot]; a second operand is in the slot above */
    const char *digits; /* of a decimal, inside the text, without leading zeros */
    size_t length;
} expr_step_t;

typedef struct {
    char *text; /* in plain ASCII */
    expr_step_t *steps;
    size_t count;
    size_t depth; /* the most values that the stack holds */
} expr_t;

/* Clear `expr` afterwards, even if this fails. */
bool expr_compile(expr_t *expr, const char *source, err_t *err);
void expr_clear(expr_t *expr);

/* What can be known of a value without any large arithmetic: its size, and perhaps its terms. */
typedef struct {
    bool has_terms;
    sparse_t terms;
    double size;   /* log10 of the absolute value, or more */
    uint64_t base; /* of the largest power that went into it, or 0 */
    double work;   /* of a whole expression: the sizes of all its steps, added up */
} symbolic_t;

/* Refuses an expression of which any part is past NUMBER_MAX_DIGITS. */
bool expr_evaluate_symbolic(symbolic_t *symbolic, const expr_t *expr, err_t *err);

void expr_read_decimal(mpz_t value, const expr_step_t *step);

/* Only for an expression that expr_evaluate_symbolic has accepted. */
bool expr_evaluate(mpz_t value, const expr_t *expr, err_t *err);

/* Sets the error for a number past NUMBER_MAX_DIGITS. */
bool expr_too_large(err_t *err);
