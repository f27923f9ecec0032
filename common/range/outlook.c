#include "common/range/outlook.h"

#include "common/base/memory.h"
#include "common/primality/aprcl.h"
#include "common/range/cost.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Without APR-CL, the search for factors of N + 1 and N - 1 seldom fails up to this size. */
#define FACTORED_DIGITS 40

/* APR-CL at its limit, and the power of the digits by which its time grows. */
#define APRCL_SECONDS 1.0
#define APRCL_GROWTH 3.4

/* What a proof costs, in Fermat tests. One from N + 1 has two products to a bit, but in base 2. */
#define ONE_PRIME_TESTS 1.0
#define MINUS_TESTS 1.1
#define PLUS_TESTS 2.2

/* Next to n#, every prime needs a value of its own. */
#define PRIMORIAL_SLOWDOWN 4.3

unsigned outlook_any_shape_digits(void)
{
    return aprcl_is_built() ? APRCL_MAX_DIGITS : FACTORED_DIGITS;
}

/* The `side` below is 1 or -1 if N + side has the factors, and otherwise 0. */

static int side_of_terms(const sparse_t *number)
{
    if (number->count < 2)
        return 0;
    const sparse_term_t *last = &number->terms[number->count - 1];
    bool is_unit = last->exp == 0 && sparse_magnitude(last->coeff) == sparse_divisor(number);
    double known = (double)last[-1].exp * log10((double)number->base);
    return is_unit && 3 * known > sparse_log10(number) ? (last->coeff < 0 ? 1 : -1) : 0;
}

typedef enum {
    PART_SMALL,
    PART_SMOOTH,
    PART_OTHER
} outlook_part_t;

static outlook_part_t combine(char op, const outlook_part_t *x)
{
    switch (op) {
    case EXPR_DECIMAL:
    case EXPR_VARIABLE:
        return PART_SMALL;
    case EXPR_NEGATE:
        return x[0];
    case EXPR_FACTORIAL:
    case EXPR_PRIMORIAL:
        return PART_SMOOTH;
    case '^':
        return MAX(x[0], PART_SMOOTH);
    case '*':
    case '/':
        return MAX(x[0], x[1]);
    case '+':
    case '-':
        return x[0] == PART_SMALL && x[1] == PART_SMALL ? PART_SMALL : PART_OTHER;
    default:
        return PART_OTHER;
    }
}

/* For a product of powers, factorials and primorials, to which 1 or -1 is added last. */
static int side_of_formula(const sequence_t *row)
{
    const expr_t *expr = &row->formula->expr;
    const expr_step_t *last = &expr->steps[expr->count - 1];
    if (last->op != '+' && last->op != '-')
        return 0;
    const expr_step_t *unit = last - 1;
    int64_t value = unit->op == EXPR_VARIABLE
                        ? expr_value_of(unit, &row->values)
                        : unit->op == EXPR_DECIMAL && unit->length == 1 && *unit->digits == '1';
    if (llabs(value) != 1)
        return 0;
    outlook_part_t *stack = mem_alloc(expr->depth + 1, sizeof *stack);
    for (const expr_step_t *step = expr->steps; step < unit; step++)
        stack[step->slot] = combine(step->op, &stack[step->slot]);
    bool is_smooth = stack[0] == PART_SMOOTH;
    free(stack);
    return is_smooth ? (int)(last->op == '-' ? value : -value) : 0;
}

static int side_of(const candidate_t *candidate)
{
    const sequence_t *row = candidate->sequence;
    if (row->kind == SEQUENCE_FACTORIAL || row->kind == SEQUENCE_PRIMORIAL)
        return llabs(row->c0) == 1 ? (int)-row->c0 : 0;
    return candidate->has_terms ? side_of_terms(&candidate->terms) : side_of_formula(row);
}

bool outlook_has_proof_by_shape(const candidate_t *candidate)
{
    return side_of(candidate) != 0;
}

static double tests_for(const candidate_t *candidate, int side)
{
    double each = side > 0 ? PLUS_TESTS : MINUS_TESTS;
    if (candidate->has_terms)
        return candidate->terms.base == 2 ? ONE_PRIME_TESTS : each;
    return strchr(candidate->sequence->formula->expr.text, '#') ? each * PRIMORIAL_SLOWDOWN : each;
}

double outlook_proof_seconds(const candidate_t *candidate)
{
    int side = side_of(candidate);
    if (side != 0)
        return tests_for(candidate, side) * cost_candidate_seconds(candidate);
    double digits = fmax(candidate_size(candidate), 1);
    return digits > outlook_any_shape_digits()
               ? 0
               : APRCL_SECONDS * pow(digits / APRCL_MAX_DIGITS, APRCL_GROWTH);
}
