/* Each kernel's lanes against GMP, with the operands that are worst for their rounding. */
#include "tests/unit/unit.h"

#include "client/sieve/primes.h"
#include "common/base/memory.h"
#include "common/range/factor.h"

#include <stdlib.h>

#define COUNT 77 /* so that the last vector is not full */
#define GUARD UINT64_C(0x5555555555555555)

static const kernel_t KERNELS[] = {KERNEL_AVX512, KERNEL_AVX2, KERNEL_GENERIC};

static gmp_randstate_t seeded;

static uint64_t below(uint64_t limit)
{
    return gmp_urandomm_ui(seeded, limit);
}

/* Half of them lie just under the limit. */
static uint64_t some_modulus(const lanes_t *lanes)
{
    uint64_t limit = lanes->max_modulus < FACTOR_MAX ? lanes->max_modulus : FACTOR_MAX;
    return below(2) ? limit - 1 - 2 * below(1000) : (2 + below(limit >> (1 + below(45)))) | 1;
}

static uint64_t some_residue(uint64_t p)
{
    uint64_t choices[] = {0, 1, p / 2, p / 2 + 1, p - 1, p - 2, below(p), below(p), below(p)};
    return choices[below(COUNT_OF(choices))];
}

/* y * x^e mod p. */
static uint64_t exact(uint64_t y, uint64_t x, uint64_t e, uint64_t p)
{
    mpz_t value, modulus;
    mpz_init_set_ui(value, x);
    mpz_init_set_ui(modulus, p);
    mpz_powm_ui(value, value, e, modulus);
    mpz_mul_ui(value, value, y);
    uint64_t result = mpz_fdiv_ui(value, p);
    mpz_clears(value, modulus, NULL);
    return result;
}

static void check_products(const lanes_t *lanes)
{
    uint64_t x[COUNT], y[COUNT], e[COUNT], p[COUNT], product[COUNT + 1], power[COUNT + 1];
    for (size_t i = 0; i < COUNT; i++) {
        p[i] = some_modulus(lanes);
        x[i] = some_residue(p[i]);
        y[i] = some_residue(p[i]);
        e[i] = below(FACTOR_MAX) >> below(63);
    }
    size_t count = below(COUNT + 1);
    product[count] = power[count] = GUARD;
    lanes->multiply(product, x, y, p, count);
    lanes->power(power, x, e, p, count);
    for (size_t i = 0; i < count; i++) {
        assert_int_equal(product[i], exact(y[i], x[i], 1, p[i]));
        assert_int_equal(power[i], exact(1, x[i], e[i], p[i]));
    }
    assert_int_equal(product[count], GUARD);
    assert_int_equal(power[count], GUARD);
}

static void check_walk(const lanes_t *lanes)
{
    uint64_t p = some_modulus(lanes), ratio = some_residue(p);
    uint64_t starts[2] = {some_residue(p), some_residue(p)}, steps[2 * (COUNT + LANES_BLOCK)] = {0};
    size_t length = 1 + below(COUNT);
    lanes->walk(steps, starts, 2, ratio, p, length);
    for (size_t i = 0; i < 2; i++)
        for (size_t j = 0; j < length; j++)
            assert_int_equal(steps[i * lanes_padded(length) + j], exact(starts[i], ratio, j, p));

    uint64_t value = steps[below(lanes_padded(length))];
    size_t first = 0;
    while (first < length && steps[first] != value)
        first++;
    assert_int_equal(lanes->find(steps, length, value), first);
}

static void check_walk_near_zero(const lanes_t *lanes)
{
    uint64_t p = some_modulus(lanes), ratio = some_residue(p), start = some_residue(p);
    uint64_t listed[3 * LANES_BLOCK], step = exact(start, ratio, below(COUNT_OF(listed)), p);
    uint64_t bound = below(2) ? MIN(step, p - step) : p >> below(8);
    size_t count = lanes->walk_near_zero(listed, start, ratio, p, COUNT_OF(listed), bound);
    for (size_t j = 0; j < COUNT_OF(listed); j++) {
        step = exact(start, ratio, j, p);
        size_t at = 0;
        while (at < count && listed[at] != step)
            at++;
        assert_true(at < count || MIN(step, p - step) > bound);
        if (at < count)
            listed[at] = listed[--count];
    }
    assert_int_equal(count, 0);
}

static int64_t some_factor(void)
{
    int64_t size = below(4) ? (int64_t)below(LANES_FACTOR_MAX >> below(50))
                            : (LANES_FACTOR_MAX >> below(50)) - (int64_t)below(2);
    return below(2) ? size : -size;
}

/* s*x + t*y mod p. */
static uint64_t exact_sum(int64_t s, uint64_t x, int64_t t, uint64_t y, uint64_t p)
{
    __int128 rest = ((__int128)s * x + (__int128)t * y) % p;
    return (uint64_t)(rest < 0 ? rest + p : rest);
}

static void expect_column(const lanes_column_ops_t *ops, const lanes_column_t *column,
                          const uint64_t *expected, const lanes_moduli_t *moduli)
{
    lanes_column_t x, y;
    uint16_t places[LANES_COLUMN];
    ops->project(&x, column, moduli);
    ops->load(&y, expected, moduli);
    ops->project(&y, &y, moduli);
    assert_int_equal(ops->probe(places, 1, &x, -1, &y, moduli), moduli->count);
}

static void check_column_ops(const lanes_t *lanes)
{
    const lanes_column_ops_t *ops = lanes->columns;
    uint64_t p[COUNT], x[COUNT], y[COUNT], products[COUNT], scaled[COUNT], sums[COUNT];
    int64_t s = some_factor(), t = some_factor();
    size_t count = 1 + below(COUNT), planted = below(count);
    for (size_t i = 0; i < COUNT; i++) {
        p[i] = some_modulus(lanes);
        uint64_t common = below(p[i]);
        x[i] = i == planted ? exact_sum(t, common, 0, 0, p[i]) : some_residue(p[i]) | 1;
        y[i] = i == planted ? exact_sum(-s, common, 0, 0, p[i]) : some_residue(p[i]);
        x[i] %= p[i];
        products[i] = exact(x[i], y[i], 1, p[i]);
        scaled[i] = exact_sum(s, x[i], 0, 0, p[i]);
        sums[i] = exact_sum(s, x[i], t, y[i], p[i]);
    }
    lanes_moduli_t moduli;
    lanes_column_t xs, ys, r;
    ops->prepare(&moduli, p, count);
    ops->load(&xs, x, &moduli);
    ops->load(&ys, y, &moduli);
    ops->multiply(&r, &xs, &ys, &moduli);
    expect_column(ops, &r, products, &moduli);
    ops->scale(&r, s, &xs, &moduli);
    expect_column(ops, &r, scaled, &moduli);
    ops->combine(&r, s, &xs, t, &ys, &moduli);
    expect_column(ops, &r, sums, &moduli);

    uint16_t places[LANES_COLUMN];
    ops->project(&xs, &xs, &moduli);
    ops->project(&ys, &ys, &moduli);
    size_t found = ops->probe(places, s, &xs, t, &ys, &moduli), zeros = 0;
    for (size_t i = 0; i < count; i++)
        if (sums[i] == 0)
            assert_int_equal(zeros < found ? places[zeros++] : COUNT, i);
    assert_int_equal(found, zeros);
}

static void test_lanes(void **state)
{
    (void)state;
    for (size_t k = 0; k < COUNT_OF(KERNELS); k++) {
        for (int trial = 0; trial < 500 && kernel_available(KERNELS[k]); trial++) {
            check_products(lanes_choose(KERNELS[k], 3));
            check_walk(lanes_choose(KERNELS[k], 3));
            check_walk_near_zero(lanes_choose(KERNELS[k], 3));
            for (int again = 0; again < 10; again++)
                check_column_ops(lanes_choose(KERNELS[k], 3));
        }
    }
}

static void collect(void *context, const uint64_t *p, size_t count)
{
    for (size_t i = 0; i < count; i++)
        factor_list_add(context, (factor_t){p[i], 0});
}

/* Returns how many composites came with the primes. */
static size_t expect_primes(factor_list_t *list, uint64_t from, uint64_t to, uint64_t step)
{
    size_t next = 0, primes = 0;
    mpz_t p;
    mpz_init_set_ui(p, from - 1);
    for (mpz_nextprime(p, p); mpz_cmp_ui(p, to) <= 0; mpz_nextprime(p, p)) {
        if (mpz_fdiv_ui(p, step) != 1)
            continue;
        while (next < list->count && mpz_cmp_ui(p, list->items[next].p) != 0)
            next++;
        assert_true(next < list->count);
        primes++;
    }
    assert_true(primes > 0 && list->items[0].p >= from && list->items[list->count - 1].p <= to);
    mpz_clear(p);
    free(list->items);
    return list->count - primes;
}

static void test_no_prime_is_missed(void **state)
{
    (void)state;
    static const uint64_t starts[] = {4099, 10000000019, (UINT64_C(1) << 50) - 300000,
                                      FACTOR_MAX - 300000};
    for (size_t i = 0; i < COUNT_OF(starts); i++) {
        uint64_t from = starts[i], to = from + 300000;
        factor_list_t all = {0}, some = {0};
        primes_between(from, to, lanes_choose(KERNEL_AUTO, to), collect, &all);
        assert_int_equal(expect_primes(&all, from, to, 2), 0);
        primes_in_progression(from, to, 6, collect, &some);
        expect_primes(&some, from, to, 6);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_lanes),
        cmocka_unit_test(test_no_prime_is_missed),
    };
    gmp_randinit_default(seeded);
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    gmp_randclear(seeded);
    return failed;
}
