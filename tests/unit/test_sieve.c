/* The sieve against trial division, which here uses GMP alone and writes out each form itself. */
#include "tests/unit/unit.h"

#include "client/sieve/lanes.h"
#include "client/sieve/sieve.h"
#include "common/base/memory.h"

#include <inttypes.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

static const kernel_t KERNELS[] = {KERNEL_AVX512, KERNEL_AVX2, KERNEL_GENERIC};

static gmp_randstate_t seeded;

static uint64_t below(uint64_t limit)
{
    return gmp_urandomm_ui(seeded, limit);
}

static void open_band(band_t *band, const char *text)
{
    range_t range;
    err_t err;
    if (!range_parse(&range, text, &err) || !band_init(band, &range, &err))
        fail_msg("%s: %s", text, err.message);
    range_clear(&range);
}

/* value += coeff * base^exp, mod `modulus` unless that is NULL. */
static void add_term(mpz_t value, int64_t coeff, uint64_t base, uint64_t exp, mpz_srcptr modulus)
{
    mpz_t term;
    mpz_init_set_ui(term, base);
    if (modulus)
        mpz_powm_ui(term, term, exp, modulus);
    else
        mpz_pow_ui(term, term, exp);
    mpz_mul_si(term, term, coeff);
    mpz_add(value, value, term);
    mpz_clear(term);
}

/* Reads a formula in fractions, as far as the operators that bind at least as tightly as those at
 * `level` go: 0 is + and -, 1 is * and /, and 2 is ^. False if an exponent is negative. */
static bool read_formula(mpq_t x, const char **text, const expr_values_t *values, int level)
{
    static const char *const operators[] = {"+-", "*/", "^"};
    char first = **text;
    bool ok = true;
    if (level < 3) {
        ok = read_formula(x, text, values, level + 1);
    } else if (first == '(') {
        ++*text;
        ok = read_formula(x, text, values, 0);
        ++*text;
    } else if (first > '9') {
        ++*text;
        mpq_set_si(x, first == 'n' ? values->n : first == 'd' ? values->d : values->m, 1);
    } else {
        char *end = NULL;
        mpq_set_si(x, strtoll(*text, &end, 10), 1);
        *text = end;
    }
    mpq_t y;
    mpq_init(y);
    while (level < 3 && **text && strchr(operators[level], **text)) {
        char op = *(*text)++;
        ok &= read_formula(y, text, values, level + 1);
        if (op == '^') {
            mpz_pow_ui(mpq_numref(x), mpq_numref(x), mpz_get_ui(mpq_numref(y)));
            ok &= mpq_sgn(y) >= 0;
        } else {
            (op == '+' ? mpq_add : op == '-' ? mpq_sub : op == '*' ? mpq_mul : mpq_div)(x, x, y);
        }
    }
    mpq_clear(y);
    return ok;
}

/* 0 if it is not whole, or has a negative exponent. */
static void formula_value(mpz_t value, const band_t *band, uint64_t index)
{
    const sequence_t *row = &band->range.rows[band_row(band, index)];
    expr_values_t values = row->values;
    values.n = (int64_t)band_n(band, index);
    const char *text = row->formula->expr.text;
    mpq_t x;
    mpq_init(x);
    bool ok = read_formula(x, &text, &values, 0);
    assert_string_equal(text, "");
    mpz_mul_ui(value, mpq_numref(x), ok && mpz_cmp_ui(mpq_denref(x), 1) == 0);
    mpq_clear(x);
}

static void plain_value(mpz_t value, const band_t *band, uint64_t index, mpz_srcptr modulus)
{
    const range_t *range = &band->range;
    const char *form = range->form->name;
    const expr_values_t *values = &range->rows[band_row(band, index)].values;
    int64_t d = values->d;
    uint64_t n = band_n(band, index), m = (uint64_t)values->m, base = (uint64_t)values->b;
    mpz_set_si(value, -1);
    if (range->form == &FORM_OF_FORMULA) {
        formula_value(value, band, index);
    } else if (strcmp(form, "nines") == 0) {
        add_term(value, 1, 10, 2 * n + m, modulus);
        add_term(value, -d, 10, n, modulus);
        add_term(value, range->by_f ? -d : 0, 10, n + m - 1, modulus);
    } else if (strcmp(form, "zeros") == 0) {
        mpz_set_si(value, 1);
        add_term(value, 1, 10, 2 * n + m - 1, modulus);
        add_term(value, d, 10, n, modulus);
    } else if (strcmp(form, "trinomial") == 0) {
        mpz_set_si(value, values->c);
        add_term(value, values->a, base, 2 * n, modulus);
        add_term(value, d, base, n, modulus);
    } else {
        bool fermat = strcmp(form, "fermat") == 0;
        mpz_set_si(value, fermat || strcmp(form, "proth") == 0 ? 1 : -1);
        add_term(value, d, base, fermat ? UINT64_C(1) << n : n, modulus);
    }
}

/* The least factor of each candidate that is alive, or 0. */
static uint64_t *trial_divide(const band_t *band, uint64_t from, uint64_t to)
{
    factor_list_t primes = {0};
    mpz_t value;
    mpz_init_set_ui(value, from ? from - 1 : 0);
    for (mpz_nextprime(value, value); mpz_cmp_ui(value, to) <= 0; mpz_nextprime(value, value))
        factor_list_add(&primes, (factor_t){mpz_get_ui(value), 0});

    uint64_t *least = mem_alloc(band->size, sizeof *least);
    for (uint64_t i = band_next(band, 0); i < band->size; i = band_next(band, i + 1)) {
        plain_value(value, band, i, NULL);
        for (size_t k = 0; k < primes.count && !least[i]; k++)
            if (mpz_divisible_ui_p(value, primes.items[k].p) &&
                mpz_cmp_ui(value, primes.items[k].p) > 0)
                least[i] = primes.items[k].p;
    }
    free(primes.items);
    mpz_clear(value);
    return least;
}

static void collect(void *context, factor_t factor)
{
    factor_list_t *list = context;
    assert_true(list->count == 0 || list->items[list->count - 1].p <= factor.p);
    factor_list_add(list, factor);
}

/* Sieves a copy of the band, and checks that it loses just the candidates that are reported. */
static factor_list_t sieve_copy(const band_t *band, sieve_task_t job)
{
    factor_list_t found = {0};
    band_t copy;
    err_t err;
    assert_true(band_init(&copy, &band->range, &err));
    memcpy(copy.alive, band->alive, band_bytes(band));
    job.band = &copy;
    job.removed = collect;
    job.context = &found;
    sieve_t *sieve = sieve_open(&job, &err);
    if (!sieve || !sieve_run(sieve, &err))
        fail_msg("%s", err.message);
    sieve_close(sieve);
    assert_int_equal(band_count(&copy) + found.count, band_count(band));
    for (size_t i = 0; i < found.count; i++)
        assert_false(band_is_alive(&copy, found.items[i].index));
    band_clear(&copy);
    return found;
}

/* Returns the count of factors. */
static size_t expect_factors(const band_t *band, uint64_t from, uint64_t to, const uint64_t *least)
{
    size_t expected = 0;
    for (uint64_t i = 0; i < band->size; i++)
        expected += least[i] != 0;
    for (size_t k = 0; k < COUNT_OF(KERNELS); k++) {
        if (!kernel_available(KERNELS[k]))
            continue;
        sieve_task_t job = {.from = from, .to = to, .kernel = KERNELS[k]};
        job.threads = 1 + (int)below(3);
        factor_list_t found = sieve_copy(band, job);
        bool same = found.count == expected;
        for (size_t i = 0; i < found.count; i++)
            same &= least[found.items[i].index] == found.items[i].p;
        if (!same)
            fail_msg("%s from %" PRIu64 " to %" PRIu64 " on %s: %zu factors for %zu",
                     range_text(&band->range), from, to, kernel_name(job.kernel), found.count,
                     expected);
        free(found.items);
    }
    return expected;
}

static size_t compare_band(const band_t *band, uint64_t from, uint64_t to)
{
    uint64_t *least = trial_divide(band, from, to);
    size_t count = expect_factors(band, from, to, least);
    free(least);
    return count;
}

static size_t compare(const char *range, uint64_t from, uint64_t to)
{
    band_t band;
    open_band(&band, range);
    size_t count = compare_band(&band, from, to);
    band_clear(&band);
    return count;
}

/* From 2, and again from past the tiny primes, which otherwise hide most of the larger ones. */
static void compare_both_ways(const char *const *ranges, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        print_message("%s\n", ranges[i]);
        assert_true(compare(ranges[i], 0, 12000) > 0);
        compare(ranges[i], FACTOR_TINY_MAX, 12000);
    }
}

static void test_every_form(void **state)
{
    (void)state;
    static const char *const ranges[] = {
        "--form nines --n 0..300",
        "--form nines --n 1..200 --m 3 --d 101,202,808,999",
        "--form nines --n 1..200 --m 5 --f 1,5,8",
        "--form nines --n 190..400 --m 200 --f 2,5",
        "--form nines --n 1..100 --m 19 --f 1,8,9",
        "--form zeros --n 0..200 --d 1,3,11,666,12321",
        "--form zeros --n 1..200 --m 25 --d 7,999999999999999999",
        "--form trinomial --n 0..300 --base 2 --d 2,-2",
        "--form trinomial --n 0..200 --base 3 --a 4 --c 1 --d -7,1,6",
        "--form riesel --n 0..900 --d 1,3,5,15,509203",
        "--form riesel --n 0..300 --base 35 --d 2,4,1000000000000000000",
        "--form proth --n 0..900 --d 1,3,21181,78557",
        "--form proth --n 7..7 --base 3 --d 1..3000",
        "--form riesel --n 900..2100 --d 1000..1029",
        "--form mersenne --n 0..3000",
        "--form fermat --n 0..13",
        "--form fermat --n 0..11 --base 7",
        "--form fermat --n 0..11 --base 4110",
        "--form fermat --n 0..8 --base 2..40,64,4099",
        "--form nines --n 1..60 --m 1,3,21,23,101 --d 1,5,8",
        "--form zeros --n 1..3 --d 1..400",
    };
    compare_both_ways(ranges, COUNT_OF(ranges));
}

/* 4099, 4111 and 4127 are the first primes that are not tiny. */
static void test_traps(void **state)
{
    (void)state;
    static const char *const ranges[] = {
        /* The base has order 1, 2, 3 or 4 mod p. */
        "--form riesel --n 0..150 --base 4100 --d 1,2,4100",
        "--form proth --n 0..150 --base 4098 --d 1,2,4098",
        "--form trinomial --n 0..150 --base 66 --c 1 --d 1,-1",
        "--form riesel --n 0..300 --base 66 --d 1,66,4356",
        "--form proth --n 0..300 --base 74 --d 1,74",
        /* p divides the base, where only n = 0 can fall. */
        "--form riesel --n 0..60 --base 4099 --d 2,4100,8199,12298",
        "--form trinomial --n 0..60 --base 12297 --d 3,4099,8198",
        "--form proth --n 0..3 --base 4099 --d 8190..8400,12296",
        /* p divides a, d, or both. */
        "--form trinomial --n 0..400 --base 2 --a 16850989 --d 1,3,4099,4127",
        "--form proth --n 0..400 --d 4099,16850989",
        /* p divides the discriminant: d^2 + 4 is prime for each of these. */
        "--form trinomial --n 0..400 --base 3 --d 65,67,73,85",
        /* The discriminant is a square, or 0. */
        "--form trinomial --n 0..300 --base 2 --a 6 --c 1 --d 5,-5,7",
        "--form trinomial --n 0..300 --base 6 --c 1 --d 2,-2",
        "--form nines --n 0..300 --d 3,9",
        /* Candidates that are p itself, 1, 0 or negative. */
        "--form riesel --n 0..14 --d 1..1100",
        "--form trinomial --n 0..20 --base 2 --d -70000,-8200,-4100,-5..-1",
    };
    compare_both_ways(ranges, COUNT_OF(ranges));
}

static void test_formulas(void **state)
{
    (void)state;
    static const char *const ranges[] = {
        "--formula (10^(2*n+1)-1)/9+(d-1)*10^n --d 0,3,4,9 --n 0..150",
        "--formula 7*(10^(2*n+1)-1)/9+(d-7)*10^n --d 0..9 --n 0..80",
        "--formula 10^301-d*10^n-d*10^(300-n)-1 --d 1,2,4,5,7,8 --n 0..310",
        "--formula 10^m-10^n-1 --m 50,51,130..140 --n 0..140",
        "--formula (m^n-1)/(m-1) --m 2..12,4100 --n 0..90",
        "--formula 2^(m*n)+2^n+d --m 1..2 --d 3,7 --n 0..150",
        "--formula (m^(2^n)+1)/2 --m 3..30 --n 0..7",
        /* Solved for d: d rises with n, falls, stays, or does none of those. */
        "--formula 3^n+d --d -400..400 --n 0..9",
        "--formula (d*10^(n+m)-7)/3 --d 1..300 --m 1,30 --n 0..5",
        "--formula (d+7)*2^(n-3)/5+3 --d 1..200 --n 0..20",
        "--formula 10^41-d*10^n-d*10^(40-n)-1 --d 1..200 --n 0..19",
        "--formula d*(3^n-1)/2+4^30 --d -100..100 --n 0..11",
        "--formula (d-2)*4^n+(d-3)*2^n+d-4 --d 0..200 --n 3..12",
        "--formula d*d*2^n-3 --d 1..300 --n 9",
        /* Progressions. */
        "--formula n*2^333-1 --n 0..9000",
        "--formula n*m^70+d --m 2..17,100 --d -1,1,7 --n 100000..100060",
        "--formula (n*10^50-7)/3 --n 123456789012..123456792012",
        "--formula 3^70-n*2 --n 0..5000",
    };
    compare_both_ways(ranges, COUNT_OF(ranges));
}

static void test_traps_in_formulas(void **state)
{
    (void)state;
    static const char *const ranges[] = {
        /* p divides q: the numerator always, or at every second n; and p^2 divides some. */
        "--formula (4100^n+4099*4099*d-1)/4099 --d 0,1,4099 --n 0..40",
        "--formula (4100^n+4099*d-1)/4099 --d -40..40 --n 0..40",
        "--formula (4098^n+4099*d-1)/4099 --d 3..7 --n 0..40",
        "--formula (n*2^100+1)/4099 --n 0..20000",
        /* p divides the base, and c too, or a power of it is divided away. */
        "--formula 4099^n+4099*d --d 1,2,3 --n 0..30",
        "--formula 4099^40+d*4099^n+4099^(30-n) --d 1,2 --n 0..32",
        "--formula 4099^(n-2)+d --d 4098,8197,8198 --n 0..30",
        /* p divides c, then b or a as well, then all three. */
        "--formula 3*4^n+d*2^n+16850989 --d 1,5,4099 --n 0..500",
        "--formula 4111*4^n+d*2^n+16850989 --d 1,4099,4111 --n 0..400",
        "--formula d*3^n+16850989 --d 2,4,8198 --n 0..100",
        "--formula d*3^n+16850989 --d 8100..8300 --n 0..4",
        "--formula n*m^20+d --m 4099,8198,16850990 --d 1,4099 --n 0..200",
        "--formula 4099*n+d --d 1,4099,8198 --n 0..500",
        /* p divides the factor of d at one n. 4099 is 2^12 + 3. */
        "--formula d*(2^n+3)+4099*7 --d 1..200 --n 10..14",
        /* Rows of several kinds, or with no candidates. */
        "--formula d*4^n+(m-1)*2^n+12297 --d -1,0,1 --m 1,3 --n 0..100",
        "--formula d*2^n+n*(m-1)+4099 --d 0,1 --m 1,3 --n 0..60",
        /* Candidates that are p itself. */
        "--formula 6*n+d --d -1,1 --n 0..2500",
        "--formula 20000-d*2^n --d 1..99 --n 0..9",
    };
    compare_both_ways(ranges, COUNT_OF(ranges));
}

/* A number from 1 up, which is often a multiple of a prime that the sieve will try. */
static int64_t awkward(uint64_t limit)
{
    static const int64_t multiples[] = {1, 1, 1, 1, 4099, 4111};
    return (1 + (int64_t)below(limit)) * multiples[below(COUNT_OF(multiples))];
}

/* A word or a large power, perhaps times d, with either sign. */
static void write_term(FILE *stream, int64_t radix, const char *x)
{
    static const char *const factors[] = {"", "", "*d", "*(d-2)"};
    fprintf(stream, "%s%" PRId64 "%s", below(4) ? "+" : "-", awkward(30), factors[below(4)]);
    if (below(4) == 0)
        fprintf(stream, "*%" PRId64 "^(%" PRIu64 "+m)", radix, below(70));
    fputs(x, stream);
}

static char *seeded_formula(bool many_d)
{
    static const int64_t radixes[] = {2, 3, 6, 10, 10, 4099, 4100};
    int64_t radix = radixes[below(COUNT_OF(radixes))], power = 1 + (below(4) == 0);
    int64_t lowest = -(int64_t)below(2), highest = lowest + 1 + (int64_t)below(2);
    bool is_progression = below(6) == 0;
    char *text = NULL;
    size_t size = 0;
    FILE *stream = mem_stream(&text, &size);
    fputs("--formula (0*d*m", stream);
    for (int64_t degree = lowest; degree <= highest; degree++) {
        char *x = is_progression ? mem_strdup(degree == highest ? "*n" : "")
                                 : mem_printf("*%" PRId64 "^(%" PRId64 "*n+%d)", radix,
                                              degree * power, degree < 0 ? 60 : 0);
        for (uint64_t terms = 1 + below(2); terms > 0; terms--)
            write_term(stream, radix, x);
        free(x);
    }
    fprintf(stream, ")/%" PRId64 " --m %s", below(2) ? 1 : awkward(3), below(4) ? "1" : "1,3");
    uint64_t lo = below(2) * below(20);
    fprintf(stream, " --d %s --n %" PRIu64 "..%" PRIu64, many_d ? "-20..40" : "0..2,9", lo,
            lo + below(many_d ? 10 : 120));
    fclose(stream);
    return text;
}

/* Those that are refused, for having no whole value or none above 1, are passed over. */
static void test_seeded_formulas(void **state)
{
    (void)state;
    size_t factors = 0, bands = 0;
    for (int trial = 0; trial < 200; trial++) {
        char *text = seeded_formula(trial % 3 == 0);
        range_t range;
        err_t err;
        if (range_parse(&range, text, &err)) {
            factors += compare(text, FACTOR_TINY_MAX, 5500);
            bands++;
            range_clear(&range);
        }
        free(text);
    }
    assert_true(bands > 120 && factors > 2000);
}

static void test_both_ends_are_included(void **state)
{
    (void)state;
    assert_int_equal(compare("--form mersenne --n 11", 23, 23), 1);
    assert_int_equal(compare("--form mersenne --n 11", 24, 88), 0);
    assert_int_equal(compare("--form mersenne --n 41", 13367, 13367), 1);
    assert_int_equal(compare("--form riesel --n 41 --d 1", 13367, 13367), 1);
    assert_int_equal(compare("--form riesel --n 41 --d 1", 13368, 20000), 0);
    assert_int_equal(compare("--form riesel --n 41 --d 1", 2, 13366), 0);
}

/* 2^29 - 1 = 233 * 1103 * 2089, and products of those are pseudoprimes that the filter passes. */
static void test_composite_divisors_remove_nothing(void **state)
{
    (void)state;
    assert_int_equal(compare("--form mersenne --n 29", 2090, 3000000), 0);
    assert_int_equal(compare("--form riesel --n 1..100 --d 1", 256999, 256999), 0);
    assert_int_equal(compare("--form trinomial --n 1..99 --base 2 --c 1 --d -2", 486737, 486737),
                     0);
}

static void test_factors_of_known_shape(void **state)
{
    (void)state;
    band_t band;
    open_band(&band, "--form mersenne --n 0..6000");
    band_remove_trivial(&band);
    assert_true(compare_band(&band, 2, 300000) > 200);
    band_clear(&band);

    /* Published factors of Fermat and Mersenne numbers. */
    assert_int_equal(compare("--form fermat --n 0..12", 114000, 320000), 3);
    assert_int_equal(compare("--form fermat --n 5..8", 67280421310000, 67280421311000), 1);
    assert_int_equal(compare("--form fermat --n 5..8", 1238926361552000, 1238926361553000), 1);
    assert_int_equal(compare("--form fermat --n 5..8", 59649589127497000, 59649589127498000), 1);
    assert_int_equal(compare("--form mersenne --n 101", 341117531003194000, 341117531003195000), 1);
}

static void test_seeded_ranges(void **state)
{
    (void)state;
    for (int trial = 0; trial < 40; trial++) {
        uint64_t lo = below(100), hi = lo + below(300), base = 2 + below(30), d = 1 + below(5000);
        uint64_t from = 3000 + below(30000);
        const char *forms[] = {"riesel", "proth", "trinomial --c 1", "trinomial --a 7"};
        char *text = mem_printf("--form %s --n %" PRIu64 "..%" PRIu64 " --base %" PRIu64
                                " --d %" PRIu64 "..%" PRIu64,
                                forms[trial % 4], lo, hi, base, d, d + below(5));
        band_t band;
        open_band(&band, text);
        if (trial % 3 == 0)
            factor_remove_tiny(&band, NULL);
        compare_band(&band, from, from + 8000);
        band_clear(&band);
        free(text);
    }
}

/* Where the numbers are too long to write out, this steps x = base^n mod p through every n. */
static void step_through(uint64_t *least, const band_t *band, uint64_t p)
{
    mpz_t x, value, modulus;
    mpz_inits(x, value, NULL);
    mpz_init_set_ui(modulus, p);
    add_term(x, 1, band->range.rows->base, band->range.n_lo, modulus);
    __extension__ unsigned __int128 power = mpz_get_ui(x);
    bool quadratic = strcmp(band->range.form->name, "trinomial") == 0;
    for (uint64_t offset = 0; offset < band->width; offset++) {
        uint64_t top = quadratic ? (uint64_t)(power * power % p) : 0;
        for (size_t i = 0; i < band->range.row_count; i++) {
            uint64_t index = i * band->width + offset;
            if (band_is_alive(band, index) && !least[index] &&
                (top + (uint64_t)range_d(&band->range, i) * power) % p == 1)
                least[index] = p;
        }
        power = power * band->range.rows->base % p;
    }
    mpz_clears(x, value, modulus, NULL);
}

/* Wide bands use large g, classes that are empty, and long tables. */
static void test_wide_bands(void **state)
{
    (void)state;
    static const char *const ranges[] = {
        "--form trinomial --base 10 --n 1000000..1100000 --d 1,2,5",
        "--form riesel --n 5000000..5400000 --d 2293,9221",
    };
    for (size_t i = 0; i < COUNT_OF(ranges); i++) {
        band_t band;
        open_band(&band, ranges[i]);
        factor_remove_tiny(&band, NULL);
        uint64_t *least = mem_alloc(band.size, sizeof *least), from = 54000, to = 55500;
        mpz_t p;
        mpz_init_set_ui(p, from);
        for (mpz_nextprime(p, p); mpz_cmp_ui(p, to) <= 0; mpz_nextprime(p, p))
            step_through(least, &band, mpz_get_ui(p));
        assert_true(expect_factors(&band, from, to, least) > 10);
        mpz_clear(p);
        free(least);
        band_clear(&band);
    }
}

/* A prime below `limit` with p - 1 a multiple of `multiple`. */
static void prime_below(mpz_t p, uint64_t limit, uint64_t multiple)
{
    mpz_set_ui(p, (limit - 2) / multiple * multiple + 1);
    while (!mpz_probab_prime_p(p, 30))
        mpz_sub_ui(p, p, multiple);
}

static void expect_planted(const band_t *band, uint64_t planted, uint64_t p)
{
    for (size_t k = 0; k < COUNT_OF(KERNELS); k++) {
        if (!kernel_available(KERNELS[k]))
            continue;
        sieve_task_t job = {.from = p - 500, .to = p, .kernel = KERNELS[k]};
        factor_list_t found = sieve_copy(band, job);
        assert_int_equal(found.count, 1);
        assert_int_equal(found.items[0].p, p);
        assert_int_equal(found.items[0].index, planted);
        free(found.items);
    }
}

/* A large p divides no candidate by chance, so this picks n and solves for d. */
static void plant_and_find(const char *form, uint64_t width, mpz_t p)
{
    mpz_t x, d;
    mpz_inits(x, d, NULL);
    uint64_t lo = 0, n = 0;
    do {
        lo = 100 + below(1000);
        n = lo + below(width);
        mpz_set_ui(x, 3);
        mpz_powm_ui(x, x, n, p);
        mpz_invert(d, x, p);
        if (strcmp(form, "trinomial") == 0)
            mpz_sub(d, d, x);
        mpz_mod(d, d, p);
    } while (mpz_cmp_ui(d, RANGE_MAX_VALUE) > 0);

    char *text = mem_printf("--form %s --base 3 --n %" PRIu64 "..%" PRIu64 " --d 2,%lu", form, lo,
                            lo + width - 1, mpz_get_ui(d));
    band_t band;
    open_band(&band, text);
    uint64_t planted = band_index(&band, 1, n);
    plain_value(x, &band, planted, p);
    assert_true(mpz_divisible_p(x, p));
    expect_planted(&band, planted, mpz_get_ui(p));
    band_clear(&band);
    free(text);
    mpz_clears(x, d, NULL);
}

/* The same for `formula` + d, with d the last of `rows`. */
static void plant_in_formula(const char *formula, uint64_t rows, uint64_t width, uint64_t p)
{
    expr_values_t values = {0};
    uint64_t d = 0, lo = 0;
    mpq_t x;
    mpq_init(x);
    while (d < rows || d > RANGE_MAX_VALUE) {
        const char *text = formula;
        lo = 100 + below(100);
        values.n = (int64_t)(lo + below(width));
        assert_true(read_formula(x, &text, &values, 0));
        d = mpz_cdiv_ui(mpq_numref(x), p);
    }
    char *text = mem_printf("--formula %s+d --n %" PRIu64 "..%" PRIu64 " --d %" PRIu64 "..%" PRIu64,
                            formula, lo, lo + width - 1, d + 1 - rows, d);
    band_t band;
    open_band(&band, text);
    assert_int_not_equal(band.range.kind, SEQUENCE_GENERAL);
    expect_planted(&band, band_index(&band, rows - 1, (uint64_t)values.n), p);
    band_clear(&band);
    free(text);
    mpq_clear(x);
}

static void test_large_primes(void **state)
{
    (void)state;
    static const uint64_t multiples[] = {2, 4, 720720, UINT64_C(1) << 36};
    static const uint64_t limits[] = {UINT64_C(1) << 45, UINT64_C(1) << 50,
                                      (UINT64_C(1) << 50) + 1000, UINT64_C(1) << 53, FACTOR_MAX};
    mpz_t p;
    mpz_init(p);
    for (size_t i = 0; i < COUNT_OF(limits); i++) {
        for (size_t k = 0; k < COUNT_OF(multiples); k++) {
            prime_below(p, limits[i], multiples[k]);
            plant_and_find("trinomial", 100 + below(100000), p);
            plant_and_find("riesel", 100 + below(100000), p);
            plant_and_find("riesel", 1 + below(4), p);
            plant_in_formula("10^2001-3*10^n-7*10^(2000-n)", 9, 900, mpz_get_ui(p));
            plant_in_formula("7*9^n+3^(n+50)", 40, 10, mpz_get_ui(p));
            plant_in_formula("n*10^777", 2, 1000, mpz_get_ui(p));
            plant_in_formula("n*5*2^777", 9, 1000, mpz_get_ui(p));
        }
    }
    /* So wide that a walk is taken in pieces. */
    prime_below(p, UINT64_C(1) << 49, 2 * UINT64_C(1000003));
    plant_and_find("riesel", 200000000, p);
    mpz_clear(p);
}

static int set_up(void **state)
{
    (void)state;
    gmp_randinit_default(seeded);
    return sodium_init() < 0;
}

static int tear_down(void **state)
{
    (void)state;
    gmp_randclear(seeded);
    return 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_every_form),
        cmocka_unit_test(test_traps),
        cmocka_unit_test(test_formulas),
        cmocka_unit_test(test_traps_in_formulas),
        cmocka_unit_test(test_seeded_formulas),
        cmocka_unit_test(test_both_ends_are_included),
        cmocka_unit_test(test_composite_divisors_remove_nothing),
        cmocka_unit_test(test_factors_of_known_shape),
        cmocka_unit_test(test_seeded_ranges),
        cmocka_unit_test(test_wide_bands),
        cmocka_unit_test(test_large_primes),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
