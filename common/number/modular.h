/* Evaluating an expression modulo a number, with no large integers. For this folder only. */
#pragma once

#include "common/number/expr.h"

typedef struct {
    mpz_t value;        /* congruent to the number */
    bool is_exact;      /* and equal to it */
    int sign;           /* of the number */
    double size, doubt; /* log10 of its absolute value, give or take the doubt */
} modular_t;

/* Only for an expression that expr_evaluate_symbolic has accepted. `remainder->value` is
 * initialised. It gives up on one that is long, whose large parts nearly cancel, that divides by a
 * large number, or that expr_evaluate would refuse. */
bool expr_evaluate_modular(modular_t *remainder, const expr_t *expr, const mpz_t modulus);
