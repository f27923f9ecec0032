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

bool quick_remainder(mpz_t remainder, double *size, const char *expression, const mpz_t modulus)
{
    expr_t expr;
    modular_t found;
    mpz_init(found.value);
    bool ok = find_remainder(&found, &expr, expression, modulus);
    if (ok) {
        mpz_mod(remainder, found.value, modulus);
        *size = found.size;
    }
    mpz_clear(found.value);
    expr_clear(&expr);
    return ok;
}

static uint64_t least_tiny_factor(const char *expression)
{
    mpz_t remainder, common;
    mpz_inits(remainder, common, NULL);
    mpz_primorial_ui(common, FACTOR_TINY_MAX);
    uint64_t p = 0;
    double size = 0;
    if (quick_remainder(remainder, &size, expression, common)) {
        mpz_gcd(common, common, remainder);
        for (uint64_t q = 2; !p && mpz_cmp_ui(common, q) >= 0; q++)
            p = mpz_divisible_ui_p(common, q) ? q : 0;
    }
    mpz_clears(remainder, common, NULL);
    /* A proper multiple of p is at least 2p. */
    return p && size > log10(1.5 * (double)p) ? p : 0;
}

bool quick_factor(quick_factor_t *factor, const char *expression)
{
    err_t ignored;
    sparse_t number;
    bool has_terms = number_parse_terms(&number, expression, &ignored);
    if (found_tiny(factor, has_terms ? quick_tiny_factor(&number) : least_tiny_factor(expression)))
        return true;
    factor->is_algebraic =
        algebraic_factor_text(factor->text, has_terms ? &number : NULL, expression);
    return factor->is_algebraic;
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
