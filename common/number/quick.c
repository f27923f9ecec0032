#include "common/number/quick.h"

#include "common/base/memory.h"
#include "common/number/algebraic.h"
#include "common/number/modular.h"
#include "common/number/number.h"
#include "common/number/primes.h"
#include "common/number/word.h"

#include <inttypes.h>
#include <math.h>
#include <uv.h>

#define TINY_COUNT 564 /* primes up to FACTOR_TINY_MAX */

static uint16_t tiny_primes[TINY_COUNT];
static uv_once_t tiny_primes_once = UV_ONCE_INIT;

static void list_tiny_primes(void)
{
    primes_t *primes = primes_open(2, FACTOR_TINY_MAX);
    for (size_t i = 0; i < TINY_COUNT; i++)
        tiny_primes[i] = (uint16_t)primes_next(primes);
    primes_close(primes);
}

uint64_t quick_tiny_factor(const sparse_t *number)
{
    uv_once(&tiny_primes_once, list_tiny_primes);
    /* One remainder serves as many primes as a word holds. */
    for (size_t first = 0, end = 0; first < TINY_COUNT; first = end) {
        uint64_t product = 1;
        while (end < TINY_COUNT && product < (UINT64_C(1) << 62) / FACTOR_TINY_MAX)
            product *= tiny_primes[end++];
        uint64_t remainder = sparse_mod(number, product);
        for (size_t i = first; i < end; i++)
            if (remainder % tiny_primes[i] == 0)
                return sparse_compare(number, tiny_primes[i]) > 0 ? tiny_primes[i] : 0;
    }
    return 0;
}

static bool found_tiny(quick_factor_t *factor, uint64_t p)
{
    snprintf(factor->text, sizeof factor->text, "%" PRIu64, p);
    factor->is_algebraic = false;
    return p != 0;
}

static bool found_algebraic(quick_factor_t *factor, const sparse_t *number)
{
    sparse_t terms;
    factor->is_algebraic = algebraic_factor(&terms, number);
    if (factor->is_algebraic)
        sparse_text(factor->text, &terms);
    return factor->is_algebraic;
}

/* `expr` is due for clearing in any case. */
static bool find_remainder(modular_t *remainder, expr_t *expr, const char *expression,
                           const mpz_t modulus)
{
    err_t ignored;
    symbolic_t symbolic;
    return expr_compile(expr, expression, &ignored) &&
           expr_evaluate_symbolic(&symbolic, expr, NULL, &ignored) &&
           expr_evaluate_modular(remainder, expr, modulus) && remainder->sign > 0;
}

static uint64_t least_tiny_factor(const char *expression)
{
    expr_t expr;
    modular_t remainder;
    mpz_t common;
    mpz_inits(remainder.value, common, NULL);
    mpz_primorial_ui(common, FACTOR_TINY_MAX);
    uint64_t p = 0;
    if (find_remainder(&remainder, &expr, expression, common)) {
        mpz_gcd(common, common, remainder.value);
        for (uint64_t q = 2; !p && mpz_cmp_ui(common, q) >= 0; q++)
            p = mpz_divisible_ui_p(common, q) ? q : 0;
    }
    /* A proper multiple of p is at least 2p. */
    bool is_proper = p && remainder.size > log10(1.5 * (double)p);
    mpz_clears(remainder.value, common, NULL);
    expr_clear(&expr);
    return is_proper ? p : 0;
}

bool quick_factor(quick_factor_t *factor, const char *expression)
{
    err_t ignored;
    sparse_t number;
    if (!number_parse_sparse(&number, expression, &ignored))
        return found_tiny(factor, least_tiny_factor(expression));
    return found_tiny(factor, quick_tiny_factor(&number)) || found_algebraic(factor, &number);
}

char *quick_name(uint64_t *digits, const char *expression)
{
    err_t ignored;
    sparse_t number;
    char text[SPARSE_TEXT_SIZE];
    if (number_parse_sparse(&number, expression, &ignored)) {
        *digits = sparse_digits(&number);
        return mem_strdup(sparse_text(text, &number));
    }
    expr_t expr;
    modular_t remainder;
    mpz_init(remainder.value);
    char *name = NULL;
    if (find_remainder(&remainder, &expr, expression, WORD_AS_MPZ(1)) &&
        remainder.size < NUMBER_MAX_DIGITS &&
        fabs(remainder.size - round(remainder.size)) > remainder.doubt) {
        *digits = (uint64_t)remainder.size + 1;
        name = mem_strdup(expr.text);
    }
    mpz_clear(remainder.value);
    expr_clear(&expr);
    return name;
}
