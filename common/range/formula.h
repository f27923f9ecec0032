/* A formula: an expression with variables, read once and then given values many times. */
#pragma once

#include "common/number/expr.h"

/* Characters, without spaces and with every * written. */
#define FORMULA_MAX_LENGTH 500

/* The variables of a user's formula, and those of a named form. */
#define FORMULA_USER_LETTERS "ndm"
#define FORMULA_FORM_LETTERS "ndmabc"

typedef struct {
    expr_t expr;        /* its text has no spaces, small variables, and every * written */
    bool needs_prime_n; /* its every n is an n#, so a composite n would only repeat a number */
} formula_t;

/* Reads UTF-8 in the spellings of spelling.h, with the variables in `letters` in either case, and
 * with products such as 2n and 2(n+1). Divisions may move: see fractions.h.
 * Clear `formula` afterwards, even if this fails. */
bool formula_read(formula_t *formula, const char *source, const char *letters, err_t *err);
void formula_clear(formula_t *formula);
