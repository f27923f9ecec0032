#include "tests/unit/unit.h"

#include "common/base/memory.h"
#include "common/number/algebraic.h"
#include "common/number/expr.h"
#include "common/number/shape.h"

#include <stdlib.h>
#include <string.h>

static void parse(number_t *number, const char *expression)
{
    err_t err;
    if (!number_parse(number, expression, &err))
        fail_msg("%s", err.message);
}

static void spellings_have_one_text(void **state)
{
    (void)state;
    static const char *const CASES[][2] = {
        {"(10^27-1)*10^26-1", "10^53-10^26-1"},
        {"10^(2*26+1)-1*10^26-1", "10^53-10^26-1"},
        {"-1 - 10**26 + 10 ** 53", "10^53-10^26-1"},
        {"10⁵³ − 10²⁶ − 1", "10^53-10^26-1"},
        {"10^{53}\u00A0–\u200910^{26}-1", "10^53-10^26-1"},
        {"99999999999999999999999999899999999999999999999999999", "10^53-10^26-1"},
        {"9*R(53)-10^26", "10^53-10^26-1"},
        {"2^53*5^53-100^13-1", "10^53-10^26-1"},
        {"10^53-100000000000000000000000001", "10^53-10^26-1"},
        {"99999199999", "10^11-8*10^5-1"},
        {"10^11-800000-1", "10^11-8*10^5-1"},
        {"10^3-7*10^1-1", "10^3-7*10^1-1"},
        {"1000000000000066600000000000001", "10^30+666*10^14+1"},
        {"3.2^103-1", "3*2^103-1"},
        {"3×2^103+-1", "3*2^103-1"},
        {"6·4^51−1", "3*2^103-1"},
        {"30423614405477505635920876929023", "3*2^103-1"},
        {"2^110+2^100-1", "1025*2^100-1"},
        {"2^3*10^100+1", "8*10^100+1"},
        {"(2^12+1)^2-2", "2^24+2^13-1"},
        {"30^(2^5)+1", "30^32+1"},
        {"(30^2)^5+1", "30^10+1"},
        {"(2*1616^64+2)/2", "1616^64+1"},
        {"(8*35^100+2)/2", "4*35^100+1"},
        {"10^(2*100+9)-5*(10^8+1)*10^100-1", "10^209-500000005*10^100-1"},
        {"10^(2*50+30)-500000000000000000000000000005*10^50-1", "10^130-5*10^79-5*10^50-1"},
        {"10^2718281-5*10^1631138-5*10^1087142-1", "10^2718281-5*10^1631138-5*10^1087142-1"},
        {"123456789012345678901234567*2^500-1", "123456789012345678901234567*2^500-1"},
        {"2^100+277", "2^100+277"},
        {"( 9^101 - 7 ) / 2", "(9^101-7)/2"},
        {"R(19)", "R(19)"},
        {"(9^13-7)/2", "(9^13-7)/2"},
        {"00127", "127"},
        {"1000003", "1000003"},
        {"3*2^0-1", "2"},
        {"2^(2^7/2)+1", "2^64+1"},
    };
    number_t number, again;
    number_init(&number);
    number_init(&again);
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        parse(&number, CASES[i][0]);
        assert_string_equal(number.text, CASES[i][1]);
        parse(&again, number.text);
        assert_string_equal(again.text, number.text);
        assert_true(mpz_cmp(again.value, number.value) == 0);
    }
    number_clear(&number);
    number_clear(&again);
}

static void values_and_digits(void **state)
{
    (void)state;
    static const char *const CASES[][2] = {
        {"2+3*4^2", "50"},
        {"-2^2", "-4"},
        {"(-2)^3", "-8"},
        {"10-3-2", "5"},
        {"64/4/2", "8"},
        {"(9^5-7)/2", "29521"},
        {"R(5)", "11111"},
        {"R(0)", "0"},
        {"R(21)", "111111111111111111111"},
        {"0^0", "1"},
        {"2³⁺¹", "16"},
        {"10^3-1", "999"},
        {"10^3", "1000"},
        {"10^3-10^3", "0"},
        {"2^64*3", "55340232221128654848"},
        {"10^1-9*10^0", "1"},
        {"(10^2+1)^3", "1030301"},
        {"10^20-1", "99999999999999999999"},
    };
    number_t number;
    number_init(&number);
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        char decimal[64];
        parse(&number, CASES[i][0]);
        assert_string_equal(mpz_get_str(decimal, 10, number.value), CASES[i][1]);
        assert_int_equal(number.digits, strlen(decimal) - (decimal[0] == '-'));
    }
    number_clear(&number);
}

static void assert_refused(const char *expression, const char *cause)
{
    number_t number;
    err_t err;
    number_init(&number);
    assert_false(number_parse(&number, expression, &err));
    assert_int_equal(err.kind, ERR_INPUT);
    if (!strstr(err.message, cause))
        fail_msg("%s", err.message);
    number_clear(&number);
}

static void refusals_name_their_cause(void **state)
{
    (void)state;
    static const char *const CASES[][2] = {
        {"", "expected a number"},
        {"10^", "expected a number"},
        {"(1+2", "closing bracket"},
        {"1+2)", "found ')'"},
        {"12 34", "no operator"},
        {"2^3^4", "ambiguous"},
        {"2^3²", "ambiguous"},
        {"2^-1", "negative"},
        {"7/2", "remainder"},
        {"2^(7/2)", "not exact"},
        {"10^50/0", "zero"},
        {"gcd(3,10)", "function gcd"},
        {"Phi(3)", "Phi(k,x)"},
        {"Phi(0,2)", "is 0"},
        {"R(3,2)", "R(n)"},
        {"3*2^n-1", "'n'"},
        {"13#5", "n#"},
        {"(-1)!", "negative"},
        {"5!0", "is 0"},
        {"999999999!", "too large"},
        {"999999999#", "too large"},
        {"F(999999999)", "too large"},
        {"Phi(999999999,2)", "too large"},
        {"2€", "U+20AC"},
        {"2\xFF", "0xFF"},
        {"10^100000000", "too large"},
        {"10^100000000+1", "too large"},
        {"9^(9^(9^9))", "too large"},
        {"R(100000001)", "too large"},
        {"(3^200000000+2^300000000)*7^100000000", "too large"},
        {"2^18446744073709551617", "too large"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        assert_refused(CASES[i][0], CASES[i][1]);
}

static void limits_are_exact(void **state)
{
    (void)state;
    sparse_t sparse;
    err_t err;
    assert_true(number_parse_sparse(&sparse, "10^100000000-1", &err));
    assert_int_equal(sparse_digits(&sparse), NUMBER_MAX_DIGITS);
    assert_true(number_parse_sparse(&sparse, "2^136279841-1", &err));
    assert_int_equal(sparse_digits(&sparse), 41024320);
    assert_false(number_parse_sparse(&sparse, "(9^100000000-7)/2", &err));

    char nested[2 * EXPR_MAX_NESTING + 4] = "";
    memset(nested, '(', EXPR_MAX_NESTING + 1);
    nested[EXPR_MAX_NESTING + 1] = '7';
    memset(nested + EXPR_MAX_NESTING + 2, ')', EXPR_MAX_NESTING + 1);
    assert_refused(nested, "levels of brackets");
    nested[strlen(nested) - 1] = '\0';
    assert_true(number_parse_sparse(&sparse, nested + 1, &err));
}

static void assert_shape(const shape_t *shape, uint64_t n, uint64_t m, long a, long d)
{
    assert_int_equal(shape->n, n);
    assert_int_equal(shape->m, m);
    assert_int_equal(mpz_get_si(shape->a), a);
    assert_int_equal(mpz_get_si(shape->d), d);
}

static void shapes_give_their_parameters(void **state)
{
    (void)state;
    number_t number;
    shape_t shape;
    number_init(&number);
    shape_init(&shape);
    parse(&number, "10^59-808*10^28-1");
    assert_true(shape_nines(&shape, &number));
    assert_shape(&shape, 28, 3, 0, 808);
    assert_true(shape_trinomial(&shape, &number));
    assert_shape(&shape, 28, 0, 1000, -808);
    assert_false(shape_zeros(&shape, &number));
    parse(&number, "10^(2*20+2)-50*10^20-1");
    assert_true(shape_nines(&shape, &number));
    assert_shape(&shape, 20, 2, 0, 50);
    parse(&number, "16661");
    assert_true(shape_zeros(&shape, &number));
    assert_shape(&shape, 1, 3, 0, 666);
    parse(&number, "9*3^4-11*3^2-1");
    assert_true(shape_trinomial(&shape, &number));
    assert_shape(&shape, 2, 0, 9, -11);
    parse(&number, "2*7^2-3*7-1");
    assert_true(shape_trinomial(&shape, &number));
    assert_shape(&shape, 1, 0, 2, -3);
    parse(&number, "3*2^100+1");
    assert_false(shape_trinomial(&shape, &number));
    parse(&number, "95");
    assert_true(shape_linear(&shape, &number, 2, -1));
    assert_shape(&shape, 5, 0, 0, 3);
    parse(&number, "36^4+1");
    assert_true(shape_fermat(&shape, &number, 6));
    assert_shape(&shape, 3, 0, 0, 0);
    assert_false(shape_fermat(&shape, &number, 2));
    shape_clear(&shape);
    number_clear(&number);
}

static void algebraic_factors_are_found(void **state)
{
    (void)state;
    static const char *const CASES[][2] = {
        {"2^15-1", "2^5-1"},
        {"2^4-1", "2^2-1"},
        {"2^13-1", NULL},
        {"2^32+1", NULL},
        {"2^40+1", "2^8+1"},
        {"8^32+1", "2^32+1"},
        {"9*2^100-1", "3*2^50-1"},
        {"9*2^101-1", NULL},
        {"3*12^101-1", "6*12^50-1"},
        {"27*2^99+1", "3*2^33+1"},
        {"4*35^100+1", "2*35^50-2*35^25+1"},
        {"81*2^102+1", "9*2^51-3*2^26+1"},
        {"10^41-3*10^20-1", "2*10^20-1"},
        {"10^41-4*10^20-1", NULL},
        {"10^2000+10^1499+10^501+1", "10^501+1"},
        {"10^200+2*10^100+1", "10^100+1"},
        {"10^20+10^10+1", "10^10+10^5+1"},
        {"10^20-10^10+1", "10^4-10^2+1"},
        {"3^54+3^27+1", NULL},
        {"2*2^2-2^1-1", NULL},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        sparse_t number, factor;
        char text[SPARSE_TEXT_SIZE];
        err_t err;
        assert_true(number_parse_sparse(&number, CASES[i][0], &err));
        bool found = algebraic_factor(&factor, &number);
        assert_string_equal(found ? sparse_text(text, &factor) : CASES[i][0],
                            CASES[i][CASES[i][1] != NULL]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(spellings_have_one_text),
        cmocka_unit_test(values_and_digits),
        cmocka_unit_test(refusals_name_their_cause),
        cmocka_unit_test(limits_are_exact),
        cmocka_unit_test(shapes_give_their_parameters),
        cmocka_unit_test(algebraic_factors_are_found),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
