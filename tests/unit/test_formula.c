/* Formulas of every shape, against a plain evaluation in GMP's fractions that shares no code with
 * the product. */
#include "tests/unit/unit.h"

#include "common/base/memory.h"
#include "common/number/word.h"
#include "common/range/census.h"
#include "common/range/factor.h"
#include "common/range/locate.h"
#include "common/range/walk.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define ROUNDS 4
#define WIDTH 40

/* In a pattern, B is a random base, K a coefficient, Q a divisor, E an exponent and ? a sign. */
static const struct {
    const char *pattern;
    sequence_kind_t kind;
} SHAPES[] = {
    {"K*B^(2*n+E)?d*B^n?K", SEQUENCE_QUADRATIC},
    {"(K*B^(2*n+1)?d*B^(n+E)?K)/Q", SEQUENCE_QUADRATIC},
    {"7*(10^(2*n+1)-1)/9+(d-7)*10^n", SEQUENCE_QUADRATIC},
    {"B^(E+61)-d*B^n-d*B^(60-n)-1", SEQUENCE_QUADRATIC},
    {"(B^(2*n-E)?K*B^n?B^m)/Q", SEQUENCE_QUADRATIC},
    {"B^(90-2*n)?K*B^(50-n)?d", SEQUENCE_QUADRATIC},
    {"4^n?2^n+d", SEQUENCE_QUADRATIC},
    {"(B^n?1)^2-2", SEQUENCE_QUADRATIC},
    {"(d*B^n?K)/Q", SEQUENCE_LINEAR},
    {"(10^n-1)/9?d", SEQUENCE_LINEAR},
    {"B^(3*n+E)?K", SEQUENCE_LINEAR},
    {"B^190-B^n?d", SEQUENCE_LINEAR},
    {"3^5*2^(n-m)?d", SEQUENCE_LINEAR},
    {"K*B^(40-n)?d", SEQUENCE_LINEAR},
    {"2^n-1", SEQUENCE_MERSENNE},
    {"((m+1)^(2^n)+1)/Q", SEQUENCE_FERMAT},
    {"n^16+1", SEQUENCE_POWER},
    {"(n^2+1)/Q", SEQUENCE_POWER},
    {"(n*B^E?d)/Q", SEQUENCE_PROGRESSION},
    {"B^30?K*n*B^E?d", SEQUENCE_PROGRESSION},
    {"n*B^n?d", SEQUENCE_CULLEN},
    {"((K*n?d)*B^(n-1)?K*n?K)/Q", SEQUENCE_CULLEN},
    {"K*n!?d", SEQUENCE_FACTORIAL},
    {"K*n#?d", SEQUENCE_PRIMORIAL},
    {"(3^n?2^n+d)/Q", SEQUENCE_GENERAL},
    {"B^(3*n)?B^n?d", SEQUENCE_GENERAL},
    {"n^n?m", SEQUENCE_GENERAL},
    {"(n!+n*31#)/Q?d", SEQUENCE_GENERAL},
    {"(n-20)^2*K+n+d", SEQUENCE_GENERAL},
};

typedef struct {
    const char *at;
    expr_values_t values;
    bool has_negative_exponent;
} reader_t;

static void read_sum(mpq_t x, reader_t *reader);

/* NOLINTBEGIN(misc-no-recursion): the patterns are shallow */
static void read_atom(mpq_t x, reader_t *reader)
{
    char first = *reader->at++, *end;
    if (first == '(') {
        read_sum(x, reader);
        reader->at++;
    } else if (strchr("ndm", first)) {
        const expr_values_t *values = &reader->values;
        mpq_set_si(x, first == 'n' ? values->n : first == 'd' ? values->d : values->m, 1);
    } else {
        mpq_set_si(x, strtol(reader->at - 1, &end, 10), 1);
        reader->at = end;
    }
    if (*reader->at == '!' || *reader->at == '#')
        (*reader->at++ == '!' ? mpz_fac_ui : mpz_primorial_ui)(mpq_numref(x),
                                                               mpz_get_ui(mpq_numref(x)));
}

static void read_power(mpq_t x, reader_t *reader)
{
    read_atom(x, reader);
    if (*reader->at != '^')
        return;
    reader->at++;
    mpq_t y;
    mpq_init(y);
    read_atom(y, reader);
    mpz_pow_ui(mpq_numref(x), mpq_numref(x), mpz_get_ui(mpq_numref(y)));
    reader->has_negative_exponent |= mpq_sgn(y) < 0;
    mpq_clear(y);
}

static void read_chain(mpq_t x, reader_t *reader, const char *ops, void (*read)(mpq_t, reader_t *))
{
    mpq_t y;
    mpq_init(y);
    for (read(x, reader); *reader->at && strchr(ops, *reader->at);) {
        char op = *reader->at++;
        read(y, reader);
        (op == '+' ? mpq_add : op == '-' ? mpq_sub : op == '*' ? mpq_mul : mpq_div)(x, x, y);
    }
    mpq_clear(y);
}

static void read_product(mpq_t x, reader_t *reader)
{
    read_chain(x, reader, "*/", read_power);
}

static void read_sum(mpq_t x, reader_t *reader)
{
    read_chain(x, reader, "+-", read_product);
}
/* NOLINTEND(misc-no-recursion) */

/* Whether the place is a candidate, whose value `value` then gets. */
static bool evaluate(mpz_t value, const char *formula, const sequence_t *row, uint64_t n)
{
    reader_t reader = {formula, row->values};
    reader.values.n = (int64_t)n;
    mpq_t x;
    mpq_init(x);
    read_sum(x, &reader);
    mpz_set(value, mpq_numref(x));
    bool is_whole = !reader.has_negative_exponent && mpz_cmp_ui(mpq_denref(x), 1) == 0;
    mpq_clear(x);
    return is_whole && mpz_cmp_ui(value, 2) >= 0 && (!strstr(formula, "n#") || word_is_prime(n));
}

static char *random_formula(const char *pattern, gmp_randstate_t random)
{
    static const unsigned BASES[] = {2, 3, 4, 6, 10, 12, 4093}, DIVISORS[] = {1, 2, 3, 5, 9, 10};
    unsigned base = BASES[gmp_urandomm_ui(random, COUNT_OF(BASES))];
    char *text;
    size_t size;
    FILE *stream = mem_stream(&text, &size);
    for (; *pattern; pattern++) {
        unsigned long draw = gmp_urandomm_ui(random, 60);
        if (strchr("BKQE", *pattern))
            fprintf(stream, "%lu",
                    *pattern == 'B'   ? base
                    : *pattern == 'Q' ? DIVISORS[draw % COUNT_OF(DIVISORS)]
                    : *pattern == 'K' ? draw + 1
                                      : draw % 12);
        else
            fputc(*pattern == '?' ? "+-"[draw % 2] : *pattern, stream);
    }
    fclose(stream);
    return text;
}

#define EXPECT(condition) ((condition) ? (void)0 : (void)(failed = failed ? failed : #condition))

static bool is_at(const range_t *range, size_t row, uint64_t n, const char *formula,
                  const mpz_t value)
{
    mpz_t other;
    mpz_init(other);
    bool is_same = evaluate(other, formula, &range->rows[row], n) && mpz_cmp(other, value) == 0;
    mpz_clear(other);
    return is_same;
}

/* What is wrong with the candidate, or NULL. */
static const char *check_candidate(const range_t *range, const candidate_t *candidate,
                                   const char *formula, const mpz_t value)
{
    const char *failed = NULL;
    char *text = candidate_text(candidate), *decimal = mpz_get_str(NULL, 10, value);
    number_t number;
    err_t err;
    number_init(&number);
    EXPECT(number_parse(&number, text, &err) && mpz_cmp(number.value, value) == 0);
    candidate_value(number.value, candidate);
    EXPECT(mpz_cmp(number.value, value) == 0);
    EXPECT(candidate_digits(candidate) == strlen(decimal));
    static const uint64_t MODULI[] = {1, 2, 3, 5, 81, 4093, 4294967311, UINT64_MAX};
    for (const uint64_t *p = MODULI; p < MODULI + COUNT_OF(MODULI); p++) {
        EXPECT(candidate_mod(candidate, *p) == mpz_fdiv_ui(value, *p));
        EXPECT(candidate_has_factor_ui(candidate, *p) ==
               (*p > 1 && mpz_divisible_ui_p(value, *p) && mpz_cmp_ui(value, *p) > 0));
    }
    EXPECT(!candidate_has_factor(candidate, value));
    mpz_tdiv_q_2exp(number.value, value, 1);
    EXPECT(mpz_cmp_ui(value, 4) < 0 ||
           candidate_has_factor(candidate, number.value) == mpz_even_p(value));

    size_t row = 0;
    uint64_t n = 0;
    EXPECT(range_locate_text(range, text, &row, &n) && is_at(range, row, n, formula, value));
    if (candidate->n % 8 == 5) {
        EXPECT(range_locate_text(range, decimal, &row, &n) && is_at(range, row, n, formula, value));
        mpz_add_ui(number.value, value, 2);
        char *next = mem_printf("%s+2", text);
        EXPECT(!range_locate_text(range, next, &row, &n) ||
               is_at(range, row, n, formula, number.value));
        free(next);
    }
    number_clear(&number);
    free(decimal);
    free(text);
    return failed;
}

static uint64_t least_tiny_factor(const mpz_t value)
{
    for (uint64_t p = 2; p <= FACTOR_TINY_MAX && mpz_cmp_ui(value, p) > 0; p += 1 + p % 2) {
        if (mpz_divisible_ui_p(value, p))
            return p;
    }
    return 0;
}

static void note_factor(void *context, factor_t factor)
{
    ((uint64_t *)context)[factor.index] = factor.p;
}

static void check_band(band_t *band, const char *formula)
{
    const range_t *range = &band->range;
    uint64_t *factors = mem_alloc(band->size, sizeof *factors), gaps = 0;
    for (uint64_t p = 2; p <= FACTOR_TINY_MAX; p++)
        if (word_is_prime(p))
            factor_remove_by(band, p, note_factor, factors);
    mpz_t value;
    mpz_init(value);
    for (uint64_t i = 0; i < band->size; i++) {
        candidate_t candidate;
        band_candidate(&candidate, band, i);
        bool is_valid = evaluate(value, formula, candidate.sequence, candidate.n);
        const char *failed = NULL;
        gaps += !is_valid;
        EXPECT(candidate_is_valid(&candidate) == is_valid);
        EXPECT(factors[i] == (is_valid ? least_tiny_factor(value) : 0));
        if (is_valid && !failed) {
            failed = check_candidate(range, &candidate, formula, value);
            walker_t *walk = walk_new(candidate.sequence, 1000003);
            walk_to(walk, range->n_lo + i * 7 % band->width);
            EXPECT(walk_to(walk, candidate.n) == mpz_fdiv_ui(value, 1000003));
            free(walk);
        }
        if (failed)
            fail_msg("%s, row %zu, n = %" PRIu64 ": %s", range_text(range), band_row(band, i),
                     candidate.n, failed);
    }
    census_t census = census_of_gaps(range);
    assert_true(census.is_exact);
    assert_int_equal(census.count, gaps);
    mpz_clear(value);
    free(factors);
}

/* Returns false for a formula that is never whole, which must then be true. */
static bool check_formula(const char *formula, sequence_kind_t kind, uint64_t n_lo, long d)
{
    char *list = mem_printf(" --d %ld..%ld", d, d + 1);
    char *text =
        mem_printf("--formula %s --n %" PRIu64 "..%" PRIu64 "%s%s", formula, n_lo,
                   kind == SEQUENCE_FERMAT ? 8 : n_lo + WIDTH, strchr(formula, 'd') ? list : "",
                   strchr(formula, 'm') ? " --m 2,9" : "");
    range_t range;
    band_t band;
    err_t err;
    bool is_read = range_parse(&range, text, &err);
    if (is_read ? range.kind != kind : !strstr(err.message, "no whole number"))
        fail_msg("%s: %s", text, is_read ? "another kind" : err.message);
    if (is_read) {
        assert_true(band_init(&band, &range, &err));
        check_band(&band, formula);
        band_clear(&band);
    }
    range_clear(&range);
    free(text);
    free(list);
    return is_read;
}

static void random_formulas_match_gmp(void **state)
{
    (void)state;
    gmp_randstate_t random;
    gmp_randinit_default(random);
    gmp_randseed_ui(random, 13);
    for (size_t i = 0; i < COUNT_OF(SHAPES); i++) {
        for (uint64_t round = 0, tries = 0; round < ROUNDS; tries++) {
            assert_true(tries < 10 * ROUNDS);
            bool starts_low = round % 2 == 0 || SHAPES[i].kind == SEQUENCE_FERMAT;
            uint64_t n_lo = starts_low ? 0 : round % 4 == 1 ? 30 : 150;
            char *formula = random_formula(SHAPES[i].pattern, random);
            long d = (long)gmp_urandomm_ui(random, 12) - 2;
            round += check_formula(formula, SHAPES[i].kind, n_lo, d) || n_lo > 0;
            free(formula);
        }
    }
    gmp_randclear(random);
}

static void large_ranges_are_counted_and_searched(void **state)
{
    (void)state;
    static const struct {
        const char *range, *member;
        size_t row;
        uint64_t n, gaps;
    } CASES[] = {
        {"--formula 10^3000001-d*10^n-d*10^(3000000-n)-1 --d 1..6 --n 1..1499999",
         "10^3000001-5*10^1765433-5*10^1234567-1", 4, 1234567, 0},
        {"--formula (2^n+1)/3 --n 0..3e6", "(2^2999999+1)/3", 0, 2999999, 1500002},
        {"--formula n*2^1290000-1 --n 1..3e12", "2996863034895*2^1290000-1", 0, 2996863034895, 0},
        {"--formula n^1048576+1 --n 0..1e9", "1963736^1048576+1", 0, 1963736, 1},
        {"--form cullen --n 0..1e7", "6679881*2^6679881+1", 0, 6679881, 1},
        {"--form factorial --n 0..1e6", "34790!-1", 0, 34790, 3},
        {"--form primorial --n 0..30000", "24029#+1", 1, 24029, 2 * (30001 - 3245) + 1},
        {"--form wing --a 1 --n 1..1e6", "(10^200001-1)/9+2*10^100000", 2, 100000, 0},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        range_t range;
        err_t err;
        size_t row = 0;
        uint64_t n = 0;
        assert_true(range_parse(&range, CASES[i].range, &err));
        if (!range_locate_text(&range, CASES[i].member, &row, &n))
            fail_msg("%s is not found", CASES[i].member);
        assert_int_equal(row, CASES[i].row);
        assert_int_equal(n, CASES[i].n);
        census_t census = census_of_gaps(&range);
        assert_true(census.is_exact);
        assert_int_equal(census.count, CASES[i].gaps);
        range_clear(&range);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_formulas_match_gmp),
        cmocka_unit_test(large_ranges_are_counted_and_searched),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
