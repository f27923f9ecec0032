#include "common/range/fractions.h"

#include "common/base/memory.h"

#include <stdlib.h>
#include <string.h>

/* Far above the length of a formula, even with brackets round every part. */
#define MAX_LENGTH 10000

/* A subexpression. Each text may be the operand of anything. */
typedef struct {
    const char *text;
    const char *above, *below; /* the same as one fraction; `below` is NULL if it needs none */
} fraction_t;

typedef struct {
    char **texts; /* all that have been made */
    size_t count;
    bool has_moved, is_too_long;
} rewriting_t;

static const char *keep(rewriting_t *rewriting, char *text)
{
    rewriting->texts = (char **)mem_resize((void *)rewriting->texts, rewriting->count + 1,
                                           sizeof *rewriting->texts);
    rewriting->is_too_long |= strlen(text) > MAX_LENGTH;
    return rewriting->texts[rewriting->count++] = text;
}

static const char *join(rewriting_t *rewriting, const char *x, char op, const char *y)
{
    return keep(rewriting, mem_printf("(%s%c%s)", x, op, y));
}

/* NULL stands for 1. */
static const char *times(rewriting_t *rewriting, const char *x, const char *y)
{
    return !x ? y : !y ? x : join(rewriting, x, '*', y);
}

static fraction_t as_one_fraction(rewriting_t *rewriting, fraction_t x, char op, fraction_t y)
{
    if (op == '^')
        return (fraction_t){NULL, join(rewriting, x.above, op, y.text),
                            x.below ? join(rewriting, x.below, op, y.text) : NULL};
    if (op == '*' || op == '/')
        return (fraction_t){NULL, times(rewriting, x.above, op == '*' ? y.above : y.below),
                            times(rewriting, x.below, op == '*' ? y.below : y.above)};
    if (x.below && y.below && strcmp(x.below, y.below) == 0)
        return (fraction_t){NULL, join(rewriting, x.above, op, y.above), x.below};
    const char *left = times(rewriting, x.above, y.below);
    return (fraction_t){NULL, join(rewriting, left, op, times(rewriting, y.above, x.below)),
                        times(rewriting, x.below, y.below)};
}

/* Whether the result can be whole although an operand is not. */
static bool can_cancel(fraction_t x, char op, fraction_t y)
{
    if (op == '+' || op == '-')
        return x.below && y.below;
    return (op == '*' && x.below) || (op != '^' && y.below);
}

static fraction_t combine(rewriting_t *rewriting, fraction_t x, char op, fraction_t y)
{
    fraction_t result = as_one_fraction(rewriting, x, op, y);
    bool moves = can_cancel(x, op, y);
    rewriting->has_moved |= moves;
    result.text = moves ? join(rewriting, result.above, '/', result.below)
                        : join(rewriting, x.text, op, y.text);
    return result;
}

/* For a step that is no operator of arithmetic. */
static char *whole_text(const expr_step_t *step, const fraction_t *x)
{
    switch (step->op) {
    case EXPR_DECIMAL:
    case EXPR_VARIABLE:
        return mem_printf("%.*s", (int)step->length, step->digits);
    case EXPR_FACTORIAL:
        return mem_printf("(%s!%s)", x->text, x[1].text);
    case EXPR_PRIMORIAL:
        return mem_printf("(%s#)", x->text);
    case EXPR_CYCLOTOMIC:
        return mem_printf("Phi(%s,%s)", x->text, x[1].text);
    default:
        return mem_printf("%c(%s)", step->op, x->text);
    }
}

static void take_step(rewriting_t *rewriting, const expr_step_t *step, fraction_t *x)
{
    if (step->op == EXPR_NEGATE) {
        x->text = join(rewriting, "", '-', x->text);
        x->above = join(rewriting, "", '-', x->above);
    } else if (strchr("+-*/^", step->op)) {
        *x = combine(rewriting, *x, step->op, x[1]);
    } else {
        const char *text = keep(rewriting, whole_text(step, x));
        *x = (fraction_t){text, text};
    }
}

static char *without_spare_brackets(const char *text, const char *letters)
{
    expr_t expr;
    err_t ignored;
    bool ok = expr_compile_formula(&expr, text, letters, &ignored);
    char *tidy = ok ? expr_substitute_but(&expr, NULL, letters) : NULL;
    expr_clear(&expr);
    return tidy;
}

char *fractions_put_off(const expr_t *formula, const char *letters)
{
    rewriting_t rewriting = {0};
    fraction_t *stack = mem_alloc(formula->depth, sizeof *stack);
    for (size_t i = 0; i < formula->count && !rewriting.is_too_long; i++)
        take_step(&rewriting, &formula->steps[i], &stack[formula->steps[i].slot]);
    bool is_new = rewriting.has_moved && !rewriting.is_too_long;
    char *text = is_new ? without_spare_brackets(stack->text, letters) : NULL;
    while (rewriting.count > 0)
        free(rewriting.texts[--rewriting.count]);
    free((void *)rewriting.texts);
    free(stack);
    return text;
}
