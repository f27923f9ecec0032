/*  sum     = product { ("+" | "-") product }
 *  product = signed { ("*" | "/") signed }
 *  signed  = { "+" | "-" } atom [ "^" { "+" | "-" } atom ]
 *  atom    = digits | [ "R" ] "(" sum ")" */
#include "common/number/expr.h"

#include "common/base/memory.h"
#include "common/number/spelling.h"

#include <assert.h>
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    expr_t *expr;
    const char *at;
    size_t height; /* of the stack after the steps so far */
    int nesting;
    err_t *err;
} parser_t;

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
    if (step.op == EXPR_DECIMAL && ++parser->height > expr->depth)
        expr->depth = parser->height;
    if (strchr("+-*/^", step.op))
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

/* Names what stands where `expected` should. */
static bool refuse(const parser_t *parser, const char *expected)
{
    const char *at = parser->at;
    err_t *err = parser->err;
    int name = name_length(at);
    bool is_repunit = name == 1 && toupper((unsigned char)*at) == 'R';
    if (name > 0 && at[name] == '(' && !is_repunit)
        return err_set(err, ERR_INPUT, "the function %.*s is not supported, only R(n)", name, at);
    if (name > 0)
        return err_set(err, ERR_INPUT, "expected %s but found '%.*s'", expected, name, at);
    switch (*at) {
    case '\0':
        return err_set(err, ERR_INPUT, "expected %s at the end", expected);
    case ' ':
        return err_set(err, ERR_INPUT, "two numbers have no operator between them");
    case '#':
        return err_set(err, ERR_INPUT, "the primorial (#) is not supported");
    case '!':
        return err_set(err, ERR_INPUT, "the factorial (!) is not supported");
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
static bool parse_atom(parser_t *parser)
{
    if (isdigit((unsigned char)*parser->at))
        return parse_decimal(parser);
    bool repunit = toupper((unsigned char)parser->at[0]) == 'R' && parser->at[1] == '(';
    parser->at += repunit;
    if (!accept(parser, '('))
        return refuse(parser, "a number");
    if (++parser->nesting > EXPR_MAX_NESTING)
        return err_set(parser->err, ERR_INPUT, "it has more than %d levels of brackets",
                       EXPR_MAX_NESTING);
    if (!parse_sum(parser))
        return false;
    if (repunit && *parser->at == ',')
        return err_set(parser->err, ERR_INPUT, "the function R is supported only as R(n)");
    if (!accept(parser, ')'))
        return refuse(parser, "a closing bracket");
    parser->nesting--;
    return !repunit || emit_op(parser, EXPR_REPUNIT);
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
    if (!parse_atom(parser) || (negative && !emit_op(parser, EXPR_NEGATE)))
        return false;
    if (*parser->at == '^')
        return err_set(parser->err, ERR_INPUT, "a^b^c is ambiguous: write a^(b^c) or (a^b)^c");
    return emit_op(parser, '^');
}

static bool parse_signed(parser_t *parser)
{
    bool negative = parse_signs(parser);
    return parse_atom(parser) && (!accept(parser, '^') || parse_exponent(parser)) &&
           (!negative || emit_op(parser, EXPR_NEGATE));
}

static bool parse_chain(parser_t *parser, const char ops[2], bool (*parse_operand)(parser_t *))
{
    bool ok = parse_operand(parser);
    while (ok && (*parser->at == ops[0] || *parser->at == ops[1])) {
        char op = *parser->at++;
        ok = parse_operand(parser) && emit_op(parser, op);
    }
    return ok;
}

static bool parse_product(parser_t *parser)
{
    return parse_chain(parser, "*/", parse_signed);
}

static bool parse_sum(parser_t *parser)
{
    return parse_chain(parser, "+-", parse_product);
}
/* NOLINTEND(misc-no-recursion) */

bool expr_compile(expr_t *expr, const char *source, err_t *err)
{
    *expr = (expr_t){.text = spelling_plain(source, err)};
    if (!expr->text)
        return false;
    size_t most = strnlen(expr->text, EXPR_MAX_STEPS);
    expr->steps = mem_resize(NULL, most, sizeof *expr->steps);
    parser_t parser = {.expr = expr, .at = expr->text, .err = err};
    return parse_sum(&parser) && (*parser.at == '\0' || refuse(&parser, "an operator"));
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

static bool take_step(const expr_step_t *step, mpz_ptr x, err_t *err)
{
    mpz_ptr y = x + 1;
    if (step->op == '/')
        return divide(x, y, err);
    if (step->op == EXPR_DECIMAL) {
        expr_read_decimal(x, step);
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

bool expr_evaluate(mpz_t value, const expr_t *expr, err_t *err)
{
    mpz_ptr stack = mem_alloc(expr->depth, sizeof *stack);
    for (size_t i = 0; i < expr->depth; i++)
        mpz_init(&stack[i]);
    bool ok = true;
    for (const expr_step_t *step = expr->steps; ok && step < expr->steps + expr->count; step++)
        ok = take_step(step, &stack[step->slot], err);
    mpz_swap(value, stack);
    for (size_t i = 0; i < expr->depth; i++)
        mpz_clear(&stack[i]);
    free(stack);
    return ok;
}
