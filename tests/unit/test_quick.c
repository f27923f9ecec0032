/* What is said of an expression without evaluating it, against GMP's value. */
#include "tests/unit/unit.h"

#include "common/base/memory.h"
#include "common/number/number.h"
#include "common/number/quick.h"
#include "common/range/factor.h"

#include <stdlib.h>

static gmp_randstate_t seeded;

static unsigned long draw(unsigned long low, unsigned long high)
{
    return low + gmp_urandomm_ui(seeded, high - low + 1);
}

static unsigned long least_tiny_factor(const mpz_t value)
{
    for (unsigned long p = 2; p <= FACTOR_TINY_MAX && mpz_cmp_ui(value, p) > 0; p++)
        if (mpz_divisible_ui_p(value, p))
            return p;
    return 0;
}

/* Frees the text. */
static void expect_as_evaluated(char *text)
{
    number_t number;
    err_t err;
    number_init(&number);
    bool is_valid = number_parse(&number, text, &err);
    quick_factor_t factor;
    bool is_tiny = quick_factor(&factor, text) && !factor.is_algebraic;
    unsigned long expected = is_valid ? least_tiny_factor(number.value) : 0;
    if ((is_tiny ? strtoul(factor.text, NULL, 10) : 0) != expected)
        fail_msg("the least tiny factor of %s is %lu", text, expected);
    uint64_t digits = 0;
    char *name = quick_name(&digits, text);
    assert_true(!name || (is_valid && digits == number.digits));
    free(name);
    free(text);
    number_clear(&number);
}

static void tiny_factors_are_those_of_the_value(void **state)
{
    (void)state;
    for (int i = 0; i < 150; i++) {
        unsigned long a = draw(2, 40), b = draw(2, 40), m = draw(1, 9000), n = draw(1, 9000);
        unsigned long c = draw(1, 30), d = draw(1, 12);
        expect_as_evaluated(mem_printf("%lu*%lu^%lu-%lu", c, a, n, d));
        expect_as_evaluated(mem_printf("%lu^%lu*%lu^%lu+%lu", a, m, b, n, c));
        expect_as_evaluated(mem_printf("2*3^%lu-(-7)^%lu", m, n));
        expect_as_evaluated(mem_printf("(%lu^%lu-1)/%lu", a, n, a - 1));
        expect_as_evaluated(mem_printf("((%lu^%lu+%lu)/%lu+%lu)/(1+1)", a, n, c, d, b));
        expect_as_evaluated(mem_printf("%lu*R(%lu)-(5^%lu-1)/(-4)", c, n, m));
        expect_as_evaluated(mem_printf("R(%lu)*0+%lu", n, a * b));
    }
}

static void a_tiny_prime_is_no_factor_of_itself(void **state)
{
    (void)state;
    static const char *const texts[] = {"4093", "2^5-1", "0", "1", "-6", "2^9000*3^9000-6^9000+7"};
    quick_factor_t factor;
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        assert_false(quick_factor(&factor, texts[i]));
}

/* The tiny factors, and the lack of any, are PARI/GP's. */
static void the_largest_numbers_are_answered(void **state)
{
    (void)state;
    static const struct {
        const char *number, *factor;
        uint64_t digits;
    } cases[] = {
        {"10^99999999+2", "2", 100000000},
        {"10^2718281-5*10^1630140-5*10^1088140-1", "7", 2718281},
        {"R(99999999)", "3", 99999999},
        {"(10^99999995-1)/9", "41", 99999995},
        {"2^(10007*10009)-1", "2^10009-1", 30151184},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        quick_factor_t factor;
        uint64_t digits = 0;
        assert_true(quick_factor(&factor, cases[i].number));
        assert_string_equal(factor.text, cases[i].factor);
        free(quick_name(&digits, cases[i].number));
        assert_int_equal(digits, cases[i].digits);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tiny_factors_are_those_of_the_value),
        cmocka_unit_test(a_tiny_prime_is_no_factor_of_itself),
        cmocka_unit_test(the_largest_numbers_are_answered),
    };
    gmp_randinit_default(seeded);
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    gmp_randclear(seeded);
    return failed;
}
