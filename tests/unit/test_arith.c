/* Every engine and kernel against GMP. $CURIO_LONGEST sets the longest transform that is tried. */
#include "tests/unit/moduli.h"
#include "tests/unit/unit.h"

#include "common/arith/radix.h"
#include "common/arith/roundoff.h"

#include <limits.h>
#include <stdlib.h>

/* Up to this length every family is tried; above it they take turns. */
#define EVERY_FAMILY_WORDS 1024

static gmp_randstate_t generator;

/* A residue, and what GMP says that it is. */
typedef struct {
    mod_t *mod;
    residue_t *fast;
    mpz_t exact;
} pair_t;

static long random_within(long limit)
{
    return (long)(gmp_urandomm_ui(generator, 2 * (unsigned long)limit + 1) - (unsigned long)limit);
}

static void pair_init(pair_t *x, mod_t *mod)
{
    *x = (pair_t){.mod = mod, .fast = mod_residue(mod)};
    mpz_init(x->exact);
    mpz_urandomm(x->exact, generator, mod_modulus(mod));
    mod_set(mod, x->fast, x->exact);
}

static void pair_clear(pair_t *x)
{
    mod_release(x->mod, x->fast);
    mpz_clear(x->exact);
}

static void check(const pair_t *x)
{
    mpz_t got;
    mpz_init(got);
    mod_get(x->mod, got, x->fast);
    bool same = mpz_cmp(got, x->exact) == 0;
    mpz_clear(got);
    mod_stats_t stats = mod_stats(x->mod);
    if (!same)
        fail_msg("%s engine, %s kernel, %zu words, %zu bits: wrong residue", stats.engine,
                 kernel_name(stats.kernel), stats.length, mpz_sizeinbase(mod_modulus(x->mod), 2));
    assert_int_equal(mod_is_zero(x->mod, x->fast), mpz_sgn(x->exact) == 0);
}

static void add_and_reduce(pair_t *r, long c)
{
    mpz_t addend;
    mpz_init_set_si(addend, c);
    mpz_add(r->exact, r->exact, addend);
    mpz_mod(r->exact, r->exact, mod_modulus(r->mod));
    mpz_clear(addend);
}

static void exact_mul_add(pair_t *r, long a, const pair_t *x, const pair_t *y, long c)
{
    mpz_mul(r->exact, x->exact, y->exact);
    mpz_mul_si(r->exact, r->exact, a);
    add_and_reduce(r, c);
}

static void mul_add(pair_t *r, long a, const pair_t *x, const pair_t *y, long c)
{
    mod_mul_add(r->mod, r->fast, a, x->fast, y->fast, c);
    exact_mul_add(r, a, x, y, c);
}

static void combine(pair_t *r, long a, const pair_t *x, long b, const pair_t *y, long c)
{
    mpz_t second;
    mpz_init(second);
    mod_combine(r->mod, r->fast, a, x->fast, b, y->fast, c);
    mpz_mul_si(second, y->exact, b);
    mpz_mul_si(r->exact, x->exact, a);
    mpz_add(r->exact, r->exact, second);
    add_and_reduce(r, c);
    mpz_clear(second);
}

static void square_steps(pair_t *x, long c, unsigned count)
{
    mod_square_steps(x->mod, x->fast, c, count);
    while (count--)
        exact_mul_add(x, 1, x, x, c);
}

static void power_steps(pair_t *x, long base, unsigned count)
{
    mpz_t exponent;
    mpz_init(exponent);
    mpz_urandomb(exponent, generator, count + 9);
    mod_power_steps(x->mod, x->fast, base, exponent, count + 5, 5);
    while (count--)
        exact_mul_add(x, mpz_tstbit(exponent, count + 5) ? base : 1, x, x, 0);
    mpz_clear(exponent);
}

/* Each kind of operation once. Each feeds the next, so the check at the end covers them all. */
static void exercise(mod_t *mod)
{
    pair_t x, y;
    pair_init(&x, mod);
    pair_init(&y, mod);
    power_steps(&x, ENGINE_MAX_MULTIPLIER, 2);
    mul_add(&y, -ENGINE_MAX_MULTIPLIER, &x, &y, random_within(ENGINE_MAX_ADDEND));
    combine(&x, ENGINE_MAX_COEFFICIENT, &x, random_within(ENGINE_MAX_COEFFICIENT), &y,
            random_within(ENGINE_MAX_COEFFICIENT));
    mod_keep(mod, x.fast);
    mul_add(&y, 1, &x, &y, 0);
    square_steps(&x, -2, 2);
    combine(&x, 1, &x, -1, &y, 0);
    check(&x);
    pair_clear(&x);
    pair_clear(&y);
}

static void for_each_kernel(void (*test)(kernel_t kernel))
{
    for (kernel_t kernel = KERNEL_AVX512; kernel < KERNEL_GMP; kernel++) {
        gmp_randseed_ui(generator, kernel);
        if (kernel_available(kernel))
            test(kernel);
    }
}

/* Returns whether the length accepts any member of the family. */
static bool exercise_largest(const family_t *family, mod_options_t options, size_t words)
{
    member_t member;
    if (!member_largest(&member, family, options, words))
        return false;
    mod_t *mod = member_mod(&member);
    exercise(mod);
    mod_stats_t stats = mod_stats(mod);
    if (stats.redone > 0)
        fail_msg("%s, %s kernel, %zu words: in doubt", family->name, kernel_name(options.kernel),
                 words);
    assert_int_equal(stats.length, words);
    assert_int_equal(stats.kernel, options.kernel);
    assert_int_equal(stats.threads, options.threads > 1 ? options.threads : 1);
    mod_free(mod);
    return true;
}

static void every_length_on(kernel_t kernel)
{
    const kernel_ops_t *ops = kernel_ops(kernel);
    const char *setting = getenv("CURIO_LONGEST");
    size_t longest = setting ? strtoul(setting, NULL, 10) : 16384, turn = 0;
    mod_options_t options = {.kernel = kernel};
    for (size_t words = layout_next_length(ops, 0); words && words <= longest;
         words = layout_next_length(ops, words)) {
        size_t accepted = exercise_largest(&families[0], options, words);
        for (size_t i = 0; i < (words <= EVERY_FAMILY_WORDS ? COUNT_OF(families) : 2); i++)
            accepted += exercise_largest(&families[turn++ % COUNT_OF(families)], options, words);
        assert_true(accepted >= (words > EVERY_FAMILY_WORDS ? 3 : 1));
    }
}

static void every_length_at_its_largest_number(void **state)
{
    (void)state;
    for_each_kernel(every_length_on);
}

/* A product, unpacked by every kernel and then squared. Returns whether it went as words. */
static bool pack_and_unpack(const member_t *member)
{
    mod_t *mod = member_mod(member);
    pair_t x;
    pair_init(&x, mod);
    mul_add(&x, 1, &x, &x, 0);
    pack_t pack = {0};
    mod_pack(mod, &pack, x.fast);
    assert_true(pack.size <= mod_packed_limit(mod));
    for (kernel_t kernel = KERNEL_AUTO; kernel < KERNEL_COUNT; kernel++) {
        if (!kernel_available(kernel))
            continue;
        mod_t *other = kernel == KERNEL_AUTO ? member_mod(member)
                                             : mod_new(mod_modulus(mod), &member->sparse,
                                                       &(mod_options_t){.kernel = kernel});
        pair_t y;
        pair_init(&y, other);
        assert_false(mod_unpack(other, y.fast, &(unpack_t){pack.data, pack.size - 1}));
        assert_true(mod_unpack(other, y.fast, &(unpack_t){pack.data, pack.size}));
        mpz_set(y.exact, x.exact);
        mul_add(&y, 1, &y, &y, 0);
        check(&y);
        pair_clear(&y);
        mod_free(other);
    }
    bool as_words = unpack_u64(&(unpack_t){pack.data, pack.size}) > 0;
    free(pack.data);
    pair_clear(&x);
    mod_free(mod);
    return as_words;
}

static void packing_on(kernel_t kernel)
{
    size_t as_words = 0, as_integers = 0;
    for (size_t i = 0; i < COUNT_OF(families); i++) {
        member_t member;
        assert_true(member_largest(&member, &families[i], (mod_options_t){.kernel = kernel}, 512));
        ++*(pack_and_unpack(&member) ? &as_words : &as_integers);
        if (families[i].divisor) { /* as a version that saw no terms in it wrote its checkpoints */
            mod_problem_t unknown = member.problem;
            unknown.sparse = &(sparse_t){0};
            member.plan = plan_choose(&unknown);
            pack_and_unpack(&member);
        }
    }
    assert_true(as_words > COUNT_OF(families) / 2 && as_integers > 0);
}

static void every_kernel_unpacks_what_another_packed(void **state)
{
    (void)state;
    for_each_kernel(packing_on);
}

static void random_operation(pair_t *pairs, size_t count)
{
    pair_t *r = &pairs[gmp_urandomm_ui(generator, count)],
           *x = &pairs[gmp_urandomm_ui(generator, count)];
    pair_t *y = &pairs[gmp_urandomm_ui(generator, count)];
    static const long limits[] = {1, 5, 16, 1000, 1L << 24, LONG_MAX};
    long limit = limits[gmp_urandomm_ui(generator, COUNT_OF(limits))];
    long a = random_within(limit), b = random_within(limit), c = random_within(limit);
    switch (gmp_urandomm_ui(generator, 8)) {
    case 0:
        combine(r, a, x, b, y, c);
        break;
    case 1:
        mod_keep(x->mod, x->fast);
        break;
    case 2:
        power_steps(r, a, 3);
        break;
    case 3:
        square_steps(r, c, 3);
        break;
    case 4:
        mod_copy(r->mod, r->fast, x->fast);
        mpz_set(r->exact, x->exact);
        break;
    default:
        mul_add(r, a, x, y, c);
    }
    check(r);
}

static void random_sparse(sparse_t *sparse)
{
    static const uint64_t bases[] = {2, 2, 3, 5, 6, 10, 10, 10, 26, 1616, 3000017, 1ULL << 40};
    static const long limits[] = {1, 1, 9, 999, 999999, LONG_MAX};
    *sparse = (sparse_t){.base = bases[gmp_urandomm_ui(generator, COUNT_OF(bases))]};
    uint64_t exp =
        3 + (uint64_t)((double)gmp_urandomm_ui(generator, 12000) / log2((double)sparse->base));
    for (uint64_t left = 2 + gmp_urandomm_ui(generator, 3); left-- > 0 && (exp > 0 || !left);) {
        long coeff = random_within(limits[gmp_urandomm_ui(generator, left ? COUNT_OF(limits) : 3)]);
        coeff = coeff == 0 ? 1 : sparse->count == 0 ? labs(coeff) : coeff;
        sparse->terms[sparse->count++] = (sparse_term_t){coeff, left ? exp : 0};
        exp = gmp_urandomb_ui(generator, 1) ? (exp - gmp_urandomm_ui(generator, 3) % (exp + 1)) / 2
                                            : gmp_urandomm_ui(generator, exp + !exp);
    }
}

/* A product of small factors of the terms' sum, or 0. */
static uint64_t random_divisor(const sparse_t *sparse)
{
    uint64_t divisor = 1;
    for (uint64_t factor = 2; factor < 200 && divisor < UINT32_MAX; factor++) {
        if (sparse_mod(sparse, divisor * factor) == 0 && gmp_urandomm_ui(generator, 4) > 0)
            divisor *= factor;
    }
    return divisor > 1 ? divisor : 0;
}

static void random_moduli_on(kernel_t kernel)
{
    mpz_t n;
    mpz_init(n);
    size_t engines[UCHAR_MAX] = {0};
    for (int round = 0; round < 300; round++) {
        sparse_t sparse;
        random_sparse(&sparse);
        sparse.divisor = round % 2 ? random_divisor(&sparse) : 0;
        sparse_value(n, &sparse);
        if (mpz_cmp_ui(n, 2) < 0)
            continue;
        mod_t *mod =
            mod_new(n, &sparse, &(mod_options_t){.kernel = kernel, .cautious = round % 7 == 0});
        engines[(unsigned char)mod_stats(mod).engine[0]]++;
        pair_t pairs[3];
        for (size_t i = 0; i < COUNT_OF(pairs); i++)
            pair_init(&pairs[i], mod);
        for (int step = 0; step < 20; step++)
            random_operation(pairs, COUNT_OF(pairs));
        for (size_t i = 0; i < COUNT_OF(pairs); i++)
            pair_clear(&pairs[i]);
        mod_free(mod);
    }
    assert_true(engines['w'] >= 10 && engines['p'] >= 10 && engines['d'] >= 10 &&
                engines['g'] >= 10);
    mpz_clear(n);
}

static void random_operations_on_random_moduli(void **state)
{
    (void)state;
    for_each_kernel(random_moduli_on);
}

typedef enum {
    ALL_HIGH,
    ALL_LOW,
    ALTERNATING,
    PALINDROME,
    ONE_WORD,
    PATTERNS
} pattern_t;

/* Makes x the residue whose words, as the engine holds them, follow the pattern. */
static void set_pattern(pair_t *x, const member_t *member, pattern_t pattern)
{
    const mod_plan_t *plan = &member->plan;
    const trinomial_t *n = &plan->trinomial;
    bool weighted = plan->engine == ENGINE_WEIGHTED;
    size_t count = weighted ? plan->layout.words : plan->layout.words / 2;
    radix_t radix;
    radix_init(&radix, plan->ring.base, weighted ? n->top : count * plan->word_digits, count);
    double *words = mem_alloc(count, sizeof *words);
    size_t filled =
        weighted ? count : (size_t)((double)member->problem.bits / log2((double)radix.narrow)) - 1;
    for (size_t j = 0; j < filled; j++) {
        double extreme = floor((double)(radix_of_word(&radix, j) - 1) / 2);
        bool negative = pattern == ALL_LOW || (pattern == ALTERNATING && j % 2) ||
                        (pattern == PALINDROME && (j < filled / 2 ? gmp_urandomb_ui(generator, 1)
                                                                  : words[filled - 1 - j] < 0));
        words[j] = pattern == ONE_WORD && j + 1 < filled ? 0 : negative ? -extreme : extreme;
    }
    words[count - 1] *= weighted ? (double)n->leading : 1;
    mpz_t factor;
    mpz_init(factor);
    mpz_ui_pow_ui(factor, radix.base, weighted ? n->half : radix.digits);
    assert_true(mpz_invert(factor, factor, mod_modulus(x->mod)));
    mpz_mul_si(factor, factor, weighted ? n->factor : 1);
    radix_join(&radix, x->exact, words);
    mpz_mul(x->exact, x->exact, factor);
    add_and_reduce(x, 0);
    mod_set(x->mod, x->fast, x->exact);
    mpz_clear(factor);
    radix_clear(&radix);
    free(words);
}

static mod_t *largest_mod(member_t *member, const family_t *family, kernel_t kernel, size_t words)
{
    assert_true(member_largest(member, family, (mod_options_t){.kernel = kernel}, words));
    return member_mod(member);
}

static void extreme_words_on(kernel_t kernel)
{
    uint64_t redone = 0;
    for (size_t i = 0; i < COUNT_OF(families); i++) {
        member_t member;
        mod_t *mod = largest_mod(&member, &families[i], kernel, 2048);
        pair_t x;
        pair_init(&x, mod);
        for (pattern_t pattern = ALL_HIGH; pattern < PATTERNS; pattern++) {
            set_pattern(&x, &member, pattern);
            square_steps(&x, 0, 1 + i % 2);
            check(&x);
            set_pattern(&x, &member, pattern);
            combine(&x, 1, &x, 0, &x, 2); /* on ALL_HIGH, a carry that runs the whole way round */
            mul_add(&x, 3, &x, &x, 1);
            check(&x);
        }
        redone += mod_stats(mod).redone;
        assert_true(mod_stats(mod).roundoff <= DOUBTFUL_ROUNDOFF);
        pair_clear(&x);
        mod_free(mod);
    }
    assert_true(redone >= COUNT_OF(families));
}

static void extreme_words_are_redone_exactly(void **state)
{
    (void)state;
    for_each_kernel(extreme_words_on);
}

static void repeating_digits_on(kernel_t kernel)
{
    static const unsigned long divisors[] = {7, 11, 13, 31, 41, 101, 1331};
    for (size_t i = 0; i < COUNT_OF(families); i++) {
        member_t member;
        mod_t *mod = largest_mod(&member, &families[i], kernel, 1536);
        pair_t x;
        pair_init(&x, mod);
        for (size_t j = 0; j < COUNT_OF(divisors); j++) {
            mpz_fdiv_q_ui(x.exact, mod_modulus(mod), divisors[j]);
            mod_set(mod, x.fast, x.exact);
            square_steps(&x, -2, 4);
            check(&x);
        }
        pair_clear(&x);
        mod_free(mod);
    }
}

static void repeating_digits(void **state)
{
    (void)state;
    for_each_kernel(repeating_digits_on);
}

/* Some of these squares have a single wrong word, and round-off under 0.4. Only their energy shows
 * it, so this asks the engine itself whether it is in doubt. */
static void fractions_of_n_are_never_silently_wrong(void **state)
{
    (void)state;
    gmp_randseed_ui(generator, 1);
    member_t member;
    assert_true(member_largest(&member, &families[10], (mod_options_t){0}, 1536));
    mpz_t n, x, got;
    mpz_inits(n, x, got, NULL);
    sparse_value(n, &member.sparse);
    engine_t *engine = weighted_engine_new(n, &member.plan);
    void *words = engine->values->create(engine), *square = engine->values->create(engine);
    unsigned accepted = 0;
    for (int round = 0; round < 3000; round++) {
        unsigned long q = 3 + gmp_urandomm_ui(generator, 400);
        mpz_mul_ui(x, n, 1 + gmp_urandomm_ui(generator, q - 1));
        mpz_fdiv_q_ui(x, x, q);
        engine_set(engine, words, x);
        engine_steps_t once = {.count = 1, .multiplier = 1};
        if (engine->ops->multiply(engine, square, (operand_t){words, NULL}, NULL, &once) >
            DOUBTFUL_ROUNDOFF)
            continue;
        accepted++;
        engine_get(engine, got, square);
        mpz_submul(got, x, x);
        assert_true(mpz_divisible_p(got, n));
    }
    assert_in_range(accepted, 100, 2900);
    free(words);
    free(square);
    engine_free(engine);
    mpz_clears(n, x, got, NULL);
}

/* 0, 1 and -1 come out of long cancellations, in which carries cross many words. */
static void cancellations_on(kernel_t kernel)
{
    for (size_t i = 0; i < COUNT_OF(families); i++) {
        member_t member;
        mod_t *mod = largest_mod(&member, &families[i], kernel, 1024);
        pair_t x, y;
        pair_init(&x, mod);
        pair_init(&y, mod);
        while (!mpz_invert(y.exact, x.exact, mod_modulus(mod)))
            combine(&x, 1, &x, 0, &x, 1);
        mod_set(mod, y.fast, y.exact);
        mul_add(&y, -1, &x, &y, 0);
        check(&y);
        square_steps(&y, -1, 1);
        assert_true(mod_is_zero(mod, y.fast));
        combine(&x, 77, &x, -77, &x, 0);
        assert_true(mod_is_zero(mod, x.fast));
        mod_set_si(mod, x.fast, -1);
        mpz_sub_ui(x.exact, mod_modulus(mod), 1);
        check(&x);
        pair_clear(&x);
        pair_clear(&y);
        mod_free(mod);
    }
}

static void cancellations(void **state)
{
    (void)state;
    for_each_kernel(cancellations_on);
}

/* V_k(3, 1) by the ladder of a Lucas test, for a random k. */
static void lucas_ladder(mod_t *mod)
{
    pair_t v[2];
    for (int i = 0; i < 2; i++) {
        pair_init(&v[i], mod);
        combine(&v[i], 0, &v[i], 0, &v[i], 2 + i);
    }
    for (int step = 0; step < 40; step++) {
        unsigned long bit = gmp_urandomb_ui(generator, 1);
        mul_add(&v[!bit], 1, &v[0], &v[1], -3);
        mul_add(&v[bit], 1, &v[bit], &v[bit], -2);
    }
    check(&v[0]);
    pair_clear(&v[0]);
    pair_clear(&v[1]);
}

static mod_t *mod_of_terms(const sparse_t *sparse, kernel_t kernel)
{
    mpz_t n;
    mpz_init(n);
    sparse_value(n, sparse);
    mod_t *mod = mod_new(n, sparse, &(mod_options_t){.kernel = kernel});
    mpz_clear(n);
    return mod;
}

/* Small starting values must cause no doubt, or every test would begin by redoing its work. */
static void wings_on(kernel_t kernel)
{
    static const int64_t wings[] = {1, 3, 7};
    for (size_t i = 0; i < COUNT_OF(wings); i++) {
        for (int64_t a = wings[i], d = 0; d <= 9; d++) {
            uint64_t n = 500 + gmp_urandomm_ui(generator, 500);
            int64_t common = a == 3 ? 3 : 1;
            if (d == a || (d == 0 && a > 1)) /* no wing, or a multiple of a */
                continue;
            sparse_t wing = {10,
                             3,
                             {{a / common, 2 * n + 1}, {9 * (d - a) / common, n}, {-a / common, 0}},
                             (uint64_t)(9 / common)};
            mod_t *mod = mod_of_terms(&wing, kernel);
            pair_t x;
            pair_init(&x, mod);
            combine(&x, 0, &x, 0, &x, 3);
            power_steps(&x, 3, 40);
            check(&x);
            lucas_ladder(mod);
            assert_string_equal(mod_stats(mod).engine, "weighted");
            assert_int_equal(mod_stats(mod).redone, 0);
            pair_clear(&x);
            mod_free(mod);
        }
    }
}

static void every_wing_takes_the_weighted_engine(void **state)
{
    (void)state;
    for_each_kernel(wings_on);
}

static void the_weighted_engine_passes_over_what_it_cannot_serve(void **state)
{
    (void)state;
    static const sparse_t refused[] = {
        {10, 3, {{9, 2000}, {-6, 1000}, {1, 0}}},      /* a double root */
        {10, 3, {{7, 2001}, {-63, 1000}, {-7, 0}}, 9}, /* 7 divides N */
        {10, 3, {{3, 2000}, {1, 1000}, {5, 0}}},       /* and here 5 */
        {6, 3, {{1, 2000}, {1, 1000}, {9, 0}}, 3},     /* the divisor leaves a 3 */
        {10, 2, {{3, 2000}, {-9, 0}}},
    };
    for (size_t i = 0; i < COUNT_OF(refused); i++) {
        mod_t *mod = mod_of_terms(&refused[i], kernel_best());
        assert_string_not_equal(mod_stats(mod).engine, "weighted");
        exercise(mod);
        mod_free(mod);
    }
}

static void a_quotient_is_planned_as_its_numerator(void **state)
{
    (void)state;
    sparse_t numerator = {10, 2, {{1, 1000003}, {-1, 0}}}, repunit = numerator;
    repunit.divisor = 9;
    assert_false(mod_is_dense(&repunit));
    assert_int_equal(mod_working_set(&repunit), mod_working_set(&numerator));
}

/* The plan of a smaller number, used for one 15% too large for it. */
static void a_length_too_short_is_left_for_good(void **state)
{
    (void)state;
    member_t member;
    mod_free(largest_mod(&member, &families[7], KERNEL_AUTO, 1024));
    uint64_t exponent = member.sparse.terms[0].exp * 115 / 100;
    member.sparse.terms[0].exp = member.plan.trinomial.top = member.plan.ring.digits =
        member.problem.bits = exponent;
    mod_t *mod = member_mod(&member);
    pair_t x, bystander;
    pair_init(&x, mod);
    pair_init(&bystander, mod);
    mod_keep(mod, bystander.fast);
    for (int i = 0; i < 40; i++)
        power_steps(&x, 3, 5);
    mul_add(&x, 1, &x, &bystander, 0);
    check(&x);
    assert_in_range(mod_stats(mod).redone, 1, 20);
    assert_true(mod_stats(mod).length > 1024);
    assert_int_equal(mod_stats(mod).products, 201);
    pair_clear(&x);
    pair_clear(&bystander);
    mod_free(mod);
}

static void runs_longer_than_one_check(void **state)
{
    (void)state;
    member_t member;
    mod_t *mod = largest_mod(&member, &families[0], KERNEL_AUTO, 384);
    pair_t x;
    pair_init(&x, mod);
    power_steps(&x, 3, 1000);
    power_steps(&x, 3, 0);
    check(&x);
    pair_clear(&x);
    mod_free(mod);
}

static void groups_and_threads_on(kernel_t kernel)
{
    static const size_t chosen[] = {0, 0, 2, 9, 12, 14, 16, 24};
    for (size_t i = 0; i < (kernel == kernel_best() ? COUNT_OF(chosen) : 2); i++) {
        mod_options_t options = {.kernel = kernel, .threads = 1 + (int)i % 4};
        assert_true(exercise_largest(&families[chosen[i]], options, 73728));
    }
}

static void long_transforms_and_threads(void **state)
{
    (void)state;
    for_each_kernel(groups_and_threads_on);
}

static void lengths_step_by_at_most_a_sixth(void **state)
{
    (void)state;
    const kernel_ops_t *ops = kernel_ops(KERNEL_AUTO);
    size_t words = 384;
    for (size_t next; (next = layout_next_length(ops, words)); words = next)
        assert_true(6 * next <= 7 * words);
    assert_true(words >= 100000000 / 2);
}

static void kernel_names(void **state)
{
    (void)state;
    kernel_t kernel;
    err_t err;
    assert_true(kernel_parse(&kernel, "generic", &err));
    assert_int_equal(kernel, KERNEL_GENERIC);
    assert_false(kernel_parse(&kernel, "sse9", &err));
    assert_int_equal(err.kind, ERR_INPUT);
    assert_false(kernel_parse(&kernel, kernel_available(KERNEL_NEON) ? "avx2" : "neon", &err));
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_length_at_its_largest_number),
        cmocka_unit_test(every_kernel_unpacks_what_another_packed),
        cmocka_unit_test(random_operations_on_random_moduli),
        cmocka_unit_test(extreme_words_are_redone_exactly),
        cmocka_unit_test(repeating_digits),
        cmocka_unit_test(fractions_of_n_are_never_silently_wrong),
        cmocka_unit_test(cancellations),
        cmocka_unit_test(every_wing_takes_the_weighted_engine),
        cmocka_unit_test(the_weighted_engine_passes_over_what_it_cannot_serve),
        cmocka_unit_test(a_quotient_is_planned_as_its_numerator),
        cmocka_unit_test(a_length_too_short_is_left_for_good),
        cmocka_unit_test(runs_longer_than_one_check),
        cmocka_unit_test(long_transforms_and_threads),
        cmocka_unit_test(lengths_step_by_at_most_a_sixth),
        cmocka_unit_test(kernel_names),
    };
    if (argc > 1)
        cmocka_set_test_filter(argv[1]);
    gmp_randinit_default(generator);
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    gmp_randclear(generator);
    return failures;
}
