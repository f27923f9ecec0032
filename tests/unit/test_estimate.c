#include "tests/unit/unit.h"

#include "common/range/estimate.h"
#include "common/range/label.h"

#include <math.h>
#include <stdlib.h>

static range_t parsed(const char *text)
{
    range_t range;
    err_t err;
    range_init(&range);
    if (!range_parse(&range, text, &err))
        fail_msg("%s", err.message);
    return range;
}

static estimate_t estimated(const char *text)
{
    range_t range = parsed(text);
    estimate_t estimate = estimate_range(&range);
    range_clear(&range);
    return estimate;
}

static double count_primes(const char *text)
{
    range_t range = parsed(text);
    mpz_t value;
    mpz_init(value);
    double count = 0;
    for (uint64_t i = 0; i < range_size(&range); i++) {
        candidate_t number;
        range_candidate(&number, &range, i % range.row_count, range.n_lo + i / range.row_count);
        candidate_value(value, &number);
        count += mpz_probab_prime_p(value, 1) > 0;
    }
    mpz_clear(value);
    range_clear(&range);
    return count;
}

/* Three standard deviations of the count, and the tenth that estimate.h allows itself. */
static void assert_near(const char *text, double found)
{
    double expected = estimated(text).primes;
    if (fabs(expected - found) > 3 * sqrt(found) + found / 10)
        fail_msg("%s: expected %.1f, found %.0f", text, expected, found);
}

static void expects_as_many_primes_as_gmp_finds(void **state)
{
    static const char *const ranges[] = {
        "--form riesel --d 1..400 --n 60..200",
        "--form proth --base 6 --d 1..300 --n 30..90",
        "--form nines --m 3 --d 1..999 --n 10..30",
        "--form trinomial --base 3 --d -200..-3 --n 20..90",
    };
    for (size_t i = 0; i < sizeof ranges / sizeof *ranges; i++)
        assert_near(ranges[i], count_primes(ranges[i]));
    (void)state;
}

static void knows_forms_with_special_factors(void **state)
{
    /* 2^6972593-1 is the 38th Mersenne prime. */
    assert_float_equal(estimated("--form mersenne --n 2..6972593").primes, 38, 6);
    /* Sierpinski's number, whose covering set leaves nothing. */
    estimate_t covered = estimated("--form proth --d 78557 --n 1..1000000");
    assert_true(covered.primes == 0 && covered.survivors == 0);
    assert_int_equal(covered.candidates, 1000000);
    (void)state;
}

static void has_finite_figures_at_the_extremes(void **state)
{
    static const char *const ranges[] = {
        "--form fermat --n 0..26",
        "--form mersenne --n 0..1",
        "--form nines --n 1..49000000",
        "--form riesel --d 1..10000 --n 1..300000000",
    };
    for (size_t i = 0; i < sizeof ranges / sizeof *ranges; i++) {
        estimate_t estimate = estimated(ranges[i]);
        assert_true(isfinite(estimate.seconds) && estimate.seconds >= 0);
        assert_true(estimate.primes >= 0 && estimate.survivors <= (double)estimate.candidates);
    }
    (void)state;
}

static void writes_a_range_as_one_formula(void **state)
{
    static const char *const cases[][2] = {
        {"--form nines --n 3..9", "10^(2*n+1)-d*10^n-1"},
        {"--form zeros --d 666 --n 3..9", "10^(2*n+2)+666*10^n+1"},
        {"--form zeros --d 1,22 --n 3..9", "10^(2n+m-1) + d*10^n + 1"},
        {"--form nines --m 5 --f 1..3 --n 5..9", "10^(2*n+5)-f*10^(n+4)-f*10^n-1"},
        {"--form trinomial --base 3 --a 2 --d -5,7 --n 3..9", "2*3^(2*n)+d*3^n-1"},
        {"--form fermat --base 6 --n 3..9", "6^(2^n)+1"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        range_t range = parsed(cases[i][0]);
        char *formula = range_formula(&range);
        assert_string_equal(formula, cases[i][1]);
        free(formula);
        range_clear(&range);
    }
    (void)state;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(expects_as_many_primes_as_gmp_finds),
        cmocka_unit_test(knows_forms_with_special_factors),
        cmocka_unit_test(has_finite_figures_at_the_extremes),
        cmocka_unit_test(writes_a_range_as_one_formula),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
