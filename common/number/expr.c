/*  sum     = product { ("+" | "-") product }
 *  product = signed { [ "*" | "/" ] signed }
 *  signed  = { "+" | "-" } suffixed [ "^" { "+" | "-" } suffixed ]
 *  suffixed = atom { "#" | "!" { "!" } | "!" atom }
 *  atom    = digits | variable | [ "R" | "F" | "L" ] "(" sum ")" | "Phi(" sum "," sum ")"
 *
 * Only a formula has variables, or may leave out a "*". */
#include "common/number/expr.h"

#include "common/base/memory.h"
#include "common/number/special.h"
#include "common/number/spelling.h"

#include <assert.h>
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    expr_t *expr;
    const char *at;
    const char *variables; /* NULL unless it is a formula */
    size_t height;         /* of the stack after the steps so far */
    int nesting;
    err_t *err;
} parser_t;

typedef struct {
    const char *opening, *usage;
    char op;
} function_t;

static const function_t FUNCTIONS[] = {
    {"R(", "R(n)", EXPR_REPUNIT},
    {"F(", "F(n)", EXPR_FIBONACCI},
    {"L(", "L(n)", EXPR_LUCAS},
    {"Phi(", "Phi(k,x)", EXPR_CYCLOTOMIC},
};

static bool parse_sum(parser_t *parser);

static bool accept(parser_t *parser, char wanted)
{
    bool found = *parser->at == wanted;
    parser->at += found;
    return found;
}

static bool emit(parser_t *parser, expr_step_t step)
{
    expr_t *expr = parser->expr;
    if (expr->count == EXPR_MAX_STEPS)
        return err_set(parser->err, ERR_INPUT, "it has more than %d numbers and operators",
                       EXPR_MAX_STEPS);
    if (expr_is_call(step.op) && ++expr->calls > EXPR_MAX_CALLS)
        return err_set(parser->err, ERR_INPUT, "it uses !, #, Phi, F and L more than %d times",
                       EXPR_MAX_CALLS);
    if ((step.op == EXPR_DECIMAL || step.op == EXPR_VARIABLE) && ++parser->height > expr->depth)
        expr->depth = parser->height;
    if (strchr("+-*/^!P", step.op))
        parser->height--;
    assert(parser->height > 0);
    step.slot = (unsigned)parser->height - 1;
    expr->steps[expr->count++] = step;
    return true;
}

static bool emit_op(parser_t *parser, char op)
{
    return emit(parser, (expr_step_t){.op = op});
}

static int name_length(const char *text)
{
    int length = 0;
    while (length < 20 && isalpha((unsigned char)text[length]))
        length++;
    return length;
}

static const function_t *function_at(const char *text)
{
    for (size_t i = 0; i < COUNT_OF(FUNCTIONS); i++) {
        if (strncasecmp(text, FUNCTIONS[i].opening, strlen(FUNCTIONS[i].opening)) == 0)
            return &FUNCTIONS[i];
    }
    return NULL;
}

/* Several may stand together, as in dn, but not as the start of some other word. */
static bool is_at_variable(const parser_t *parser)
{
    size_t count = parser->variables ? strspn(parser->at, parser->variables) : 0;
    return count > 0 &&
           (!isalpha((unsigned char)parser->at[count]) || function_at(parser->at + count));
}

static bool is_at_atom(const parser_t *parser)
{
    return isdigit((unsigned char)*parser->at) || *parser->at == '(' || is_at_variable(parser) ||
           function_at(parser->at);
}

/* Whether a factor follows with no * before it. A number may not: n2 could be a slip for n^2. */
static bool is_at_bare_factor(const parser_t *parser)
{
    return parser->variables && is_at_atom(parser) && !isdigit((unsigned char)*parser->at);
}

/* Names what stands where `expected` should. */
static bool refuse(const parser_t *parser, const char *expected)
{
    const char *at = parser->at;
    err_t *err = parser->err;
    int name = name_length(at);
    if (name > 0 && at[name] == '(' && !function_at(at))
        return err_set(err, ERR_INPUT, "the function %.*s is not supported, only R, F, L and Phi",
                       name, at);
    if (name > 0 && parser->variables)
        return err_set(err, ERR_INPUT, "there is no variable '%.*s': use n, d or m", name, at);
    if (name > 0)
        return err_set(err, ERR_INPUT, "expected %s but found '%.*s'", expected, name, at);
    switch (*at) {
    case '\0':
        return err_set(err, ERR_INPUT, "expected %s at the end", expected);
    case ' ':
        return err_set(err, ERR_INPUT, "two numbers have no operator between them");
    case '%':
        return err_set(err, ERR_INPUT, "the remainder (%%) is not supported");
    default:
        return err_set(err, ERR_INPUT, "expected %s but found '%c'", expected, *at);
    }
}

static bool parse_decimal(parser_t *parser)
{
    while (parser->at[0] == '0' && isdigit((unsigned char)parser->at[1]))
        parser->at++;
    expr_step_t step = {EXPR_DECIMAL, .digits = parser->at, strspn(parser->at, "0123456789")};
    parser->at += step.length;
    return emit(parser, step);
}

/* NOLINTBEGIN(misc-no-recursion): EXPR_MAX_NESTING bounds the depth */
static bool parse_brackets(parser_t *parser, const function_t *function)
{
    parser->at += function ? strlen(function->opening) : 1;
    if (++parser->nesting > EXPR_MAX_NESTING)
        return err_set(parser->err, ERR_INPUT, "it has more than %d levels of brackets",
                       EXPR_MAX_NESTING);
    if (!parse_sum(parser))
        return false;
    bool lacks_second = function && function->op == EXPR_CYCLOTOMIC;
    if (lacks_second && accept(parser, ',')) {
        if (!parse_sum(parser))
            return false;
        lacks_second = false;
    }
    if (function && *parser->at == (lacks_second ? ')' : ','))
        return err_set(parser->err, ERR_INPUT, "the function %.*s is supported only as %s",
                       name_length(function->usage), function->usage, function->usage);
    if (!accept(parser, ')'))
        return refuse(parser, lacks_second ? "a comma" : "a closing bracket");
    parser->nesting--;
    return !function || emit_op(parser, function->op);
}

static bool parse_atom(parser_t *parser)
{
    if (!is_at_atom(parser))
        return refuse(parser, "a number");
    if (isdigit((unsigned char)*parser->at))
        return parse_decimal(parser);
    if (is_at_variable(parser))
        return emit(parser, (expr_step_t){EXPR_VARIABLE, .digits = parser->at++, 1});
    return parse_brackets(parser, function_at(parser->at));
}

/* What follows the first ! of a factorial: the k of n!k, or else k-1 more marks. */
static bool parse_stride(parser_t *parser)
{
    if (is_at_atom(parser))
        return parse_atom(parser);
    size_t more = strspn(parser->at, "!");
    parser->at += more;
    if (more > 8)
        return err_set(parser->err, ERR_INPUT, "write a factorial with so many marks as n!k");
    return emit(parser, (expr_step_t){EXPR_DECIMAL, .digits = &"123456789"[more], 1});
}

static bool parse_suffixed(parser_t *parser)
{
    bool ok = parse_atom(parser);
    while (ok && (*parser->at == '!' || *parser->at == '#')) {
        char op = *parser->at++;
        if (op == EXPR_PRIMORIAL && is_at_atom(parser))
            return err_set(parser->err, ERR_INPUT, "a primorial is supported only as n#");
        ok = (op == EXPR_PRIMORIAL || parse_stride(parser)) && emit_op(parser, op);
    }
    return ok;
}

static bool parse_signs(parser_t *parser)
{
    bool negative = false;
    for (; *parser->at == '+' || *parser->at == '-'; parser->at++)
        negative ^= *parser->at == '-';
    return negative;
}

static bool parse_exponent(parser_t *parser)
{
    bool negative = parse_signs(parser);
    if (!parse_suffixed(parser) || (negative && !emit_op(parser, EXPR_NEGATE)))
        return false;
    if (*parser->at == '^')
        return err_set(parser->err, ERR_INPUT, "a^b^c is ambiguous: write a^(b^c) or (a^b)^c");
    if (is_at_bare_factor(parser))
        return err_set(parser->err, ERR_INPUT, "a^2n is ambiguous: write a^(2n) or a^2*n");
    return emit_op(parser, '^');
}

static bool parse_signed(parser_t *parser)
{
    bool negative = parse_signs(parser);
    return parse_suffixed(parser) && (!accept(parser, '^') || parse_exponent(parser)) &&
           (!negative || emit_op(parser, EXPR_NEGATE));
}

static bool parse_product(parser_t *parser)
{
    bool ok = parse_signed(parser);
    while (ok && (*parser->at == '*' || *parser->at == '/' || is_at_bare_factor(parser))) {
        bool divides = !accept(parser, '*') && accept(parser, '/');
        ok = parse_signed(parser) && emit_op(parser, divides ? '/' : '*');
        if (ok && divides && is_at_bare_factor(parser))
            return err_set(parser->err, ERR_INPUT, "a/2n is ambiguous: write a/(2n) or a/2*n");
    }
    return ok;
}

static bool parse_sum(parser_t *parser)
{
    bool ok = parse_product(parser);
    while (ok && (*parser->at == '+' || *parser->at == '-')) {
        char op = *parser->at++;
        ok = parse_product(parser) && emit_op(parser, op);
    }
    return ok;
}
/* NOLINTEND(misc-no-recursion) */

bool expr_compile_formula(expr_t *expr, const char *source, const char *variables, err_t *err)
{
    *expr = (expr_t){.text = spelling_plain(source, err)};
    if (!expr->text)
        return false;
    size_t most = 2 * strnlen(expr->text, EXPR_MAX_STEPS / 2);
    expr->steps = mem_resize(NULL, most, sizeof *expr->steps);
    parser_t parser = {.expr = expr, .at = expr->text, .variables = variables, .err = err};
    return parse_sum(&parser) && (*parser.at == '\0' || refuse(&parser, "an operator"));
}

bool expr_compile(expr_t *expr, const char *source, err_t *err)
{
    return expr_compile_formula(expr, source, NULL, err);
}

bool expr_uses(const expr_t *expr, char variable)
{
    for (const expr_step_t *step = expr->steps; step < expr->steps + expr->count; step++) {
        if (step->op == EXPR_VARIABLE && *step->digits == variable)
            return true;
    }
    return false;
}

int64_t expr_value_of(const expr_step_t *variable, const expr_values_t *values)
{
    const int64_t in_order[] = {values->n, values->d, values->m, values->a, values->b, values->c};
    size_t index = 0;
    while (index < COUNT_OF(in_order) - 1 && "ndmabc"[index] != *variable->digits)
        index++;
    return in_order[index];
}

void expr_clear(expr_t *expr)
{
    free(expr->text);
    free(expr->steps);
}

void expr_read_decimal(mpz_t value, const expr_step_t *step)
{
    char *digits = mem_printf("%.*s", (int)step->length, step->digits);
    mpz_set_str(value, digits, 10);
    free(digits);
}

static bool divide(mpz_t x, const mpz_t y, err_t *err)
{
    if (mpz_sgn(y) == 0)
        return err_set(err, ERR_INPUT, "it divides by zero");
    if (!mpz_divisible_p(x, y))
        return err_set(err, ERR_INPUT, "a division leaves a remainder");
    mpz_divexact(x, x, y);
    return true;
}

void expr_call(char op, mpz_t x, const mpz_t y)
{
    uint64_t n = mpz_get_ui(x);
    if (op == EXPR_FACTORIAL) {
        mpz_mfac_uiui(x, n, mpz_get_ui(y));
    } else if (op == EXPR_PRIMORIAL) {
        mpz_primorial_ui(x, n);
    } else if (op == EXPR_CYCLOTOMIC) {
        cyclotomic_t phi = special_cyclotomic(n);
        mpz_set(x, y);
        special_cyclotomic_value(x, &phi);
    } else {
        (op == EXPR_LUCAS ? mpz_lucnum_ui : mpz_fib_ui)(x, n);
    }
}

static bool take_step(const expr_step_t *step, mpz_ptr x, const expr_values_t *values, err_t *err)
{
    mpz_ptr y = x + 1;
    if (step->op == '/')
        return divide(x, y, err);
    if (step->op == EXPR_DECIMAL) {
        expr_read_decimal(x, step);
    } else if (step->op == EXPR_VARIABLE) {
        mpz_set_si(x, expr_value_of(step, values));
    } else if (expr_is_call(step->op)) {
        expr_call(step->op, x, y);
    } else if (step->op == EXPR_NEGATE) {
        mpz_neg(x, x);
    } else if (step->op == EXPR_REPUNIT) {
        mpz_ui_pow_ui(x, 10, mpz_get_ui(x));
        mpz_tdiv_q_ui(x, x, 9);
    } else if (step->op == '^') {
        mpz_pow_ui(x, x, mpz_get_ui(y));
    } else if (step->op == '*') {
        mpz_mul(x, x, y);
    } else {
        (step->op == '+' ? mpz_add : mpz_sub)(x, x, y);
    }
    return true;
}

bool expr_evaluate(mpz_t value, const expr_t *expr, const expr_values_t *values, err_t *err)
{
    mpz_ptr stack = mem_alloc(expr->depth, sizeof *stack);
    for (size_t i = 0; i < expr->depth; i++)
        mpz_init(&stack[i]);
    bool ok = true;
    for (const expr_step_t *step = expr->steps; ok && step < expr->steps + expr->count; step++)
        ok = take_step(step, &stack[step->slot], values, err);
    mpz_swap(value, stack);
    for (size_t i = 0; i < expr->depth; i++)
        mpz_clear(&stack[i]);
    free(stack);
    return ok;
}
