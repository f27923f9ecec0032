/* Functions, quotients and variables: each evaluator, and each algebraic factor, against GMP. */
#include "tests/unit/unit.h"

#include "common/base/memory.h"
#include "common/number/algebraic.h"
#include "common/number/expr.h"
#include "common/number/number.h"
#include "common/number/quick.h"
#include "common/number/terms.h"
#include "common/number/word.h"
#include "common/primality/fermat_base.h"

#include <stdlib.h>
#include <string.h>

static gmp_randstate_t seeded;
static number_t number, other;

static long draw(long low, long high)
{
    return low + (long)gmp_urandomm_ui(seeded, (unsigned long)(high - low + 1));
}

static void parse(number_t *parsed, const char *text)
{
    err_t err;
    if (!number_parse(parsed, text, &err))
        fail_msg("%s", err.message);
}

static void compile(expr_t *expr, const char *formula)
{
    err_t err;
    if (!expr_compile_formula(expr, formula, "ndmabc", &err))
        fail_msg("%s: %s", formula, err.message);
}

static void names_and_terms(void **state)
{
    (void)state;
    static const char *const CASES[][3] = {
        {"(10^15-1)/3-2*10^7", NULL, "(10^15-6*10^7-1)/3"},
        {"R(39)+2*10^19", NULL, "(10^39+18*10^19-1)/9"},
        {"(10^100+8)/18", NULL, "(5*10^99+4)/9"},
        {"(3*10^50-3)/9", NULL, "(10^50-1)/3"},
        {"(1-7^40)/(-6)", NULL, "(7^40-1)/6"},
        {"Phi(101,10)", NULL, "(10^101-1)/9"},
        {"Phi(202,10)", NULL, "(10^101+1)/11"},
        {"Phi(3,-7^64)", "7^128-7^64+1", "7^128-7^64+1"},
        {"R(3)*10^100+1", "111*10^100+1", "111*10^100+1"},
        {"(2^120-1)/(2^40-1)", "2^80+2^40+1", "2^80+2^40+1"},
        {"5#*2^(5!)+1", "15*2^121+1", "15*2^121+1"},
        {"11!+1", NULL, "0"},
        {"F(83)", NULL, "0"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        char text[SPARSE_TEXT_SIZE];
        parse(&number, CASES[i][0]);
        assert_string_equal(number.text, CASES[i][CASES[i][1] != NULL]);
        assert_string_equal(sparse_text(text, &number.sparse), CASES[i][2]);
    }
    sparse_t terms;
    err_t err;
    assert_false(number_parse_sparse(&terms, "R(99999999)", &err));
    assert_true(number_parse_terms(&terms, "R(99999999)", &err));
    assert_int_equal(sparse_digits(&terms), 99999999);
    assert_true(number_parse_terms(&terms, "(3*10^99999999-10^9+1)/3", &err));
    assert_int_equal(sparse_digits(&terms), 99999999);
}

static void values_are_put_in_as_a_person_would(void **state)
{
    (void)state;
    static const char *const CASES[][2] = {
        {"n!+d", "100!-1"},
        {"n#-d", "100#+1"},
        {"n!a+n!!", "100!3+100!2"},
        {"n*b^n+c", "100*10^100"},
        {"(10^(2n+1)+18d*10^n-1)/9", "(10^201-18*10^100-1)/9"},
        {"(b^n-1)/(b-1)", "(10^100-1)/9"},
        {"b^(2^m)+1", "10^32+1"},
        {"d*b^n-(a^n-2)", "-10^100-(3^100-2)"},
        {"(d-1)^n+F(2n+1)L(n)", "(-2)^100+F(201)*L(100)"},
        {"Phi(3n,d*2^m)", "Phi(300,-2^5)"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        expr_t expr;
        compile(&expr, CASES[i][0]);
        char *text = expr_substitute(&expr, &(expr_values_t){100, -1, 5, 3, 10, 0});
        assert_string_equal(text, CASES[i][1]);
        free(text);
        expr_clear(&expr);
    }
}

static void formulas_that_are_refused(void **state)
{
    (void)state;
    static const char *const CASES[][2] = {
        {"2^k+1", "no variable 'k'"}, {"m+1", "no variable 'm'"}, {"10^2n+1", "ambiguous"},
        {"1/2n", "ambiguous"},        {"n2", "an operator"},      {"nextprime(n)", "nextprime"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        expr_t expr;
        err_t err;
        assert_false(expr_compile_formula(&expr, CASES[i][0], "nd", &err));
        assert_non_null(strstr(err.message, CASES[i][1]));
        expr_clear(&expr);
    }
}

static uint64_t draw_modulus(void)
{
    uint64_t smooth = (uint64_t)(draw(1, 12) * draw(1, 12) * 9);
    return smooth * (uint64_t)(draw(0, 1) ? draw(1, 3) : draw(1, INT64_MAX / 1000));
}

static void check_terms(sparse_t terms, const mpz_t value)
{
    char text[SPARSE_TEXT_SIZE];
    uint64_t p = draw_modulus(), small = (uint64_t)draw(2, 12);
    if (!terms_canonical(&terms))
        return;
    parse(&other, sparse_text(text, &terms));
    assert_true(mpz_cmp(other.value, value) == 0);
    assert_int_equal(sparse_mod(&terms, p), mpz_fdiv_ui(value, p));
    assert_int_equal(sparse_digits(&terms), sparse_digits_of(value));
    assert_int_equal(sparse_has_factor(&terms, WORD_AS_MPZ(small)),
                     mpz_divisible_ui_p(value, small) && mpz_cmp_ui(value, small) > 0);
}

static void check_text(const char *text, const mpz_t value)
{
    parse(&other, text);
    assert_true(mpz_cmp(other.value, value) == 0);
    uint64_t digits = other.digits, p = draw_modulus();
    free(quick_name(&digits, text));
    assert_int_equal(digits, other.digits);
    assert_true(number_most_digits(text) + 1 >= digits);
    double size;
    if (quick_remainder(other.value, &size, text, WORD_AS_MPZ(p)))
        assert_int_equal(mpz_get_ui(other.value), mpz_fdiv_ui(value, p));
}

static void check_evaluators(const expr_t *expr, const expr_values_t *values)
{
    symbolic_t symbolic;
    err_t err;
    assert_true(expr_evaluate_symbolic(&symbolic, expr, values, &err));
    bool is_whole = expr_evaluate(number.value, expr, values, &err);
    uint64_t p = draw_modulus(), remainder;
    assert_int_equal(expr_remainder(&remainder, expr, values, p), is_whole);
    assert_true(is_whole || !symbolic.has_terms);
    if (!is_whole)
        return;
    assert_int_equal(remainder, mpz_fdiv_ui(number.value, p));
    if (symbolic.has_terms)
        check_terms(symbolic.terms, number.value);
    char *text = expr_substitute(expr, values);
    check_text(text, number.value);
    free(text);
}

static void the_evaluators_agree(void **state)
{
    (void)state;
    static const char *const FORMULAS[] = {
        "(a*b^(2n+1)+d*b^n+c)/m", "(b^n-1)/(b-1)*a+d", "R(n)*d-c*10^m/2",  "((b^n+c)/m+d)^2/a",
        "(a*b^n+c)/m-(b^m+d)/a",  "n!a/m+d",           "n!-(n-1)!*d+c",    "(3n)#/m+d",
        "F(4n)*d+L(5n)/m",        "Phi(n,d)+c",        "Phi(a*m,d*b^n)/a", "b^n-b^n+d",
        "(b^(3n)-1)/(b^n-1)",     "Phi(n,b)",
    };
    for (size_t i = 0; i < COUNT_OF(FORMULAS); i++) {
        expr_t expr;
        compile(&expr, FORMULAS[i]);
        for (int round = 0; round < 120; round++)
            check_evaluators(&expr,
                             &(expr_values_t){draw(1, round % 4 ? 40 : 2500), draw(-9, 9),
                                              draw(1, 6), draw(1, 4), draw(2, 12), draw(-9, 9)});
        expr_clear(&expr);
    }
}

/* The product of Phi(j,x) over the divisors j of k is x^k - 1. */
static void cyclotomic_values_multiply_up(void **state)
{
    (void)state;
    mpz_t product;
    mpz_init(product);
    for (long x = -3; x <= 3; x++) {
        for (long k = 1; k <= 105; k++) {
            mpz_set_ui(product, 1);
            for (long j = 1; j <= k; j++) {
                char text[40];
                snprintf(text, sizeof text, k % j ? "1" : "Phi(%ld,%ld)", j, x);
                parse(&number, text);
                mpz_mul(product, product, number.value);
            }
            mpz_set_si(number.value, x);
            mpz_pow_ui(number.value, number.value, (unsigned long)k);
            mpz_add_ui(product, product, 1);
            assert_true(mpz_cmp(product, number.value) == 0);
        }
    }
    mpz_clear(product);
}

/* Frees the text. Any factor must be a proper one. */
static bool has_algebraic_factor(char *text)
{
    char factor[SPARSE_TEXT_SIZE];
    sparse_t terms;
    err_t err;
    bool has_terms = number_parse_terms(&terms, text, &err);
    bool found = algebraic_factor_text(factor, has_terms ? &terms : NULL, text);
    if (found) {
        parse(&number, text);
        parse(&other, factor);
        if (mpz_cmp_ui(other.value, 1) <= 0 || mpz_cmp(other.value, number.value) >= 0 ||
            !mpz_divisible_p(number.value, other.value))
            fail_msg("%s is no proper factor of %s", factor, text);
    }
    free(text);
    return found;
}

static void algebraic_factors_are_found(void **state)
{
    (void)state;
    for (int round = 0; round < 200; round++) {
        long b = draw(2, 40), j = draw(35, 60), odd = 2 * draw(1, 20) + 1, y = draw(1, 9);
        assert_true(has_algebraic_factor(mem_printf("(%ld^%ld-1)/%ld", b, j * odd, b - 1)));
        assert_true(has_algebraic_factor(mem_printf("(%ld^%ld+1)/%ld", b, (j | 1) * odd, b + 1)));
        assert_true(has_algebraic_factor(mem_printf("%ld^%ld+1", b, j * odd)));
        assert_true(has_algebraic_factor(mem_printf("(2^%ld+1)/5", 4 * j + 2)));
        assert_true(has_algebraic_factor(mem_printf("(10^%ld-%ld^2)/3", 2 * j, 6 * y + 1)));
        assert_true(has_algebraic_factor(mem_printf("7^%ld+4*%ld^4", 4 * j, y % 6 + 1)));
        assert_true(
            has_algebraic_factor(mem_printf("(%ld*10^%ld+%ld)*(10^%ld-7)/3", y, j, odd + 64, j)));
        assert_true(has_algebraic_factor(mem_printf("F(%ld)", j * odd)));
        assert_true(has_algebraic_factor(mem_printf("L(%ld*%ld)", j, odd)));
        assert_true(has_algebraic_factor(mem_printf("Phi(%ld,%ld^2)", 15 * odd, b)));
    }
}

static void algebraic_factors_are_proper(void **state)
{
    (void)state;
    for (long n = 0; n < 70; n++) {
        has_algebraic_factor(mem_printf("F(%ld)", n));
        has_algebraic_factor(mem_printf("L(%ld)", n));
        has_algebraic_factor(mem_printf("R(%ld)", n));
        for (long x = 0; x <= 16; x++)
            has_algebraic_factor(mem_printf("Phi(%ld,%ld)", n, x));
    }
    int found = 0;
    for (int round = 0; round < 20000; round++) {
        long b = draw(2, 10), n = draw(1, 45), a = draw(0, 1) * draw(1, 9), q = draw(1, 9);
        found += has_algebraic_factor(mem_printf("(%ld*%ld^%ld+%ld*%ld^%ld+%ld)/%ld", a, b, 2 * n,
                                                 draw(-9, 27), b, n, draw(-27, 27), q));
    }
    assert_true(found > 50);
}

static void base_3_yields_only_where_it_is_blind(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        long base;
    } CASES[] = {
        {"(3^101-1)/2", 5},   {"(3^4099+1)/4", 5},        {"(9^64+1)/2", 5},
        {"(27^101-1)/26", 5}, {"Phi(1155,3)", 5},         {"Phi(15015,-3)", 5},
        {"Phi(1225,9)", 3},   {"Phi(1210,9)", 5},         {"(3^131-1)/526", 5},
        {"3^486+3^243+1", 3}, {"(3^13-1)/2", 3},          {"(3^101+5)/2", 3},
        {"R(317)", 3},        {"2*3^200+1", 3},           {"Phi(1155,2)", 3},
        {"1000!+1", 3},       {"(3^200+2*3^100-1)/2", 3},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        parse(&number, CASES[i].text);
        assert_int_equal(fermat_base_of(number.value), CASES[i].base);
        assert_int_equal(fermat_base_of_text(CASES[i].text), CASES[i].base);
    }
    assert_int_equal(fermat_base_of_text("(3^200000033-1)/2"), 5);
}

int main(void)
{
    gmp_randinit_default(seeded);
    number_init(&number);
    number_init(&other);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(names_and_terms),
        cmocka_unit_test(values_are_put_in_as_a_person_would),
        cmocka_unit_test(formulas_that_are_refused),
        cmocka_unit_test(the_evaluators_agree),
        cmocka_unit_test(cyclotomic_values_multiply_up),
        cmocka_unit_test(algebraic_factors_are_found),
        cmocka_unit_test(algebraic_factors_are_proper),
        cmocka_unit_test(base_3_yields_only_where_it_is_blind),
    };
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    number_clear(&number);
    number_clear(&other);
    gmp_randclear(seeded);
    return failed;
}
