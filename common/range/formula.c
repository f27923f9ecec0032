#include "common/range/formula.h"

#include "common/base/memory.h"
#include "common/range/fractions.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static bool compile_in_small_letters(expr_t *expr, const char *source, const char *letters,
                                     err_t *err)
{
    char *small = mem_strdup(source);
    for (char *at = small; *at; at++)
        *at = (char)(*at >= 'A' && *at <= 'Z' ? *at - 'A' + 'a' : *at);
    bool ok = expr_compile_formula(expr, small, letters, err);
    free(small);
    return ok;
}

/* `text` is well formed, so a letter that is no variable belongs to R, F, L or Phi. */
static char *normalise(const char *text, const char *letters)
{
    char *normal = mem_alloc(2 * strlen(text) + 1, 1), *out = normal;
    for (bool follows_factor = false; *text; text++) {
        if (follows_factor && (*text == '(' || isalpha((unsigned char)*text)))
            *out++ = '*';
        *out++ = (char)(strchr("rflp", *text) ? toupper(*text) : *text);
        follows_factor = isdigit((unsigned char)*text) || *text == ')' || strchr(letters, *text);
    }
    return normal;
}

static bool has_n_only_as_primorial(const expr_t *expr)
{
    const expr_step_t *end = expr->steps + expr->count;
    for (const expr_step_t *step = expr->steps; step < end; step++) {
        bool is_n = step->op == EXPR_VARIABLE && *step->digits == 'n';
        if (is_n && (step + 1 == end || step[1].op != EXPR_PRIMORIAL))
            return false;
    }
    return expr_uses(expr, 'n');
}

bool formula_read(formula_t *formula, const char *source, const char *letters, err_t *err)
{
    *formula = (formula_t){0};
    if (!compile_in_small_letters(&formula->expr, source, letters, err))
        return false;
    char *normal = fractions_put_off(&formula->expr, letters);
    if (!normal)
        normal = normalise(formula->expr.text, letters);
    expr_clear(&formula->expr);
    bool ok = expr_compile_formula(&formula->expr, normal, letters, err);
    formula->needs_prime_n = ok && has_n_only_as_primorial(&formula->expr);
    if (ok && strlen(normal) > FORMULA_MAX_LENGTH)
        ok = err_set(err, ERR_INPUT, "it is too long: the limit is %d characters",
                     FORMULA_MAX_LENGTH);
    free(normal);
    return ok;
}

void formula_clear(formula_t *formula)
{
    expr_clear(&formula->expr);
    *formula = (formula_t){0};
}
