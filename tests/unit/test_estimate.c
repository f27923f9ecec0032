#include "tests/unit/unit.h"

#include "common/base/memory.h"
#include "common/range/barren.h"
#include "common/range/cost.h"
#include "common/range/cover.h"
#include "common/range/estimate.h"
#include "common/range/label.h"
#include "common/range/survival.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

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
        if (!candidate_is_valid(&number))
            continue;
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
        "--formula n^16+1 --n 100..12000",
        "--formula n*2^100+1 --n 1..20000",
        "--formula d*n*3^n+1 --d 1..200 --n 30..90",
        "--formula 3^n-2^n+d --d 1..200 --n 30..90",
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
    /* The counts of the known primes and probable primes. */
    assert_near("--form factorial --n 100..150209", 27);
    assert_near("--form primorial --n 100..400000", 28);
    assert_near("--form repunit --n 19..300000", 8);
    assert_near("--formula F(n) --n 100..81839", 21);
    (void)state;
}

static void has_finite_figures_at_the_extremes(void **state)
{
    static const char *const ranges[] = {
        "--form fermat --n 0..26",
        "--form mersenne --n 0..1",
        "--form nines --n 1..49000000",
        "--form riesel --d 1..10000 --n 1..300000000",
        "--form primorial --n 0..200000000",
        "--formula n^2+1 --n 0..1000000000000",
        "--formula Phi(n,10) --n 1..1000000",
        "--formula 10^601-10^n-1 --n 0..700",
    };
    for (size_t i = 0; i < sizeof ranges / sizeof *ranges; i++) {
        estimate_t estimate = estimated(ranges[i]);
        assert_true(isfinite(estimate.seconds) && estimate.seconds >= 0);
        assert_true(estimate.primes >= 0 && estimate.survivors <= (double)estimate.candidates);
    }
    (void)state;
}

static void prices_a_test_by_its_engine(void **state)
{
    double weighted = cost_test_seconds("10^20001-4*10^10000-1", 20001);
    assert_float_equal(weighted, 0.3798, 0.0001); /* as released, for credit rests on it */
    assert_true(cost_test_seconds("(10^20001+18*10^10000-1)/9", 20001) == weighted);
    double padded = cost_test_seconds("10^20001-3*10^12000-3*10^8000-1", 20001);
    assert_true(padded > 1.5 * weighted);
    assert_true(cost_test_seconds("10^20000+3^10000", 20001) > 2 * padded);
    (void)state;
}

/* A worker that reports no factor where many are expected is under suspicion. */
static void expects_no_factor_where_none_can_be(void **state)
{
    /* The first primes that are 1 mod 2^17 are 786433 and 1179649. */
    range_t range = parsed("--formula n^65536+1 --n 2..1000000");
    assert_true(survival_between(&range, 4096, 786432) == 1);
    assert_float_equal(survival_between(&range, 4096, 1179648), 0.916667, 1e-5);
    range_clear(&range);
    range = parsed("--form factorial --n 100000..101000");
    assert_true(survival_between(&range, 4096, 100000) == 1);
    range_clear(&range);
    (void)state;
}

static void says_which_finds_can_be_proved(void **state)
{
    static const struct {
        const char *text;
        proofs_reach_t reach;
    } cases[] = {
        {"--form nines --n 3..9000", PROOFS_ALL},
        {"--form primorial --n 1..9000", PROOFS_ALL},
        {"--form woodall --n 1..9000", PROOFS_ALL},
        {"--formula n^1024+1 --n 2..9000", PROOFS_ALL},
        {"--formula 2^n*3^(n+1)*n!-1 --n 1..9000", PROOFS_ALL},
        {"--form repunit --n 1..30", PROOFS_ALL},
        {"--form repunit --n 1..9000", PROOFS_SMALL},
        {"--form wing --a 3 --n 1..9000", PROOFS_SMALL},
        {"--formula (n^1024+1)/2 --n 3..9000", PROOFS_SMALL},
        {"--formula 3^n+2^n+1 --n 1..9000", PROOFS_SMALL},
        {"--formula 10^9001-10^n-1 --n 1..2900", PROOFS_SMALL},
        {"--formula 10^9001-10^n-1 --n 1..9000", PROOFS_SOME},
        {"--formula 2^n+d --d 1,3 --n 1..9000", PROOFS_SOME},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        range_t range = parsed(cases[i].text);
        estimate_proofs_t proofs = estimate_proofs(&range);
        if (proofs.reach != cases[i].reach ||
            (proofs.seconds > 0) != (proofs.reach != PROOFS_SMALL))
            fail_msg("%s: reach %d in %g s", cases[i].text, proofs.reach, proofs.seconds);
        range_clear(&range);
    }
    (void)state;
}

static barren_t barren_of(const char *text)
{
    range_t range = parsed(text);
    barren_t barren = barren_rows(&range);
    range_clear(&range);
    return barren;
}

static void says_why_a_family_has_no_primes(void **state)
{
    static const char *const cases[][3] = {
        {"--form proth --d 78557", "has no primes, ", "factor 3, 5, 7, 13, 19, 37 or 73"},
        {"--form riesel --d 509203", "has no primes, ", "factor 3, 5, 7, 13, 17 or 241"},
        {"--formula 4*9^n-1", "has no primes, ", "splits as x^2-y^2"},
        {"--formula (4^n-1)/3", "past n = 2, ", "splits as x^2-y^2"},
        {"--formula 144*19^n-1", "has no primes, ", "splits as x^2-y^2, or has the factor 5"},
        {"--form repunit --base 128", "past n = 7, ", "x^7+-y^7"},
        {"--formula (4^n+1)/5", "past n = 3, ", "x^4+4y^4, or is not whole"},
        {"--formula 16^n+4^n+1", "has no primes, ", "x^2-y^2"},
        {"--formula n^6+1", "past n = 1, ", "x^3+-y^3"},
        {"--formula n^2+n+2", "has no primes, ", "the factor 2"},
        {"--formula n!+7", "past n = 6, ", "the factor 7"},
        {"--form wing --a 1 --d 0", "past n = 1, ", "square discriminant"},
        {"--form nines --d 1..9", "3 of the 9 rows", "(d = 3; d = 6; d = 9)"},
        {"--form proth --d 78001..79000", "d = 78557 has no primes, ", "37 or 73"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char *text = mem_printf("%s --n 1..5000", cases[i][0]);
        barren_t barren = barren_of(text);
        if (!strstr(barren.warning, cases[i][1]) || !strstr(barren.warning, cases[i][2]))
            fail_msg("%s: '%s'", text, barren.warning);
        free(text);
    }
    (void)state;
}

static void is_silent_on_families_with_late_primes(void **state)
{
    static const char *const ranges[] = {
        "--form proth --d 10223,4847,21181 --n 1..5000",
        "--form riesel --d 2293,23669 --n 1..5000",
        "--form repunit --n 1..5000",
        "--form mersenne --n 1..5000",
        "--form cullen --n 1..5000",
        "--form fermat --n 0..20",
        "--form factorial --n 1..5000",
        "--formula 10^n+1 --n 1..5000",
        "--formula n^4+1 --n 1..5000",
    };
    for (size_t i = 0; i < COUNT_OF(ranges); i++)
        assert_string_equal(barren_of(ranges[i]).warning, "");
    (void)state;
}

static void assert_no_prime_in(const cover_t *cover, const sequence_t *row)
{
    mpz_t value;
    mpz_init(value);
    for (uint64_t n = cover->from; n <= MIN(cover->to, cover->from + 23); n++) {
        candidate_t candidate;
        candidate_init(&candidate, row, n);
        if (!candidate_is_valid(&candidate))
            continue;
        candidate_value(value, &candidate);
        if (mpz_probab_prime_p(value, 1))
            fail_msg("%s is prime", candidate_text(&candidate));
    }
    mpz_clear(value);
}

/* GMP finds primes among the other rows so often that a false rule would show. */
static void never_covers_a_prime(void **state)
{
    static const char *const formulas[] = {
        "d*2^n+m",     "(d*4^n+m)/3", "(d*3^n+m)/4", "(d*2^n+m)/6",
        "d*8^n+m",     "4^n+d*2^n+m", "n^2+d*n+m",   "n^4+d*n^2+m",
        "(d*n^3+m)/2", "d*n^4+m",     "d*n*2^n+m",   "(d*n+m)/9",
        "d*2^n+n+m",   "8^n+d*2^n+m", "d*2^(n-3)+m", "2^201+d*2^(200-n)+m",
        "d*n^2*4^n+m", "(n#+d)/2+m",
    };
    for (size_t i = 0; i < COUNT_OF(formulas); i++) {
        char *text = mem_printf("--formula %s --d 1..27 --m 1..16 --n 1..190", formulas[i]);
        for (int sign = 0; sign < 2; sign++) {
            range_t range = parsed(text);
            cover_search_t search = {0};
            cover_t cover;
            for (size_t row = 0; row < range.row_count; row++)
                if (cover_find(&cover, &search, &range.rows[row], range.n_lo, range.n_hi))
                    assert_no_prime_in(&cover, &range.rows[row]);
            range_clear(&range);
            char *last = strstr(text, "+m");
            if (last)
                *last = '-';
        }
        free(text);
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
        cmocka_unit_test(prices_a_test_by_its_engine),
        cmocka_unit_test(expects_no_factor_where_none_can_be),
        cmocka_unit_test(says_which_finds_can_be_proved),
        cmocka_unit_test(says_why_a_family_has_no_primes),
        cmocka_unit_test(is_silent_on_families_with_late_primes),
        cmocka_unit_test(never_covers_a_prime),
        cmocka_unit_test(writes_a_range_as_one_formula),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
