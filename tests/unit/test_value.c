#include "common/base/memory.h"
#include "common/base/value.h"
#include "tests/unit/unit.h"

#include <math.h>
#include <string.h>

static err_t err;

static void counts_are_exact(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        uint64_t value;
    } cases[] = {
        {"0", 0},
        {"1_500", 1500},
        {"1e10", 10000000000},
        {"1.001e10", 10010000000},
        {"1E+3", 1000},
        {"2^62", 4611686018427387904},
        {"4.611686018427387905e18", 4611686018427387905}, /* no double holds it */
        {"18446744073709551615", UINT64_MAX},
        {"0e99999999999999999999999", 0},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        uint64_t value;
        assert_true(value_parse_count(&value, cases[i].text, &err));
        assert_int_equal(value, cases[i].value);
    }
}

static void bad_counts_are_refused(void **state)
{
    (void)state;
    uint64_t value;
    /* "1.000" is a thousand to some people and one to others. */
    const char *malformed[] = {"", "-1", "1.5", "1.000", "1,000", "1e", "e5", "2^", "1e-1", "0x10"};
    for (size_t i = 0; i < COUNT_OF(malformed); i++) {
        assert_false(value_parse_count(&value, malformed[i], &err));
        assert_non_null(strstr(err.message, "not a whole number"));
    }
    const char *large[] = {"18446744073709551616", "2^64", "1e20", "99999999999999999999^2",
                           "340282366920938463463374607431768211457"};
    for (size_t i = 0; i < COUNT_OF(large); i++) {
        assert_false(value_parse_count(&value, large[i], &err));
        assert_non_null(strstr(err.message, "too large"));
    }
}

static void integers_and_reals_have_signs(void **state)
{
    (void)state;
    int64_t integer;
    assert_true(value_parse_integer(&integer, "-2e3", &err) && integer == -2000);
    assert_false(value_parse_integer(&integer, "2^63", &err));
    double real;
    assert_true(value_parse_real(&real, "-2.5e-1", &err) && real == -0.25);
    assert_true(value_parse_real(&real, "50 %", &err) && real == 0.5);
    const char *malformed[] = {"", "nan", "inf", "1e999", "0x1p3", "--1", "1,5", " 1"};
    for (size_t i = 0; i < COUNT_OF(malformed); i++)
        assert_false(value_parse_real(&real, malformed[i], &err));
}

static void durations_and_sizes_have_units(void **state)
{
    (void)state;
    double seconds;
    assert_true(value_parse_duration(&seconds, "0.5", &err) && seconds == 0.5);
    assert_true(value_parse_duration(&seconds, "250ms", &err) && seconds == 0.25);
    assert_true(value_parse_duration(&seconds, "1h30m", &err) && seconds == 5400);
    assert_true(value_parse_duration(&seconds, "2 Days", &err) && seconds == 172800);
    const char *malformed[] = {"", "h", "-1s", "1h30", "3 fortnights", "1e300s"};
    for (size_t i = 0; i < COUNT_OF(malformed); i++)
        assert_false(value_parse_duration(&seconds, malformed[i], &err));

    uint64_t bytes;
    assert_true(value_parse_size(&bytes, "4096", &err) && bytes == 4096);
    assert_true(value_parse_size(&bytes, "64 mb", &err) && bytes == 67108864);
    assert_true(value_parse_size(&bytes, "1.5GiB", &err) && bytes == 1610612736);
    assert_false(value_parse_size(&bytes, "1.5", &err));
    assert_false(value_parse_size(&bytes, "1e9T", &err));
}

static void durations_print_in_two_units(void **state)
{
    (void)state;
    assert_string_equal(value_format_duration(0.421).text, "0.42 s");
    assert_string_equal(value_format_duration(3.14).text, "3.1 s");
    assert_string_equal(value_format_duration(59.7).text, "1 min 0 s");
    assert_string_equal(value_format_duration(200).text, "3 min 20 s");
    assert_string_equal(value_format_duration(7199).text, "2 h 0 min");
    assert_string_equal(value_format_duration(100000).text, "1 d 4 h");
    assert_string_equal(value_format_duration(NAN).text, "unknown");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(counts_are_exact),
        cmocka_unit_test(bad_counts_are_refused),
        cmocka_unit_test(integers_and_reals_have_signs),
        cmocka_unit_test(durations_and_sizes_have_units),
        cmocka_unit_test(durations_print_in_two_units),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
