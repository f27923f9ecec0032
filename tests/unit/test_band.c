/* Bands, tiny factors and the cost model, as the coordinator uses them. */
#include "tests/unit/unit.h"

#include "common/range/cost.h"
#include "common/range/factor.h"
#include "common/range/survival.h"

#include <math.h>

static band_t band_of(const char *text)
{
    range_t range;
    band_t band = {0};
    err_t err;
    assert_true(range_parse(&range, text, &err) && band_init(&band, &range, &err));
    range_clear(&range);
    return band;
}

static void test_bits_past_the_end_do_not_count(void **state)
{
    (void)state;
    band_t band = band_of("--form riesel --d 3,5,7 --n 10..32");
    assert_int_equal(band_count(&band), 69);
    for (uint64_t i = 0; i < band.size; i++)
        if (i != band_index(&band, 2, 11))
            band_remove(&band, i);
    uint64_t only = band_next(&band, 0);
    assert_int_equal(band_row(&band, only), 2);
    assert_int_equal(band_n(&band, only), 11);
    assert_int_equal(band_next(&band, only + 1), band.size);
    assert_int_equal(band_count(&band), 1);
    band_clear(&band);
}

/* A look-up must find a factor for just those candidates that the band lost. */
static void test_tiny_factors_are_found_again(void **state)
{
    (void)state;
    band_t band = band_of("--form nines --n 0..150");
    factor_remove_tiny(&band, NULL);
    for (uint64_t i = 0; i < band.size; i++) {
        candidate_t number;
        band_candidate(&number, &band, i);
        assert_int_equal(quick_tiny_factor(&number.terms) == 0, band_is_alive(&band, i));
    }
    band_clear(&band);
}

static void test_reach_inverts_seconds(void **state)
{
    (void)state;
    band_t band = band_of("--form nines --n 1..1000000");
    uint64_t from = 1000000000, to = cost_sieve_reach(&band.range, from, FACTOR_MAX, 600);
    assert_true(fabs(cost_sieve_seconds(&band.range, from, to) - 600) < 0.01);
    assert_int_equal(cost_sieve_reach(&band.range, from, from + 9, 600), from + 9);
    assert_int_equal(cost_sieve_reach(&band.range, from, FACTOR_MAX, 0), from);
    band_clear(&band);
}

static void test_best_depth_is_where_removing_costs_a_test(void **state)
{
    (void)state;
    band_t band = band_of("--form nines --n 100000..101000");
    const range_t *range = &band.range;
    uint64_t alive = 1500, depth = cost_best_depth(range, FACTOR_TINY_MAX, alive);
    uint64_t further = depth + depth / 100;
    double removed = (double)alive * (survival_between(range, FACTOR_TINY_MAX, depth) -
                                      survival_between(range, FACTOR_TINY_MAX, further));
    double ratio = cost_sieve_seconds(range, depth, further) / removed /
                   cost_test_seconds("10^201001-10^100500-1", 201001);
    assert_true(fabs(ratio - 1) < 0.05);
    assert_int_equal(cost_best_depth(range, 10 * depth, alive), 10 * depth);
    assert_int_equal(cost_best_depth(range, FACTOR_TINY_MAX, 0), FACTOR_TINY_MAX);
    band_clear(&band);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_bits_past_the_end_do_not_count),
        cmocka_unit_test(test_tiny_factors_are_found_again),
        cmocka_unit_test(test_reach_inverts_seconds),
        cmocka_unit_test(test_best_depth_is_where_removing_costs_a_test),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
