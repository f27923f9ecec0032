/* What `curio test` cannot show from outside: counts, constants, and code that no form reaches. */
#include "tests/unit/unit.h"

#include "common/base/memory.h"
#include "common/primality/cyclotomy.h"
#include "common/primality/methods.h"
#include "common/primality/primality.h"

#include <stdlib.h>
#include <string.h>

static err_t err;
static const task_t plain_task;

static void parse(number_t *number, const char *text)
{
    number_init(number);
    assert_true(number_parse(number, text, &err));
}

/* A run outside any named test. */
typedef struct {
    number_t number;
    params_t params;
    result_t result;
    run_t run;
} bench_t;

static run_t *bench_open(bench_t *bench, const char *text)
{
    *bench = (bench_t){0};
    parse(&bench->number, text);
    run_setup_t setup = {.number = &bench->number, .params = &bench->params, .task = &plain_task};
    run_init(&bench->run, &bench->result, "test", &setup, &err);
    return &bench->run;
}

static void bench_close(bench_t *bench)
{
    assert_true(run_finish(&bench->run));
    result_clear(&bench->result);
    number_clear(&bench->number);
}

/* A table of tests/data, past its header. */
static FILE *open_table(const char *name)
{
    char *path = mem_printf("%s/%s", getenv("CURIO_TEST_DATA"), name);
    FILE *file = fopen(path, "r");
    assert_non_null(file);
    free(path);
    char header[256];
    assert_non_null(fgets(header, sizeof header, file));
    return file;
}

static bool read_row(FILE *file, long *values, size_t count)
{
    char line[256];
    char *rest = fgets(line, sizeof line, file);
    for (size_t i = 0; rest && i < count; i++)
        values[i] = strtol(rest, &rest, 10);
    return rest != NULL;
}

static void each_test_keeps_to_its_count_of_products(void **state)
{
    static const struct {
        const char *method, *number;
        double cost; /* for each digit, from docs/primality.md */
    } cases[] = {
        {"rw-cor1", "10^757-10^378-1", 8},
        {"rw-cor1", "10^757-2*10^378-1", 4},
        {"rw-cor3", "10^757-10^378-1", 9},
        {"rw-cor4", "10^757-10^378-1", 9},
        {"rw-plus", "10^1220+666*10^609+1", 9},
        {"rw-t1", "3*2^3276-1", 3.3},
        {"rw-t2", "3*2^3276-1", 3.3},
        {"williams-t1", "3^2000+3^1000-1", 4.2},
        {"williams-t2", "2^3000-5*2^1500-1", 3.3},
        {"williams-t4", "3^2002+3^1001-1", 4.2},
        {"williams-t4", "10^757-10^378-1", 4 + 4},
        {"williams-t4", "7^1000+7^500-1", 6.6}, /* ends at step 2 */
        {"williams-b2", "2^3001+3*2^1500-1", 3.3},
        {"williams-b3", "3^2000+3^1000-1", 4.2},
        {"williams-b5", "5^1402+5^701-1", 4.3},
        {"williams-b10", "10^506-10^253-1", 4},
        {"lehmer-mersenne", "2^3217-1", 3.3},
        {"lehmer-t52", "3*2^3275-1", 3 * 10},
        {"lehmer-t53", "3*2^3276-1", 2 * 10},
        {"lehmer-t55", "3*2^3276-1", 3.3},
        {"lehmer-t56", "5*2^3000-1", 3.3},
        {"lehmer-table", "3*2^3276-1", 3.3},
        {"pepin", "2^4096+1", 3.3},
        {"lucas-fermat", "2^4096+1", 3.3},
        {"lucas-3", "10*3^2000+1", 4.2},
        {"lucas-5", "4*5^1500+1", 4.3},
        {"williams-g", "6^1024+1", 3.9},
        {"williams-h", "10^1024+1", 5},
        {"bls-plus", "2*7^1000-1", 6.6},
        {"bls-minus", "10^1000-10^500+1", 3.3},
    };
    (void)state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        number_t number;
        result_t result;
        parse(&number, cases[i].number);
        primality_request_t request = {.method = cases[i].method};
        assert_true(primality_test(&result, &number, &request, &plain_task, &err));
        double share = (double)result.products / (cases[i].cost * (double)number.digits);
        if (share < 0.85 || share > 1.15)
            fail_msg("%s on %s: %.3f of its count", cases[i].method, cases[i].number, share);
        result_clear(&result);
        number_clear(&number);
    }
}

static void check_frequencies(const char *name, int sign)
{
    static const unsigned long ds[] = {1, 2, 4, 5, 7, 8};
    long *counts = mem_alloc(RUN_SEARCH_LIMIT, sizeof *counts);
    mpz_t top, middle, n;
    mpz_init_set_ui(top, 100000);
    mpz_init_set_ui(middle, 100);
    mpz_init(n);
    for (int exponent = 3; exponent <= 11000; exponent++) {
        mpz_mul_ui(top, top, 100);
        mpz_mul_ui(middle, middle, 10);
        for (size_t i = 0; i < COUNT_OF(ds); i++) {
            mpz_sub_ui(n, top, 1);
            mpz_submul_ui(n, middle, ds[i]);
            counts[cyclotomy_least_q(n, 5, sign)]++;
        }
    }
    FILE *table = open_table(name);
    long total = 0;
    for (long row[2]; read_row(table, row, 2); total += row[1])
        assert_int_equal(counts[row[0]], row[1]);
    assert_int_equal(total, 6 * 10998);
    fclose(table);
    mpz_clears(top, middle, n, NULL);
    free(counts);
}

static void each_q_serves_as_often_as_in_tables_1_and_2(void **state)
{
    (void)state;
    check_frequencies("rw2021-table1.tsv", 0);
    check_frequencies("rw2021-table2.tsv", -1);
}

static void quintic_constants_come_from_jacobi_sums(void **state)
{
    (void)state;
    bench_t bench;
    run_t *run = bench_open(&bench, "101");
    FILE *table = open_table("quintic-constants.tsv");
    int rows = 0;
    for (long row[5]; read_row(table, row, 5); rows++) {
        quintic_t k = cyclotomy_quintic(run, (unsigned long)row[0]);
        long found[] = {row[0], mpz_get_si(k.c0), mpz_get_si(k.c1), mpz_get_si(k.p1),
                        mpz_get_si(k.p2)};
        assert_memory_equal(found, row, sizeof row);
    }
    assert_true(rows > 50);
    fclose(table);
    bench_close(&bench);
}

static long gamma_factor(const char *text, uint64_t n)
{
    bench_t bench;
    run_t *run = bench_open(&bench, text);
    mpz_ptr factor = run_integer(run);
    long found = rw_gamma_factor(run, factor, n) ? labs(mpz_get_si(factor)) : 0;
    bench_close(&bench);
    return found;
}

/* No N_d(n,m) is known to fail these, so the numbers are made to: gamma_5 = 2057, 2*5^5 = 6250. */
static void the_side_conditions_of_corollary_3_find_their_factors(void **state)
{
    (void)state;
    assert_int_equal(gamma_factor("2057*(6250*1000+2057)", 5), 2057);
    assert_int_equal(gamma_factor("(6250*3+2057)*(6250*40+2057)", 5), 6250 * 40 + 2057);
    assert_int_equal(gamma_factor("(6250*7-2057)*(6250*12-2057)", 5), 6250 * 7 - 2057);
    assert_int_equal(gamma_factor("10^11-8*10^5-1", 5), 0);
}

/* The least root of x^2 + x - 1, or 0. */
static unsigned long root_of_g2(unsigned long n)
{
    for (unsigned long x = 1; x <= n / 2; x++) {
        if ((x * x + x - 1) % n == 0)
            return x;
    }
    return 0;
}

/* It is exact for N = h*10^r + 1 < (2*5^r - 1)^2 with N mod 11 not 0, 1 or 10. */
static void step_4_of_williams_h_is_exact(void **state)
{
    (void)state;
    int counts[2] = {0, 0};
    for (unsigned long r = 2, ten = 100, five = 25; r <= 4; r++, ten *= 10, five *= 5) {
        for (unsigned long h = 1; h * ten + 1 < (2 * five - 1) * (2 * five - 1); h++) {
            unsigned long n = h * ten + 1;
            unsigned long x = n % 11 > 1 && n % 11 < 10 ? root_of_g2(n) : 0;
            if (!x)
                continue;
            bench_t bench;
            char *text = mem_printf("%lu", n);
            run_t *run = bench_open(&bench, text);
            mpz_ptr root = run_integer(run), multiplier = run_integer(run);
            mpz_set_ui(root, x);
            mpz_set_ui(multiplier, h);
            run_start(run, 4);
            williams_h_step4(run, root, multiplier, r);
            bool prime = mpz_probab_prime_p(run->n, 30) != 0;
            assert_int_equal(bench.result.verdict, prime ? VERDICT_PRIME : VERDICT_COMPOSITE);
            counts[prime]++;
            bench_close(&bench);
            free(text);
        }
    }
    assert_true(counts[false] >= 10 && counts[true] >= 10);
}

static void a_prime_is_confirmed_by_another_test(void **state)
{
    static const char *const cases[][3] = {
        {"10^53-10^26-1", "rw-cor1", "rw-cor4"},
        {"10^11-101*10^4-1", "rw-cor4", "bls-plus"},
        {"10^30+666*10^14+1", "rw-plus", "bls-minus"},
        {"10^506-10^253-1", "williams-t4", "bls-plus"},
        {"2^127-1", "lehmer-mersenne", "rw-t2"},
        {"3*2^103-1", "rw-t2", "bls-plus"},
        {"2^54-2*2^27-1", "williams-t2", "rw-t2"},
        {"3*2^534+1", "bls-minus", "lehmer-t53"},
        /* Pollard's rho would find the other side's proof for these two, slowly. */
        {"5*6^68-1", "bls-plus", "lehmer-t53"},
        {"2*6^59+1", "bls-minus", "lehmer-t53"},
        {"2^16+1", "trial", "pepin"},
        {"2", "trial", "trial"},
    };
    (void)state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        number_t number;
        result_t first, second;
        parse(&number, cases[i][0]);
        assert_true(primality_prove(&first, &number, &plain_task, &err));
        assert_true(primality_confirm(&second, &number, first.method, &plain_task, &err));
        assert_string_equal(first.method, cases[i][1]);
        assert_string_equal(second.method, cases[i][2]);
        assert_true(first.verdict == VERDICT_PRIME && second.verdict == VERDICT_PRIME);
        result_clear(&first);
        result_clear(&second);
        number_clear(&number);
    }
}

static void a_report_with_no_proof_gets_the_cheapest(void **state)
{
    static const char *const cases[][3] = {
        {"10^53-10^26-1", NULL, "rw-cor1"}, {"10^53-10^26-1", "prp", "rw-cor1"},
        {"3*2^534+1", "LLR", "bls-minus"},  {"2^127-1", "Lehmer-Mersenne", "rw-t2"},
        {"2^16+1", "prp", "trial"},
    };
    (void)state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        number_t number;
        result_t result;
        parse(&number, cases[i][0]);
        assert_true(primality_confirm(&result, &number, cases[i][1], &plain_task, &err));
        assert_int_equal(result.verdict, VERDICT_PRIME);
        assert_string_equal(result.method, cases[i][2]);
        result_clear(&result);
        number_clear(&number);
    }
}

static void a_probable_prime_is_confirmed_by_the_strong_lucas_test(void **state)
{
    static const char *const cases[][3] = {
        {"R(317)", "prp", "strong-lucas"},
        {"(3^1091-1)/2", "strong-lucas", "strong-lucas"},
        {"(3^1087-1)/2", "prp", "prp"},
    };
    (void)state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        number_t number;
        result_t result;
        parse(&number, cases[i][0]);
        assert_true(primality_confirm(&result, &number, cases[i][1], &plain_task, &err));
        assert_string_equal(result.method, cases[i][2]);
        assert_int_equal(result.verdict, i < 2 ? VERDICT_PROBABLE_PRIME : VERDICT_COMPOSITE);
        assert_true(result.has_res64 && result.reason && !result.alarm);
        result_clear(&result);
        number_clear(&number);
    }
}

/* The cofactors are Mersenne primes. */
static void the_depth_of_a_sieve_is_only_a_hint(void **state)
{
    static const struct {
        const char *number;
        uint64_t sieved_to;
        const char *factor;
    } cases[] = {
        {"7*(2^44497-1)", 0, "7"},
        {"7*(2^44497-1)", 1000000000, "7"},
        {"100003*(2^44497-1)", 0, "100003"},
        {"100003*(2^44497-1)", 100002, "100003"},
        {"100003*(2^44497-1)", 100003, NULL},
        {"65521*(2^127-1)", 0, "65521"},
        {"65521*(2^127-1)", 4096, NULL},
        {"65521^2", 1000000000, "65521"},
    };
    (void)state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        number_t number;
        result_t result;
        parse(&number, cases[i].number);
        assert_true(primality_screen(&result, &number, cases[i].sieved_to, &plain_task, &err));
        assert_string_equal(result.factor ? result.factor : "",
                            cases[i].factor ? cases[i].factor : "");
        result_clear(&result);
        number_clear(&number);
    }
}

static void a_false_prime_is_not_confirmed(void **state)
{
    static const char *const texts[] = {"10^59-10^29-1", "10^55-10^27-1", "3^486+3^243+1", "2^67-1",
                                        "91"};
    (void)state;
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        number_t number;
        result_t result;
        parse(&number, texts[i]);
        assert_true(primality_confirm(&result, &number, i % 2 ? "new" : NULL, &plain_task, &err));
        assert_int_equal(result.verdict, VERDICT_COMPOSITE);
        assert_true(result.has_res64 || result.factor);
        assert_false(result.alarm);
        result_clear(&result);
        number_clear(&number);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_test_keeps_to_its_count_of_products),
        cmocka_unit_test(each_q_serves_as_often_as_in_tables_1_and_2),
        cmocka_unit_test(quintic_constants_come_from_jacobi_sums),
        cmocka_unit_test(the_side_conditions_of_corollary_3_find_their_factors),
        cmocka_unit_test(step_4_of_williams_h_is_exact),
        cmocka_unit_test(a_prime_is_confirmed_by_another_test),
        cmocka_unit_test(a_probable_prime_is_confirmed_by_the_strong_lucas_test),
        cmocka_unit_test(a_report_with_no_proof_gets_the_cheapest),
        cmocka_unit_test(the_depth_of_a_sieve_is_only_a_hint),
        cmocka_unit_test(a_false_prime_is_not_confirmed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
