#include "common/number/number.h"

#include "common/base/memory.h"
#include "common/number/expr.h"
#include "common/number/terms.h"

#include <stdlib.h>
#include <string.h>

/* The bytes of an expression that an error quotes. */
#define QUOTED_BYTES 60

/* Steps that make this many digits in all take a few milliseconds. */
#define QUICK_WORK 200000

void number_init(number_t *number)
{
    *number = (number_t){.sparse = {.base = 2}, .text = mem_strdup("0"), .digits = 1};
    mpz_init(number->value);
}

void number_clear(number_t *number)
{
    mpz_clear(number->value);
    free(number->text);
}

static void set_text(number_t *number, const char *text)
{
    free(number->text);
    number->text = mem_strdup(text);
}

static void number_set_sparse(number_t *number, const sparse_t *sparse)
{
    char text[SPARSE_TEXT_SIZE];
    set_text(number, sparse_text(text, sparse));
    sparse_value(number->value, sparse);
    number->digits = sparse_digits(sparse);
    number->sparse = terms_are_constant(sparse) ? terms_constant(0) : *sparse;
}

static bool blame(const char *expression, err_t *err)
{
    size_t length = strnlen(expression, QUOTED_BYTES);
    while (length > 0 && (expression[length] & 0xC0) == 0x80)
        length--;
    return err_prefix(err, "bad expression '%.*s%s'", (int)length, expression,
                      expression[length] ? "..." : "");
}

static bool read_symbolic(symbolic_t *symbolic, expr_t *expr, const char *source, err_t *err)
{
    if (!expr_compile(expr, source, err) || !expr_evaluate_symbolic(symbolic, expr, NULL, err))
        return false;
    symbolic->has_terms = symbolic->has_terms && terms_canonical(&symbolic->terms);
    bool past_limit = symbolic->has_terms && symbolic->size > NUMBER_MAX_DIGITS - 1 &&
                      sparse_digits(&symbolic->terms) > NUMBER_MAX_DIGITS;
    return !past_limit || expr_too_large(err);
}

static bool is_named_by_terms(const symbolic_t *symbolic)
{
    return symbolic->has_terms && !symbolic->is_nameless;
}

/* A number that is written with a call has a better name than any terms found in its value. */
static terms_fit_t recognise(sparse_t *terms, const mpz_t value, const expr_t *expr,
                             const symbolic_t *symbolic)
{
    return expr->calls ? TERMS_NONE : terms_recognise(terms, value, symbolic->base);
}

static bool evaluate(number_t *number, const expr_t *expr, const symbolic_t *symbolic, err_t *err)
{
    if (!expr_evaluate(number->value, expr, NULL, err))
        return false;
    number->digits = sparse_digits_of(number->value);
    if (number->digits > NUMBER_MAX_DIGITS)
        return expr_too_large(err);
    char text[SPARSE_TEXT_SIZE];
    number->sparse = terms_constant(0);
    if (recognise(&number->sparse, number->value, expr, symbolic) == TERMS_CLEAN) {
        set_text(number, sparse_text(text, &number->sparse));
        return true;
    }
    if (symbolic->has_terms && !terms_are_constant(&symbolic->terms))
        number->sparse = symbolic->terms;
    if (mpz_fits_slong_p(number->value) && !expr->calls && !strpbrk(expr->text, "/Rr"))
        set_text(number, mpz_get_str(text, 10, number->value));
    else
        set_text(number, expr->count == 1 ? expr->steps[0].digits : expr->text);
    return true;
}

bool number_parse(number_t *number, const char *expression, err_t *err)
{
    expr_t expr;
    symbolic_t symbolic;
    bool ok = read_symbolic(&symbolic, &expr, expression, err);
    if (ok && is_named_by_terms(&symbolic) && !terms_are_constant(&symbolic.terms))
        number_set_sparse(number, &symbolic.terms);
    else if (ok)
        ok = evaluate(number, &expr, &symbolic, err);
    expr_clear(&expr);
    return ok || blame(expression, err);
}

static bool symbolic_only(symbolic_t *symbolic, const char *expression, err_t *err)
{
    expr_t expr;
    bool ok = read_symbolic(symbolic, &expr, expression, err);
    expr_clear(&expr);
    return ok;
}

bool number_check(const char *expression, err_t *err)
{
    symbolic_t symbolic;
    return symbolic_only(&symbolic, expression, err) || blame(expression, err);
}

uint64_t number_most_digits(const char *expression)
{
    symbolic_t symbolic;
    err_t ignored;
    return symbolic_only(&symbolic, expression, &ignored) ? (uint64_t)symbolic.size + 1 : 0;
}

bool number_is_quick(const char *expression)
{
    symbolic_t symbolic;
    err_t ignored;
    return symbolic_only(&symbolic, expression, &ignored) && symbolic.work <= QUICK_WORK;
}

static bool find_terms(sparse_t *sparse, const char *expression, bool as_name, err_t *err)
{
    expr_t expr;
    symbolic_t symbolic;
    bool ok = read_symbolic(&symbolic, &expr, expression, err);
    if (ok && (as_name ? is_named_by_terms(&symbolic) : symbolic.has_terms)) {
        *sparse = symbolic.terms;
    } else if (ok) {
        mpz_t value;
        mpz_init(value);
        bool is_short = symbolic.work <= QUICK_WORK;
        ok = !is_short || expr_evaluate(value, &expr, NULL, err);
        if (ok && (!is_short || recognise(sparse, value, &expr, &symbolic) != TERMS_CLEAN))
            ok = err_set(err, ERR_INPUT, "it is not a sum of a few terms k*b^n");
        mpz_clear(value);
    }
    expr_clear(&expr);
    return ok || blame(expression, err);
}

bool number_parse_sparse(sparse_t *sparse, const char *expression, err_t *err)
{
    return find_terms(sparse, expression, true, err);
}

bool number_parse_terms(sparse_t *sparse, const char *expression, err_t *err)
{
    return find_terms(sparse, expression, false, err);
}
