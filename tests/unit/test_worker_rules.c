/* The worker's small rules: hours, back-off, the time left, and how jobs share a machine. */
#include "tests/unit/unit.h"

#include "client/worker/backoff.h"
#include "client/worker/hours.h"
#include "client/worker/pace.h"
#include "client/worker/resources.h"
#include "common/base/memory.h"

#include <math.h>

#define MB ((size_t)1 << 20)

static int open_minutes(const char *text, hours_t *hours)
{
    err_t err;
    if (!hours_parse(hours, text, &err))
        return -1;
    int count = 0;
    for (int minute = 0; minute < HOURS_MINUTES; minute++)
        count += !hours->closed[minute];
    return count;
}

static void hours_wrap_round_midnight(void **state)
{
    (void)state;
    hours_t hours;
    assert_int_equal(open_minutes("22:30-07:00", &hours), 8 * 60 + 30);
    assert_true(hours.closed[22 * 60 + 29] && hours.closed[7 * 60]);
    assert_false(hours.closed[22 * 60 + 30] || hours.closed[0] || hours.closed[7 * 60 - 1]);
    assert_int_equal(open_minutes("0-8, 18 – 24", &hours), 14 * 60);
    assert_int_equal(open_minutes("0-24", &hours), HOURS_MINUTES);
    assert_int_equal(open_minutes("Always", &hours), HOURS_MINUTES);

    static const char *const bad[] = {"",       "9",       "9-9",   "24-0",    "9-25",
                                      "9:5-10", "9:60-10", "9-10,", "9am-5pm", "900-1700"};
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_int_equal(open_minutes(bad[i], &hours), -1);
}

static void waits_double_with_jitter_up_to_a_limit(void **state)
{
    (void)state;
    backoff_t backoff = {0};
    double most = BACKOFF_FIRST_SECONDS, lowest_late = INFINITY, highest_late = 0;
    for (int failures = 0; failures < 3000; failures++) {
        backoff_fail(&backoff, 0);
        assert_true(backoff.not_before >= most / 2 && backoff.not_before <= most);
        if (most == BACKOFF_MAX_SECONDS) {
            lowest_late = fmin(lowest_late, backoff.not_before);
            highest_late = fmax(highest_late, backoff.not_before);
        }
        most = fmin(2 * most, BACKOFF_MAX_SECONDS);
        assert_true(backoff_obey(30) >= 30);
    }
    assert_true(highest_late - lowest_late > 0.4 * BACKOFF_MAX_SECONDS);
    assert_true(backoff_obey(1e12) < 2 * 86400);
}

static void the_time_left_ignores_a_resumption_and_a_freeze(void **state)
{
    (void)state;
    pace_t pace = {0};
    pace_note(&pace, 100, 0.5);
    assert_float_equal(pace_left(&pace, 77), 77, 0);
    for (int second = 1; second <= 10; second++)
        pace_note(&pace, 100 + second, 0.5 + 0.001 * second);
    assert_float_equal(pace_left(&pace, 77), 490, 0.01);
    pace_note(&pace, 90000, 0.511);
    pace_note(&pace, 90001, 0.512);
    assert_float_equal(pace_left(&pace, 77), 488, 0.01);
}

static void threads_join_a_job_only_when_that_makes_it_fit(void **state)
{
    (void)state;
    machine_t machine = {8, MB, 32 * MB, 8000 * MB};
    assert_int_equal(resources_threads(&machine, 20000, MB / 8), 1);
    assert_int_equal(resources_threads(&machine, 1000000, 4 * MB), 1);
    assert_int_equal(resources_threads(&machine, 2000000, 8 * MB), 2);
    assert_int_equal(resources_threads(&machine, 3000000, 12 * MB), 4); /* 3 would leave two idle */
    assert_int_equal(resources_threads(&machine, 8000000, 32 * MB), 8);
    assert_int_equal(resources_threads(&machine, 10000000, 50 * MB),
                     1); /* nothing fits the cache */

    machine.memory = 2 * resources_memory(1000000);
    assert_int_equal(resources_threads(&machine, 1000000, 4 * MB), 4);
    assert_in_range(resources_memory(resources_max_digits(&machine)), machine.memory - 100,
                    machine.memory);
    machine.threads = 1;
    assert_int_equal(resources_threads(&machine, 8000000, 32 * MB), 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(hours_wrap_round_midnight),
        cmocka_unit_test(waits_double_with_jitter_up_to_a_limit),
        cmocka_unit_test(the_time_left_ignores_a_resumption_and_a_freeze),
        cmocka_unit_test(threads_join_a_job_only_when_that_makes_it_fit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
