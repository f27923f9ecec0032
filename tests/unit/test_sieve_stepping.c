/* The sieves that step through n, and that of n^(2^k)+1, against trial division of whole values. */
#include "tests/unit/unit.h"

#include "client/sieve/sieve.h"
#include "common/base/memory.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define PICK(...) (((const int64_t[]){__VA_ARGS__})[below(COUNT_OF(((int64_t[]){__VA_ARGS__})))])

static const kernel_t KERNELS[] = {KERNEL_AVX512, KERNEL_AVX2, KERNEL_GENERIC};

static gmp_randstate_t seeded;

static int64_t below(uint64_t limit)
{
    return (int64_t)gmp_urandomm_ui(seeded, limit);
}

/* A band, and its values. A place that is no candidate has 0. */
typedef struct {
    band_t band;
    mpz_t *values;
} sample_t;

/* Frees the text. */
static void open_band(band_t *band, char *text)
{
    range_t range;
    err_t err;
    if (!range_parse(&range, text, &err) || !band_init(band, &range, &err))
        fail_msg("%s: %s", text, err.message);
    range_clear(&range);
    free(text);
}

static void evaluate(sample_t *sample)
{
    sample->values = mem_alloc(sample->band.size, sizeof *sample->values);
    for (uint64_t i = 0; i < sample->band.size; i++) {
        candidate_t candidate;
        band_candidate(&candidate, &sample->band, i);
        mpz_init(sample->values[i]);
        if (candidate_is_valid(&candidate))
            candidate_value(sample->values[i], &candidate);
    }
}

static void note_factor(void *context, factor_t factor)
{
    ((uint64_t *)context)[factor.index] = factor.p;
}

static void expect_factors(const band_t *band, uint64_t from, uint64_t to, const uint64_t *least)
{
    for (size_t k = 0; k < COUNT_OF(KERNELS); k++) {
        if (!kernel_available(KERNELS[k]))
            continue;
        band_t copy;
        err_t err;
        assert_true(band_init(&copy, &band->range, &err));
        memcpy(copy.alive, band->alive, band_bytes(band));
        uint64_t *found = mem_alloc(band->size, sizeof *found);
        sieve_task_t job = {
            &copy,           from, to, 1 + (int)below(2), KERNELS[k], .removed = note_factor,
            .context = found};
        sieve_t *sieve = sieve_open(&job, &err);
        if (!sieve || !sieve_run(sieve, &err))
            fail_msg("%s: %s", range_text(&band->range), err.message);
        for (uint64_t i = 0; i < band->size; i++)
            if (found[i] != least[i])
                fail_msg(
                    "%s from %" PRIu64 " on %s: index %" PRIu64 " has %" PRIu64 " for %" PRIu64,
                    range_text(&band->range), from, kernel_name(job.kernel), i, found[i], least[i]);
        sieve_close(sieve);
        band_clear(&copy);
        free(found);
    }
}

/* Returns the count of factors. */
static size_t compare(const sample_t *sample, uint64_t from, uint64_t to)
{
    const band_t *band = &sample->band;
    uint64_t *least = mem_alloc(band->size, sizeof *least);
    size_t count = 0;
    mpz_t p;
    mpz_init_set_ui(p, from - 1);
    for (mpz_nextprime(p, p); mpz_cmp_ui(p, to) <= 0; mpz_nextprime(p, p)) {
        for (uint64_t i = band_next(band, 0); i < band->size; i = band_next(band, i + 1)) {
            if (!least[i] && mpz_cmp(sample->values[i], p) > 0 &&
                mpz_divisible_ui_p(sample->values[i], mpz_get_ui(p))) {
                least[i] = mpz_get_ui(p);
                count++;
            }
        }
    }
    expect_factors(band, from, to, least);
    mpz_clear(p);
    free(least);
    return count;
}

/* What is left of the value without its factors below 1000, if that is a prime that the sieve can
 * reach and not a tiny one. It may be the value itself. Otherwise 0. */
static uint64_t large_factor(const mpz_t value)
{
    if (mpz_sgn(value) <= 0 || mpz_sizeinbase(value, 2) > 100)
        return 0;
    mpz_t rest;
    mpz_init_set(rest, value);
    for (unsigned long q = 2; q < 1000; q++)
        while (mpz_divisible_ui_p(rest, q))
            mpz_divexact_ui(rest, rest, q);
    bool fits = mpz_cmp_ui(rest, 2 * (uint64_t)FACTOR_TINY_MAX) > 0 &&
                mpz_cmp_ui(rest, FACTOR_MAX - 500) < 0;
    uint64_t p = fits && mpz_probab_prime_p(rest, 25) ? mpz_get_ui(rest) : 0;
    mpz_clear(rest);
    return p;
}

typedef struct {
    size_t small, past_vectors;
} tally_t;

/* Tries the first primes that are not tiny, and those around the least and largest large factor. */
static void check(tally_t *tally, sequence_kind_t kind, char *text)
{
    sample_t sample;
    open_band(&sample.band, text);
    if (sample.band.range.kind != kind)
        fail_msg("%s has another shape", range_text(&sample.band.range));
    evaluate(&sample);
    uint64_t least = UINT64_MAX, largest = 0, eighths_dead = (uint64_t)PICK(0, 0, 4, 7);
    for (uint64_t i = 0; i < sample.band.size; i++) {
        uint64_t p = large_factor(sample.values[i]);
        least = p ? MIN(least, p) : least;
        largest = MAX(largest, p);
        if (!p && (uint64_t)below(8) < eighths_dead)
            band_remove(&sample.band, i);
    }
    tally->small += compare(&sample, FACTOR_TINY_MAX + 1, 7000 + (uint64_t)below(3000));
    if (largest) {
        compare(&sample, least - 200, least + 200);
        tally->past_vectors += compare(&sample, largest - 200, largest + 200) && largest >> 50;
    }
    for (uint64_t i = 0; i < sample.band.size; i++)
        mpz_clear(sample.values[i]);
    free(sample.values);
    band_clear(&sample.band);
}

/* It may be a multiple of a prime that is tried, or too large for a probe. */
static int64_t some_coefficient(void)
{
    return PICK(1, 1, 2, 1 + below(100), 4099, INT64_C(3) * 5003, 1 + below(UINT64_C(1) << 30),
                1 + below(UINT64_C(1) << 41), 1 + below(UINT64_C(1) << 56));
}

static void expect_enough(tally_t tally)
{
    assert_true(tally.small >= 100 && tally.past_vectors >= 3);
}

static void test_cullen(void **state)
{
    (void)state;
    tally_t tally = {0};
    for (int trial = 0; trial < 40; trial++) {
        int64_t lo = PICK(0, 1, below(30), below(5000));
        check(&tally, SEQUENCE_CULLEN,
              mem_printf("--formula ((%" PRId64 "*n+%" PRId64 ")*%" PRId64 "^n+%" PRId64
                         "*n+d) --d -1,1,%" PRId64 " --n %" PRId64 "..%" PRId64,
                         PICK(1, some_coefficient()), PICK(0, below(9), some_coefficient()),
                         PICK(2, 2, 3, 10, 4, 2 + below(200), 4099), PICK(0, 0, 1, below(5000)),
                         1 + some_coefficient(), lo, lo + 40 + below(200)));
    }
    check(&tally, SEQUENCE_CULLEN,
          mem_strdup("--formula n*m^n+d --d -1,1 --m 2,3,5003 --n 0..200"));
    check(&tally, SEQUENCE_CULLEN, mem_strdup("--formula (n*4100^n-n)/4099 --n 4000..4200"));
    check(&tally, SEQUENCE_CULLEN, mem_strdup("--formula (n*2^n+1)/3 --n 1..300"));
    check(&tally, SEQUENCE_CULLEN, mem_strdup("--formula n*2^(n-1)-1 --n 0..300"));
    expect_enough(tally);
}

static void check_products(sequence_kind_t kind, char sign)
{
    tally_t tally = {0};
    for (int trial = 0; trial < 25; trial++) {
        int64_t lo = PICK(0, 1, below(10), below(300), 4000 + below(3000));
        int64_t width = (sign == '#' ? 500 : 30) + below(100);
        check(&tally, kind,
              mem_printf("--formula %" PRId64 "*n%c+d --d %" PRId64 ",-1,1 --n %" PRId64
                         "..%" PRId64,
                         PICK(1, some_coefficient()), sign, PICK(-1, 1) * (1 + some_coefficient()),
                         lo, lo + width));
    }
    check(&tally, kind, mem_printf("--formula d*n%c-1 --d 1..30 --n 10..50", sign));
    check(&tally, kind, mem_printf("--formula n%c+d --d 1,4099 --n 9990..10010", sign));
    expect_enough(tally);
}

static void test_factorial(void **state)
{
    (void)state;
    check_products(SEQUENCE_FACTORIAL, '!');
}

static void test_primorial(void **state)
{
    (void)state;
    check_products(SEQUENCE_PRIMORIAL, '#');
}

static void test_power(void **state)
{
    (void)state;
    tally_t tally = {0};
    for (int trial = 0; trial < 40; trial++) {
        int64_t k = PICK(1, 2, 3, 1 + below(9)), lo = PICK(0, below(40000), below(1U << 30));
        check(&tally, SEQUENCE_POWER,
              mem_printf("--formula (n^%d+1)/%" PRId64 " --n %" PRId64 "..%" PRId64, 1 << k,
                         PICK(1, 1, 2), lo, lo + PICK(3, 200, 400)));
    }
    check(&tally, SEQUENCE_POWER, mem_strdup("--formula n^2+1 --n 0..12000"));
    check(&tally, SEQUENCE_POWER, mem_strdup("--formula (n^2+1)/4129 --n 0..9000"));
    check(&tally, SEQUENCE_POWER, mem_strdup("--formula n^(2^m)+1 --m 1,2,6 --n 1..300"));
    expect_enough(tally);
}

static bool divides_power(const mpz_t p, uint64_t n, uint64_t degree)
{
    mpz_t x;
    mpz_init_set_ui(x, n);
    mpz_powm_ui(x, x, degree, p);
    mpz_add_ui(x, x, 1);
    bool divides = mpz_cmp(x, p) == 0;
    mpz_clear(x);
    return divides;
}

/* A root of -1 mod p that is below `limit`, or 0. */
static uint64_t small_root(const mpz_t p, uint64_t degree, uint64_t limit)
{
    uint64_t g = 2, modulus = mpz_get_ui(p);
    while (mpz_ui_kronecker(g, p) != -1)
        g++;
    mpz_t root;
    mpz_init_set_ui(root, g);
    mpz_powm_ui(root, root, modulus / (2 * degree), p);
    uint64_t x = mpz_get_ui(root), square = (uint64_t)((unsigned __int128)x * x % modulus);
    mpz_clear(root);
    for (uint64_t j = 0; j < degree && x >= limit; j++)
        x = (uint64_t)((unsigned __int128)x * square % modulus);
    return x < limit ? x : 0;
}

/* The numbers are too large to write out, so a band is laid over a root of one prime. */
static void check_planted_root(int k, int bits, uint64_t limit, uint64_t width)
{
    uint64_t degree = UINT64_C(1) << k, root = 0;
    mpz_t p;
    mpz_init_set_ui(p, (UINT64_C(1) << bits) + 1);
    while (root < width) {
        mpz_sub_ui(p, p, 2 * degree);
        root = mpz_probab_prime_p(p, 25) ? small_root(p, degree, limit) : 0;
    }
    band_t band;
    open_band(&band, mem_printf("--formula n^%" PRIu64 "+1 --n %" PRIu64 "..%" PRIu64, degree,
                                root - width + 1, root));
    uint64_t *least = mem_alloc(width, sizeof *least);
    least[width - 1] = mpz_get_ui(p);
    assert_true(divides_power(p, root, degree));
    expect_factors(&band, mpz_get_ui(p), mpz_get_ui(p), least);
    free(least);
    band_clear(&band);
    mpz_clear(p);
}

static void test_high_powers(void **state)
{
    (void)state;
    check_planted_root(22, 50, 1000000000, 200000);
    check_planted_root(22, 50, 1000000000, 5);
    check_planted_root(14, 50, RANGE_MAX_N / 1000, 5000);
    check_planted_root(14, 62, RANGE_MAX_N, 5000);
    check_planted_root(14, 62, RANGE_MAX_N, 5);
}

static void test_general(void **state)
{
    (void)state;
    static const char *const FORMULAS[] = {
        "F(n)",
        "L(n)",
        "F(97*n+5)/5",
        "L(900-n)+F(n)",
        "2^n+3^n",
        "(-3)^n+4^(n+1)",
        "n^n+1",
        "n!+n",
        "n!!-2",
        "n!3+1",
        "(7*n)!20+1",
        "(400-n)!+1",
        "(2*n)!/n!^2+1",
        "4099*n!/4099+n",
        "n#+n",
        "(300*n)#/2-2",
        "Phi(n,2)",
        "Phi(n,-3)",
        "Phi(12,n)",
        "Phi(6,(3^n+1)/2)",
        "Phi(n,4100)",
        "n^3+2",
        "n^2-79*n+1601",
        "(n^n-1)/(n-1)",
        "R(n)*n+2^n",
        "3^(400-n)+2^n",
        "(n+1)^n-n^n",
        "2^F(n-n+9)+n^2",
        "(4100^n-1)/4099+n^2",
        "123456789012345678901234567890123*n^2+1",
        "(2^n+1)/3+(5^n+1)/6",
        "7^n/((2^n+2^n)/2^n+5)+n^2",
    };
    tally_t tally = {0};
    for (size_t i = 0; i < COUNT_OF(FORMULAS); i++)
        check(&tally, SEQUENCE_GENERAL,
              mem_printf("--formula %s --n 2..%" PRId64, FORMULAS[i], 100 + below(100)));
    expect_enough(tally);
}

static void test_random_general(void **state)
{
    (void)state;
    static const char *const PARTS[] = {"n^2",      "2^n",  "n!",       "F(n)",      "L(2*n)",
                                        "Phi(n,3)", "n^n",  "(-5)^n",   "(3^n-1)/2", "(n+3)#",
                                        "n!!",      "R(n)", "n*(n+1)/2"};
    tally_t tally = {0};
    for (int trial = 0; trial < 30; trial++) {
        const char *x = PARTS[below(COUNT_OF(PARTS))], *y = PARTS[below(COUNT_OF(PARTS))];
        check(&tally, SEQUENCE_GENERAL,
              mem_printf("--formula F(n+9)+((%s)%c(%s))^%" PRId64 "+d --d 1,%" PRId64 " --n 1..80",
                         x, "+-*"[below(3)], y, PICK(1, 1, 2), 1 + some_coefficient()));
    }
    expect_enough(tally);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_cullen),         cmocka_unit_test(test_factorial),
        cmocka_unit_test(test_primorial),      cmocka_unit_test(test_power),
        cmocka_unit_test(test_high_powers),    cmocka_unit_test(test_general),
        cmocka_unit_test(test_random_general),
    };
    gmp_randinit_default(seeded);
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    gmp_randclear(seeded);
    return failed;
}
