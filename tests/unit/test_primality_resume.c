/* Every named test is stopped again and again, and still ends with the same closing values. */
#include "tests/unit/unit.h"

#include "common/base/durable.h"
#include "common/base/memory.h"
#include "common/primality/checkpoint.h"
#include "common/primality/methods.h"
#include "common/primality/primality.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *const cases[][2] = {
    {"rw-cor1", "10^237-2*10^118-1"},
    {"rw-cor3", "10^129-10^64-1"},
    {"rw-cor4", "10^146-5*10^86-5*10^60-1"},
    {"rw-plus", "10^130+666*10^64+1"},
    {"rw-t1", "3*2^200-1"},
    {"rw-t2", "(2^90+1)*2^120-1"},
    {"williams-t1", "7^80+7^40-1"},
    {"williams-t2", "2^200-5*2^100-1"},
    {"williams-t4", "10^237-2*10^118-1"},
    {"williams-t4", "67^32+7*67^16-1"},
    {"williams-b2", "2^201+3*2^100-1"},
    {"williams-b3", "3^200+3^100-1"},
    {"williams-b5", "5^142+5^71-1"},
    {"williams-b10", "10^134+10^67-1"},
    {"lehmer-mersenne", "2^211-1"},
    {"lehmer-t52", "3*2^104-1"},
    {"lehmer-t53", "3*2^103-1"},
    {"lehmer-t55", "3*2^200-1"},
    {"lehmer-t56", "5*2^200-1"},
    {"lehmer-table", "3*2^200-1"},
    {"pepin", "2^256+1"},
    {"lucas-fermat", "2^256+1"},
    {"lucas-3", "10*3^150+1"},
    {"lucas-5", "4*5^150+1"},
    {"williams-g", "6^128+1"},
    {"williams-h", "10^128+1"},
    {"bls-plus", "10^177-4*10^88-1"},
    {"bls-minus", "10^100-10^50+1"},
    {"strong-lucas", "R(317)"},
    {"strong-lucas", "R(101)"},
    {"auto", "10^177-4*10^88-1"},
};

static err_t err;
static char folder[] = "/tmp/curio-resume-XXXXXX";
static atomic_bool stop;

static void stop_at_once(void *context, const task_progress_t *progress)
{
    (void)context;
    assert_in_range(progress->done, 1, progress->total);
    atomic_store(&stop, true);
}

static task_t saving_task(void)
{
    atomic_store(&stop, false);
    return (task_t){
        .stop = &stop, .checkpoint_dir = folder, .checkpoint_seconds = TASK_SAVE_ALWAYS};
}

/* Each run ends at its first report, and the next takes up its checkpoint on another kernel. */
static int run_in_pieces(result_t *result, const number_t *number, const char *method)
{
    for (int stops = 0;; stops++) {
        task_t task = saving_task();
        task.progress = stop_at_once;
        task.arithmetic.kernel = stops % 2 ? KERNEL_GMP : kernel_best();
        if (primality_test(result, number, &(primality_request_t){.method = method}, &task, &err)) {
            checkpoint_discard(&task, number->value);
            return stops;
        }
        result_clear(result);
        assert_int_equal(err.kind, ERR_STOPPED);
        assert_true(stops < 100);
    }
}

static void every_test_resumes(void **state)
{
    (void)state;
    number_t number;
    number_init(&number);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        result_t whole, pieced;
        primality_request_t request = {.method = cases[i][0]};
        assert_true(number_parse(&number, cases[i][1], &err));
        assert_true(primality_test(&whole, &number, &request, &(task_t){0}, &err));
        if (run_in_pieces(&pieced, &number, request.method) < 2)
            fail_msg("%s on %s was not stopped twice", cases[i][0], cases[i][1]);
        assert_int_equal(pieced.verdict, whole.verdict);
        assert_int_equal(pieced.closing_count, whole.closing_count);
        assert_memory_equal(pieced.closing, whole.closing, whole.closing_count * sizeof(uint64_t));
        assert_true(pieced.products < whole.products);
        result_clear(&whole);
        result_clear(&pieced);
    }
    number_clear(&number);
}

static void no_test_is_left_out(void **state)
{
    (void)state;
    for (size_t i = 0; method_at(i); i++) {
        size_t j = 0;
        while (j < COUNT_OF(cases) && strcmp(cases[j][0], method_at(i)->name) != 0)
            j++;
        assert_true(j < COUNT_OF(cases) || strcmp(method_at(i)->name, "aprcl") == 0);
    }
}

static uint64_t products_with(const number_t *number, const char *param)
{
    result_t result;
    task_t task = saving_task();
    primality_request_t request = {"lehmer-mersenne", &param, param ? 1 : 0, false, false};
    assert_true(primality_test(&result, number, &request, &task, &err));
    assert_int_equal(result.verdict, VERDICT_PRIME);
    uint64_t products = result.products;
    result_clear(&result);
    return products;
}

/* The sample holds 2^127-1 after 50 of its 125 steps. */
static void a_version_1_checkpoint_serves_its_own_parameters_only(void **state)
{
    static const char name[] = "52de5d53a09dce1c-68db96fec84073e1.checkpoint";
    (void)state;
    char *from = mem_printf("%s/v1/%s", getenv("CURIO_TEST_DATA"), name);
    char *to = mem_printf("%s/%s", folder, name);
    char *data = NULL;
    size_t size = 0;
    assert_true(durable_read(from, 1 << 16, &data, &size, &err) && data);
    assert_true(durable_write(to, data, size, 0600, &err));

    number_t number;
    number_init(&number);
    assert_true(number_parse(&number, "2^127-1", &err));
    assert_int_equal(products_with(&number, "start=10"), 125);
    assert_int_equal(products_with(&number, NULL), 75);
    task_t task = saving_task();
    checkpoint_discard(&task, number.value);
    number_clear(&number);
    free(from);
    free(to);
    free(data);
}

static int make_folder(void **state)
{
    (void)state;
    return mkdtemp(folder) ? 0 : -1;
}

static int remove_folder(void **state)
{
    (void)state;
    return rmdir(folder);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_test_resumes),
        cmocka_unit_test(no_test_is_left_out),
        cmocka_unit_test(a_version_1_checkpoint_serves_its_own_parameters_only),
    };
    return cmocka_run_group_tests(tests, make_folder, remove_folder);
}
