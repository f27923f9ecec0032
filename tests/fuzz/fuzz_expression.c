/* Expressions. Whatever is accepted has one value by its terms, by its text and by plain GMP. */
#include "common/base/memory.h"
#include "common/number/algebraic.h"
#include "common/number/expr.h"
#include "common/number/number.h"
#include "common/number/quick.h"

#include <stdlib.h>
#include <string.h>

/* Larger expressions are only measured, since evaluating them would take all the time. */
#define MOST_DIGITS 5000

static void require(bool condition)
{
    if (!condition)
        abort();
}

static void check_terms(const number_t *number)
{
    mpz_t value;
    mpz_init(value);
    sparse_value(value, &number->sparse);
    require(mpz_cmp(value, number->value) == 0);
    sparse_t factor;
    if (algebraic_factor(&factor, &number->sparse)) {
        sparse_value(value, &factor);
        require(sparse_has_factor(&number->sparse, value));
    }
    mpz_clear(value);
}

static void check_quick_answers(const char *text, const number_t *number, bool accepted)
{
    quick_factor_t factor;
    if (quick_factor(&factor, text)) {
        unsigned long p = strtoul(factor.text, NULL, 10);
        require(accepted);
        require(factor.is_algebraic ||
                (mpz_divisible_ui_p(number->value, p) && mpz_cmp_ui(number->value, p) > 0));
    }
    uint64_t digits = 0;
    char *name = quick_name(&digits, text);
    require(!name || (accepted && digits == number->digits));
    free(name);
}

static void check(const char *text, const expr_t *expr)
{
    number_t number, again;
    err_t err;
    number_init(&number);
    number_init(&again);
    bool accepted = number_parse(&number, text, &err);
    require(accepted == expr_evaluate(again.value, expr, NULL, &err));
    check_quick_answers(text, &number, accepted);
    if (accepted) {
        require(mpz_cmp(number.value, again.value) == 0);
        require(number.digits == sparse_digits_of(number.value));
        if (number.sparse.count > 0)
            check_terms(&number);
        require(number_parse(&again, number.text, &err));
        require(mpz_cmp(number.value, again.value) == 0 && strcmp(number.text, again.text) == 0);
    }
    number_clear(&number);
    number_clear(&again);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = mem_printf("%.*s", (int)size, (const char *)data);
    expr_t expr;
    symbolic_t symbolic;
    err_t err;
    if (expr_compile(&expr, text, &err) && expr_evaluate_symbolic(&symbolic, &expr, NULL, &err) &&
        symbolic.work < MOST_DIGITS)
        check(text, &expr);
    else
        number_check(text, &err);
    expr_clear(&expr);
    free(text);
    return 0;
}
