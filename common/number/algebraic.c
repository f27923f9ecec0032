#include "common/number/algebraic.h"

#include "common/base/memory.h"
#include "common/number/expr.h"
#include "common/number/terms.h"
#include "common/number/word.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Turns a factor of the number's terms into a canonical factor of the number, by taking out what it
 * shares with the divisor. Rules out the trivial ones that are then left, or that small numbers
 * give. */
static bool is_proper(sparse_t *factor, const sparse_t *number)
{
    if (number->divisor)
        factor->divisor = word_gcd(sparse_mod(factor, number->divisor), number->divisor);
    return terms_canonical(factor) && sparse_compare(factor, 1) > 0 &&
           sparse_compare(number, 1) > 0 && sparse_log10(factor) < sparse_log10(number) - 0.1;
}

/* a*x^2 + b*x + c, where x is a term. */
static bool try_quadratic(sparse_t *factor, const sparse_t *number, int a, int64_t b, int64_t c,
                          sparse_term_t x)
{
    *factor = (sparse_t){.base = number->base};
    return terms_add(factor, (__int128)a * x.coeff * x.coeff, 2 * x.exp) &&
           terms_add(factor, (__int128)b * x.coeff, x.exp) && terms_add(factor, c, 0) &&
           is_proper(factor, number);
}

/* Finds the term whose t-th power is term/divisor. */
static bool find_root(sparse_term_t *root, sparse_term_t term, uint64_t base, uint64_t t,
                      unsigned divisor)
{
    /* One whole power is kept back for the divisor to come out of. */
    uint64_t exp = term.exp / t - (divisor > 1 && term.exp >= t);
    mpz_t rest;
    mpz_init(rest);
    mpz_ui_pow_ui(rest, base, term.exp - exp * t);
    mpz_mul_si(rest, rest, term.coeff);
    bool found = mpz_tdiv_q_ui(rest, rest, divisor) == 0 && mpz_root(rest, rest, t) &&
                 mpz_cmp_ui(rest, TERMS_COEFF_LIMIT) < 0;
    *root = (sparse_term_t){mpz_get_si(rest), exp};
    mpz_clear(rest);
    return found;
}

/* The least prime factor of `value` from `from` up, or 0. Smaller ones are ignored. */
static uint64_t least_prime_factor(uint64_t value, uint64_t from)
{
    for (uint64_t p = 2; p < from; p++) {
        while (value % p == 0)
            value /= p;
    }
    for (uint64_t p = from; p * p <= value; p += 1 + p % 2) {
        if (value % p == 0)
            return p;
    }
    return value > 1 ? value : 0;
}

/* The y with y^t = c, or 0. */
static int64_t root_of_constant(int64_t c, uint64_t t)
{
    if (sparse_magnitude(c) == 1)
        return c;
    sparse_term_t root;
    if (!find_root(&root, (sparse_term_t){(int64_t)sparse_magnitude(c), 0}, 2, t, 1))
        return 0;
    return c < 0 ? -root.coeff : root.coeff;
}

/* 2x^2 - 2xy + y^2 divides 4x^4 + y^4. */
static bool factor_aurifeuillian(sparse_t *factor, const sparse_t *number, int64_t c)
{
    sparse_term_t top = number->terms[0], x;
    int64_t y = root_of_constant(c, 4);
    if (y != 0 && find_root(&x, top, number->base, 4, 4))
        return try_quadratic(factor, number, 2, -2 * y, y * y, x);
    y = c % 4 == 0 ? root_of_constant(c / 4, 4) : 0;
    return y != 0 && find_root(&x, top, number->base, 4, 1) &&
           try_quadratic(factor, number, 1, -2 * y, 2 * y * y, x);
}

/* k*b^n + c: x - y divides x^t - y^t, and x + y divides x^t + y^t for an odd t. */
static bool factor_binomial(sparse_t *factor, const sparse_t *number, int64_t c)
{
    sparse_term_t top = number->terms[0], x;
    bool is_plain = top.coeff == 1 && sparse_magnitude(c) == 1;
    uint64_t t = is_plain ? least_prime_factor(top.exp, c < 0 ? 2 : 3) : 0;
    if (t != 0 && try_quadratic(factor, number, 0, 1, c, (sparse_term_t){1, top.exp / t}))
        return true;

    /* When t divides n, k itself must be a t-th power. Otherwise k completes the rest of b^n, as in
     * 3*12^n, which is worth trying for small t only. */
    static const uint8_t PRIMES[] = {2,  3,  5,  7,  11, 13, 17, 19, 23,
                                     29, 31, 37, 41, 43, 47, 53, 59, 61};
    for (size_t i = c > 0; i < COUNT_OF(PRIMES) && !is_plain; i++) {
        t = PRIMES[i];
        bool may_be_power = top.exp % t == 0 ? top.coeff == 1 || top.coeff >> t != 0 : t <= 5;
        int64_t y = may_be_power ? root_of_constant(c, t) : 0;
        if (y != 0 && find_root(&x, top, number->base, t, 1) &&
            try_quadratic(factor, number, 0, 1, y, x))
            return true;
    }
    return c > 0 && factor_aurifeuillian(factor, number, c);
}

/* x^2 + b*x + 1 divides x^(2t) + b*x^t + 1 when b = +-1, for any prime t but 3, and but 2 if b < 0.
 */
static bool factor_cyclotomic(sparse_t *factor, const sparse_t *number)
{
    const sparse_term_t *term = number->terms;
    if (number->count != 3 || term[0].coeff != 1 || sparse_magnitude(term[1].coeff) != 1 ||
        term[2].coeff != 1 || term[0].exp != 2 * term[1].exp)
        return false;
    int b = (int)term[1].coeff;
    uint64_t t = b > 0 && term[1].exp % 2 == 0 ? 2 : least_prime_factor(term[1].exp, 5);
    return t != 0 && try_quadratic(factor, number, 1, b, 1, (sparse_term_t){1, term[1].exp / t});
}

/* Half of all numbers fail at each prime, which saves building a discriminant of m digits. */
static bool may_be_square(const sparse_t *a, const sparse_t *b, int64_t c)
{
    static const uint16_t PRIMES[] = {1031, 1033, 1039, 1049, 1051, 1061, 1063, 1069,
                                      1087, 1091, 1093, 1097, 1103, 1109, 1117, 1123};
    for (size_t i = 0; i < COUNT_OF(PRIMES); i++) {
        uint64_t p = PRIMES[i], middle = sparse_mod(b, p), top = sparse_mod(a, p);
        uint64_t discriminant = middle * middle + 4 * (p - top) * word_reduce(c, p);
        if (mpz_kronecker_ui(WORD_AS_MPZ(discriminant), p) < 0)
            return false;
    }
    return true;
}

bool algebraic_quadratic_root(mpz_t root, const mpz_t sum, const mpz_t product)
{
    mpz_t discriminant;
    mpz_init(discriminant);
    mpz_mul(discriminant, sum, sum);
    mpz_submul_ui(discriminant, product, 4);
    bool whole = mpz_perfect_square_p(discriminant);
    if (whole) {
        mpz_sqrt(discriminant, discriminant);
        mpz_add(root, sum, discriminant);
        mpz_divexact_ui(root, root, 2);
    }
    mpz_clear(discriminant);
    return whole;
}

/* c*(a*x^2 + b*x + c) = (u*x + |c|)*(v*x + |c|), where u and v have the sum b*sign(c) and the
 * product a*c. */
static bool find_linear_factor(mpz_t u, const sparse_t *a, const sparse_t *b, int64_t c)
{
    mpz_t sum, product;
    mpz_inits(sum, product, NULL);
    sparse_value(sum, b);
    sparse_value(product, a);
    mpz_mul_si(sum, sum, c < 0 ? -1 : 1);
    mpz_mul_si(product, product, c);
    bool found = algebraic_quadratic_root(u, sum, product);
    if (found && mpz_sgn(sum) > 0) /* the root nearer to 0 gives the smaller factor */
        mpz_sub(u, sum, u);
    mpz_clears(sum, product, NULL);
    return found;
}

static bool factor_trinomial(sparse_t *factor, const sparse_t *number, int64_t c)
{
    sparse_term_t top = number->terms[0];
    sparse_t b = {.base = number->base, .count = number->count - 2};
    uint64_t n = number->terms[b.count].exp;
    if (n > top.exp / 2)
        n = top.exp / 2;
    sparse_t a = {number->base, 1, {{top.coeff, top.exp - 2 * n}}};
    for (int i = 0; i < b.count; i++)
        b.terms[i] = (sparse_term_t){number->terms[i + 1].coeff, number->terms[i + 1].exp - n};
    if (!may_be_square(&a, &b, c))
        return false;

    mpz_t u;
    mpz_init(u);
    bool found = find_linear_factor(u, &a, &b, c);
    uint64_t common = mpz_gcd_ui(NULL, u, sparse_magnitude(c));
    int64_t constant = mpz_sgn(u) * (int64_t)(sparse_magnitude(c) / common);
    mpz_divexact_ui(u, u, common);
    mpz_abs(u, u);
    if (found && mpz_cmp_ui(u, TERMS_COEFF_LIMIT) < 0)
        *factor = (sparse_t){number->base, 1, {{mpz_get_si(u), 0}}};
    else
        found = found && terms_split(factor, u, number->base) != TERMS_NONE;
    mpz_clear(u);
    for (int i = 0; found && i < factor->count; i++)
        factor->terms[i].exp += n;
    return found && terms_add(factor, constant, 0) && is_proper(factor, number);
}

bool algebraic_factor(sparse_t *factor, const sparse_t *number)
{
    if (number->count < 2 || number->terms[0].coeff < 0)
        return false;
    sparse_term_t last = number->terms[number->count - 1];
    if (last.exp != 0)
        return false;
    if (number->count == 2)
        return factor_binomial(factor, number, last.coeff);
    return factor_cyclotomic(factor, number) || factor_trinomial(factor, number, last.coeff);
}

/* F(j) divides F(t*j), and L(j) divides L(t*j) for an odd t. */
static bool factor_fibonacci(char factor[SPARSE_TEXT_SIZE], char op, uint64_t n)
{
    uint64_t t = n > 0 ? least_prime_factor(n, op == EXPR_LUCAS ? 3 : 2) : 0;
    if (t == 0 || n / t < (op == EXPR_LUCAS ? 2 : 3))
        return false;
    snprintf(factor, SPARSE_TEXT_SIZE, "%c(%" PRIu64 ")", op, n / t);
    return true;
}

/* Phi(k,x^t) = Phi(k,x)*Phi(k*t,x), for a prime t that does not divide k. */
static bool factor_phi(char factor[SPARSE_TEXT_SIZE], uint64_t k, uint64_t x)
{
    uint64_t power = 1, root = k > 2 && x > 1 ? terms_root(x, &power) : x, t = power;
    for (uint64_t common; (common = word_gcd(t, k)) > 1;)
        t /= common;
    if (t == 1)
        return false;
    snprintf(factor, SPARSE_TEXT_SIZE, "Phi(%" PRIu64 ",%" PRIu64 "^%" PRIu64 ")", k, root,
             power / t);
    return true;
}

/* The word that these steps come to, or 0. */
static uint64_t operand(const expr_t *expr, size_t first, size_t end)
{
    expr_t part = *expr;
    part.steps = mem_alloc(end - first, sizeof *part.steps);
    part.count = end - first;
    for (size_t i = 0; i < part.count; i++) {
        part.steps[i] = expr->steps[first + i];
        part.steps[i].slot -= expr->steps[first].slot;
    }
    symbolic_t x;
    err_t ignored;
    int64_t value = 0;
    bool is_word = expr_evaluate_symbolic(&x, &part, NULL, &ignored) && x.has_terms &&
                   terms_to_word(&value, &x.terms);
    free(part.steps);
    return is_word && value > 0 ? (uint64_t)value : 0;
}

/* For an expression that is one call. */
static bool factor_call(char factor[SPARSE_TEXT_SIZE], const expr_t *expr)
{
    size_t last = expr->count - 1, second = last;
    char op = expr->steps[last].op;
    if (op == EXPR_FIBONACCI || op == EXPR_LUCAS)
        return factor_fibonacci(factor, op, operand(expr, 0, last));
    if (op != EXPR_CYCLOTOMIC)
        return false;
    while (expr->steps[second - 1].slot > 0)
        second--;
    return factor_phi(factor, operand(expr, 0, second), operand(expr, second, last));
}

bool algebraic_factor_text(char factor[SPARSE_TEXT_SIZE], const sparse_t *terms,
                           const char *expression)
{
    sparse_t found;
    if (terms && algebraic_factor(&found, terms))
        return sparse_text(factor, &found) != NULL;
    if (!strpbrk(expression, "FLPflp"))
        return false;
    expr_t expr;
    symbolic_t symbolic;
    err_t ignored;
    bool ok = expr_compile(&expr, expression, &ignored) &&
              expr_evaluate_symbolic(&symbolic, &expr, NULL, &ignored) &&
              factor_call(factor, &expr);
    expr_clear(&expr);
    return ok;
}
