/* The source of primes, against GMP and published counts. It runs with and without primesieve. */
#include "common/base/memory.h"
#include "common/number/primes.h"
#include "common/number/progression.h"
#include "tests/unit/unit.h"

#include <gmp.h>
#include <stdlib.h>

static void expect_as_gmp_lists(uint64_t from, uint64_t to)
{
    primes_t *primes = primes_open(from, to);
    mpz_t p;
    mpz_init_set_ui(p, from ? from - 1 : 0);
    for (mpz_nextprime(p, p); mpz_cmp_ui(p, to) <= 0; mpz_nextprime(p, p))
        assert_int_equal(primes_next(primes), mpz_get_ui(p));
    assert_int_equal(primes_next(primes), 0);
    assert_int_equal(primes_next(primes), 0);
    mpz_clear(p);
    primes_close(primes);
}

static void lists_every_short_stretch(void **state)
{
    (void)state;
    for (uint64_t from = 0; from < 30; from++)
        for (uint64_t to = from; to < 200; to++)
            expect_as_gmp_lists(from, to);
}

/* 16381 is the last prime that strikes, and 16411 the first that does not. */
static void leaves_out_the_squares_at_the_edge_of_the_sieve(void **state)
{
    (void)state;
    static const uint64_t middles[] = {UINT64_C(16381) * 16381, UINT64_C(16411) * 16411,
                                       UINT64_C(1) << 40};
    for (size_t i = 0; i < COUNT_OF(middles); i++) {
        expect_as_gmp_lists(middles[i] - 140000, middles[i] + 140000);
        expect_as_gmp_lists(middles[i] - 500, middles[i] + 500);
    }
}

/* OEIS A007053. */
static void counts_the_primes_under_two_to_the_24(void **state)
{
    (void)state;
    primes_t *primes = primes_open(0, 1 << 24);
    size_t count = 0;
    while (primes_next(primes))
        count++;
    assert_int_equal(count, 1077871);
    primes_close(primes);
}

static void a_progression_keeps_the_primes_that_strike_it(void **state)
{
    (void)state;
    static const uint64_t expected[] = {7, 13, 19, 31, 37, 43, 61, 67, 73, 79, 97, 103};
    uint64_t terms[COUNT_OF(expected)];
    progression_t *progression = progression_new(0, 100000, 6);
    assert_int_equal(progression_read(progression, terms, COUNT_OF(terms)), COUNT_OF(terms));
    assert_memory_equal(terms, expected, sizeof expected);
    free(progression);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lists_every_short_stretch),
        cmocka_unit_test(leaves_out_the_squares_at_the_edge_of_the_sieve),
        cmocka_unit_test(counts_the_primes_under_two_to_the_24),
        cmocka_unit_test(a_progression_keeps_the_primes_that_strike_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
