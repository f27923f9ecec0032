#include "client/cli/test_unevaluated.h"

#include "common/base/memory.h"
#include "common/number/quick.h"
#include "common/os/clock.h"

#include <stdlib.h>
#include <string.h>

/* Building a number of this size takes under a second. */
#define MOST_DIGITS_TO_NAME 10000000

static char *decimal_of(const char *terms)
{
    number_t factor;
    err_t ignored; /* canonical terms are well formed */
    number_init(&factor);
    number_parse(&factor, terms, &ignored);
    char *digits = mpz_get_str(NULL, 10, factor.value);
    number_clear(&factor);
    return digits;
}

static void describe(result_t *result, const quick_factor_t *factor, bool explain, bool in_decimal)
{
    bool algebraic = factor->is_algebraic;
    result->verdict = VERDICT_COMPOSITE;
    result->method = algebraic ? "algebraic" : "trial";
    result->factor = in_decimal ? decimal_of(factor->text) : mem_strdup(factor->text);
    if (explain)
        result->explanation = mem_strdup(algebraic ? "Algebra: the shape of N gives a factor\n"
                                                   : "Trial division: a factor\n");
}

/* Only its value shows that (10^210000)/4 is 25*10^209998, which is what scripts expect to read. */
static bool needs_its_value_for_a_name(const char *expression, uint64_t digits)
{
    sparse_t terms;
    err_t ignored;
    return digits <= MOST_DIGITS_TO_NAME && !number_parse_sparse(&terms, expression, &ignored);
}

bool test_unevaluated(result_t *result, number_t *number, const char *expression,
                      const primality_request_t *request, bool in_decimal)
{
    double started = os_awake_clock();
    quick_factor_t factor;
    if (strcasecmp(request->method, "auto") != 0 || number_is_quick(expression) ||
        !quick_factor(&factor, expression) || (request->sieved && !factor.is_algebraic))
        return false;
    char *name = quick_name(&number->digits, expression);
    if (!name || needs_its_value_for_a_name(expression, number->digits)) {
        free(name);
        return false;
    }
    free(number->text);
    number->text = name;
    describe(result, &factor, request->explain, in_decimal);
    result->seconds = os_awake_clock() - started;
    return true;
}
