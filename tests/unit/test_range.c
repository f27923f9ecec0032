#include "tests/unit/unit.h"

#include "common/base/memory.h"
#include "common/number/algebraic.h"
#include "common/number/word.h"
#include "common/range/label.h"
#include "common/range/locate.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* Each range beside its formula in N and D. */
static const char *const RANGES[][2] = {
    {"--form nines --n 0..80 --m 1 --d 1..9", "10^(2*N+1)-D*10^N-1"},
    {"--form nines --n 0..70 --m 3 --d 1,10,100,110,999", "10^(2*N+3)-D*10^N-1"},
    {"--form nines --n 0..40 --m 9 --f 1,5,9", "10^(2*N+9)-D*(10^8+1)*10^N-1"},
    {"--form nines --n 0..70 --m 19 --f 1,4,5", "10^(2*N+19)-D*(10^18+1)*10^N-1"},
    {"--form nines --n 0..70 --m 60 --f 2,9", "10^(2*N+60)-D*(10^59+1)*10^N-1"},
    {"--form nines --n 0..30 --m 201 --d 1,4,9,99,1000", "10^(2*N+201)-D*10^N-1"},
    {"--form zeros --n 0..30 --m 201 --d 1,4,9,99,1000", "10^(2*N+200)+D*10^N+1"},
    {"--form zeros --n 0..70 --d 100,101,666", "10^(2*N+2)+D*10^N+1"},
    {"--form zeros --n 0..70 --m 30 --f 1,2", "10^(2*N+29)+D*(10^29+1)*10^N+1"},
    {"--form trinomial --n 0..90 --d -8..8 --base 2 --a 1 --c -1", "2^(2*N)+D*2^N-1"},
    {"--form trinomial --n 0..70 --d -1000000000000000000,-9,-1,1,6,7 --base 9 --a 6 --c 1",
     "6*9^(2*N)+D*9^N+1"},
    {"--form trinomial --n 0..150 --d 1099511627776 --base 2 --a 3 --c 1", "3*4^N+D*2^N+1"},
    {"--form trinomial --n 0..130 --d 0 --base 4 --a 2 --c 1", "2*4^(2*N)+D*4^N+1"},
    {"--form riesel --n 0..450 --d 1..4,9,1000000000000000000 --base 2", "D*2^N-1"},
    {"--form proth --n 0..70 --d 1..12,324 --base 36", "D*36^N+1"},
    {"--form riesel --n 0..9 --d 7 --base 999999999999999989", "D*999999999999999989^N-1"},
    {"--form mersenne --n 0..500", "2^N-1"},
    {"--form fermat --n 0..9 --base 8", "8^(2^N)+1"},
};

/* The value of a formula, by GMP: the repunits keep the parser from working on terms. */
static void evaluate(mpz_t value, const char *formula, int64_t d, uint64_t n)
{
    char *text = mem_strdup("R(30)/R(30)*(");
    for (; *formula; formula++) {
        char *longer = *formula == 'N'   ? mem_printf("%s%" PRIu64, text, n)
                       : *formula == 'D' ? mem_printf("%s(%" PRId64 ")", text, d)
                                         : mem_printf("%s%c", text, *formula);
        free(text);
        text = longer;
    }
    char *closed = mem_printf("%s)", text);
    number_t number;
    err_t err;
    number_init(&number);
    assert_true(number_parse(&number, closed, &err));
    mpz_set(value, number.value);
    number_clear(&number);
    free(closed);
    free(text);
}

static void assert_value(const sparse_t *sparse, const mpz_t expected)
{
    mpz_t value;
    mpz_init(value);
    sparse_value(value, sparse);
    assert_true(mpz_cmp(value, expected) == 0);
    mpz_clear(value);
}

static void check_arithmetic(const sparse_t *candidate, const mpz_t value)
{
    char decimal[1024];
    mpz_get_str(decimal, 10, value);
    assert_int_equal(sparse_digits(candidate), strlen(decimal) - (decimal[0] == '-'));
    static const uint64_t MODULI[] = {1, 2, 3, 7, 11, 4294967311, UINT64_MAX};
    for (size_t i = 0; i < COUNT_OF(MODULI); i++) {
        uint64_t p = MODULI[i];
        assert_int_equal(sparse_mod(candidate, p), mpz_fdiv_ui(value, p));
        assert_int_equal(sparse_has_factor(candidate, WORD_AS_MPZ(p)),
                         p > 1 && mpz_divisible_ui_p(value, p) && mpz_cmp_ui(value, p) > 0);
    }
    assert_false(sparse_has_factor(candidate, value));

    sparse_t factor;
    if (algebraic_factor(&factor, candidate)) {
        mpz_t divisor;
        mpz_init(divisor);
        sparse_value(divisor, &factor);
        assert_true(mpz_divisible_p(value, divisor) && sparse_has_factor(candidate, divisor));
        mpz_clear(divisor);
    }
}

static void check_candidate(const range_t *range, const char *formula, size_t row, uint64_t n)
{
    int64_t d = range_d(range, row);
    candidate_t place;
    sparse_t other;
    char text[SPARSE_TEXT_SIZE];
    err_t err;
    mpz_t value, from_template;
    mpz_inits(value, from_template, NULL);
    evaluate(value, formula, d, n);
    range_candidate(&place, range, row, n);
    assert_true(place.is_named_by_terms);
    sparse_t candidate = place.terms;
    assert_value(&candidate, value);
    check_arithmetic(&candidate, value);

    assert_true(number_parse_sparse(&other, sparse_text(text, &candidate), &err));
    if (!sparse_equal(&other, &candidate))
        fail_msg("%s does not read back", text);

    char *template = range_row_formula(range, row, "N");
    evaluate(from_template, template, d, n);
    assert_true(mpz_cmp(from_template, value) == 0);
    free(template);

    if (mpz_cmp_ui(value, 2) >= 0) {
        if (!range_locate(range, &candidate, &row, &n))
            fail_msg("%s is not found", text);
        range_candidate(&place, range, row, n);
        assert_value(&place.terms, value);
    }
    mpz_clears(value, from_template, NULL);
}

static void candidates_match_their_formulas(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(RANGES); i++) {
        range_t range;
        err_t err;
        assert_true(range_parse(&range, RANGES[i][0], &err));
        char *text = range_text(&range);
        assert_string_equal(text, RANGES[i][0]);
        free(text);
        for (size_t j = 0; j < range.row_count; j++) {
            for (uint64_t n = range.n_lo; n <= range.n_hi; n++)
                check_candidate(&range, RANGES[i][1], j, n);
        }
        range_clear(&range);
    }
}

static void defaults_are_filled_in(void **state)
{
    (void)state;
    static const char *const CASES[][2] = {
        {"--form NINES --n 3..2e3", "--form nines --n 3..2000 --m 1 --d 1,2,4,5,7,8"},
        {"--n 7 --d 5,3,3,4 --form riesel", "--form riesel --n 7..7 --d 3..5 --base 2"},
        {"--form wing --a 3 --n 1..9", "--form wing --n 1..9 --d 1,5,7,8 --a 3"},
        {"--form repunit --n 2..9", "--form repunit --n 2..9 --base 10"},
        {"--form primorial --n 2..9", "--form primorial --n 2..9 --d -1,1"},
        {"--form fermat --n 2..9 --base 6,2,4", "--form fermat --n 2..9 --base 2,4,6"},
        {"--form nines --n 2..9 --m 3..5 --f 1", "--form nines --n 2..9 --m 3..5 --f 1"},
        {"--formula 10^(2N+m)−D·10^n-1 --n 2 --m 3,1 --d 4",
         "--formula 10^(2*n+m)-d*10^n-1 --n 2..2 --m 1,3 --d 4"},
        {"--formula 2(n+1)phi(5,n)+f(n) --n 2", "--formula 2*(n+1)*Phi(5,n)+F(n) --n 2..2"},
        {"--formula d*2^1000-1 --d 1..9", "--formula d*2^1000-1 --n 0..0 --d 1..9"},
        {"--form trinomial --n 1..2 --base 10 --d 1,-1",
         "--form trinomial --n 1..2 --d -1,1 --base 10 --a 1 --c -1"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        range_t range;
        err_t err;
        assert_true(range_parse(&range, CASES[i][0], &err));
        char *text = range_text(&range);
        assert_string_equal(text, CASES[i][1]);
        free(text);
        range_clear(&range);
    }
}

static void bad_ranges_are_refused(void **state)
{
    (void)state;
    static const char *const CASES[][2] = {
        {"--form eights --n 1..2", "unknown form 'eights'"},
        {"--n 1..2", "--form"},
        {"--form nines", "--n"},
        {"--form nines --n 9..3", "above"},
        {"--form nines --n 1..", "--n"},
        {"--form nines --n -1..3", "too small"},
        {"--form nines --n 1..50000000", "too large"},
        {"--form nines --n 1..9e18", "100 million digits"},
        {"--form fermat --n 1..64", "too large"},
        {"--form nines --n 1..2 --m 3", "needs --d"},
        {"--form nines --n 1..2 --d 10", "more than m"},
        {"--form nines --n 1..2 --m 3 --f 10", "at most 9"},
        {"--form nines --n 1..2 --m 3 --f 1 --d 1", "not both"},
        {"--form nines --n 1..2 --base 3", "takes no --base"},
        {"--form riesel --n 1..2 --d 0", "at least 1"},
        {"--form riesel --n 1..2 --d 1,,2", "--d"},
        {"--form riesel --n 1..2 --d -1e18..1e18", "too many"},
        {"--form trinomial --n 1..2 --d 1", "needs --base"},
        {"--form trinomial --n 1..2 --d 1 --base 2 --c 0", "1 or -1"},
        {"--form riesel --n 1..2 --d 1 --base 2,3", "only one --base"},
        {"--form nines --n 1..2 --m 1,3 --d 10", "more than m = 1"},
        {"--form wing --n 1..2", "needs --a"},
        {"--form wing --n 1..2 --a 5", "1, 3, 7 or 9"},
        {"--form wing --n 1..2 --a 1 --d 10", "a digit"},
        {"--form factorial --n 1..2e7", "100 million digits"},
        {"--form nines --formula n --n 1..2", "not both"},
        {"--formula k*2^n+1 --n 1..2", "'k'"},
        {"--formula b^n+1 --n 1..2", "'b'"},
        {"--formula 10^2n+1 --n 1..2", "ambiguous"},
        {"--formula 2^n+1 --n 1..2 --d 1", "has no d"},
        {"--formula 2^n+m --n 1..2", "needs --m"},
        {"--formula 2^n+1 --n 1..2 --base 3", "takes no --base"},
        {"--formula 2^n+1", "needs --n"},
        {"--formula 2^7+1 --n 1..2", "has no n"},
        {"--formula (10^n+1)/3 --n 1..1e6", "no whole number"},
        {"--formula (n^3+2)/7 --n 1..1e6", "no whole number"},
        {"--formula 10^(n-50)+1 --n 1..49", "no whole number"},
        {"--formula m*2^n+d --n 1..2 --m 1..101 --d 1..100", "the limit is 10000"},
        {"--formula n^2+1 --n 1..1e14", "candidates: the limit"},
        {"--formula n^2+1 --n 2e15", "too large"},
        {"--formula n#+n+2 --n 1e8..11e7", "2 million digits"},
        {"--formula 3^n+2^n --n 1..9e18", "100 million digits"},
        {"--formula 10^(200000000-n)+1 --n 1..2e8", "n = 1 is too large"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        range_t range;
        err_t err;
        assert_false(range_parse(&range, CASES[i][0], &err));
        if (!strstr(err.message, CASES[i][1]))
            fail_msg("%s", err.message);
    }
}

static void strangers_are_not_located(void **state)
{
    (void)state;
    static const char *const STRANGERS[] = {"10^201-3*10^100-1", "10^4003-10^2001-1", "10^5-10^2-1",
                                            "10^201-10^100+1", "3*2^700-1"};
    range_t range;
    err_t err;
    assert_true(range_parse(&range, "--form nines --n 3..2000", &err));
    for (size_t i = 0; i < COUNT_OF(STRANGERS); i++) {
        sparse_t number;
        size_t row;
        uint64_t n;
        assert_true(number_parse_sparse(&number, STRANGERS[i], &err));
        assert_false(range_locate(&range, &number, &row, &n));
    }
    range_clear(&range);
}

static void rows_have_names(void **state)
{
    (void)state;
    /* A range, its formula, the label of its last row, and the form that a worker must know. */
    static const char *const CASES[][4] = {
        {"--form nines --n 1..9", "10^(2*n+1)-d*10^n-1", "d = 8", "nines"},
        {"--form nines --n 1..9 --m 3,5 --d 1,2", "10^(2*n+m)-d*10^n-1", "m = 5, d = 2", "formula"},
        {"--form fermat --n 1..9 --base 2,6", "b^(2^n)+1", "b = 6", "formula"},
        {"--form repunit --n 1..9", "(10^n-1)/9", "", "repunit"},
        {"--form factorial --n 1..9", "n!+d", "d = 1", "factorial"},
        {"--formula m*2^n+d --n 1..9 --m 3,5 --d -1", "m*2^n-1", "m = 5", "formula"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        range_t range;
        err_t err;
        assert_true(range_parse(&range, CASES[i][0], &err));
        char *formula = range_formula(&range),
             *label = range_row_label(&range, range.row_count - 1);
        assert_string_equal(formula, CASES[i][1]);
        assert_string_equal(label, CASES[i][2]);
        assert_string_equal(range_worker_form(&range), CASES[i][3]);
        for (size_t row = 0; row < range.row_count; row++)
            assert_int_equal(range_find_row(&range, &range.rows[row].values), row);
        free(formula);
        free(label);
        range_clear(&range);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(candidates_match_their_formulas), cmocka_unit_test(defaults_are_filled_in),
        cmocka_unit_test(bad_ranges_are_refused),          cmocka_unit_test(rows_have_names),
        cmocka_unit_test(strangers_are_not_located),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
