#include "tests/unit/unit.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/files/file_bands.h"
#include "common/files/writer.h"
#include "tests/unit/memory_text.h"

#include <stdlib.h>
#include <string.h>

static candidates_t *open_text(const char *content)
{
    return candidates_open(text_open_memory("f", content, strlen(content)));
}

/* The file's expressions with a space after each, then its error if it has one. */
static char *read_all(const char *content, uint64_t *depth)
{
    char *all;
    size_t size;
    FILE *stream = mem_stream(&all, &size);
    candidates_t *file = open_text(content);
    const candidate_row_t *row;
    err_t err = {0};
    while (candidates_next(file, &row, &err) && row) {
        for (size_t i = 0; i < row->header->count; i++) {
            char *expression = candidates_expression(row, i);
            fprintf(stream, "%s ", expression);
            free(expression);
        }
    }
    fputs(err.message, stream);
    fclose(stream);
    *depth = candidates_depth(file);
    candidates_close(file);
    return all;
}

static void formats_are_read(void **state)
{
    (void)state;
    static const struct {
        const char *content, *expressions;
        uint64_t depth;
    } CASES[] = {
        {"", "", 0},
        {"2^5-1 // one\n\n# two\n10^3\\\n-1\n", "2^5-1 10^3-1 ", 0},
        {"My primes\nR(19)\n", "R(19) ", 0},
        {"ABC (2^$a$b)^2-2 // Sieved to 5\n12 +1\n12\t-1 surplus\n", "(2^12+1)^2-2 (2^12-1)^2-2 ",
         5},
        {"ABC files from May\nabc$A*2^$B+1 & $a*2^$b-1 // SIEVED TO: 00300\n3,4\n",
         "3*2^4+1 3*2^4-1 ", 300},
        {"ABCD 7^$a-2 [20] // Sieved to 3000 with srsieve\n6\n\n0\nABCD $a*2^$b-1 [3 9]\n2 -1\n",
         "7^20-2 7^26-2 7^26-2 3*2^9-1 5*2^8-1 ", 3000},
        {"ABC 2^$a-1 // Sieved to 90\n3\nABC 3^$a-2 // Sieved to 1e1\n4\n", "2^3-1 3^4-2 ", 10},
        {"ABC 2^$a-1 // Sieved to 90\n3\nABC 3^$a-2\n4\n", "2^3-1 3^4-2 ", 0},
        {"ABC2 $a^$b$c\na: primes from 0 to 4\nb: from 9 downto 6 step -2\nC: IN {+1}\n",
         "2^9+1 3^9+1 2^7+1 3^7+1 ", 0},
        {"ABC2 $a+$b\nb: in { 7 8 }\na: from -1 to 4 step 3\n", "-1+7 2+7 -1+8 2+8 ", 0},
        {"ABC2 $a\na: primes from 24 to 28\n", "", 0},
        {"1000000:M:1:2:258\n3 103\n2000000:p:0:5\n4 7\n", "3*2^103-1 4*5^7+1 ", 1000000},
        {"pmin=1000\n3*2^n-1\n4\n6\n5*2^N+1\n7\n", "3*2^4-1 3*2^6-1 5*2^7+1 ", 1000},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        uint64_t depth;
        char *all = read_all(CASES[i].content, &depth);
        assert_string_equal(all, CASES[i].expressions);
        assert_int_equal(depth, CASES[i].depth);
        free(all);
    }
}

static void bad_lines_are_named(void **state)
{
    (void)state;
    static const char *const CASES[][2] = {
        {"ABC $a*2^$b-1\n3 4\n\n5\n", "f:4: too few columns"},
        {"ABC 2^$a-1\n1,279\n", "f:2: too many columns"},
        {"ABC 2^$a-1\n127.0\n", "f:2: '127.0' is not a whole number"},
        {"ABC 2^$1-1\n", "f:1: in a template, $"},
        {"ABC 2^$a-1 // {number_primes,$b,1}\n", "f:1: expected a rule"},
        {"ABCD 2^$a-1\n", "f:1: an ABCD header"},
        {"ABCD $a [9223372036854775807]\n1\n", "f:2: the delta 1 overflows"},
        {"ABCD $a [1]\n99999999999999999999\n", "f:2: 99999999999999999999 overflows"},
        {"ABCD $a [1]\nx\n", "f:2: 'x' is not a whole number"},
        {"ABC2 $a+$b\na: from 1 to 1000000000\nb: from 1 to 1000000000\n", "f:3: too many comb"},
        {"ABC2 $a\na: from -9223372036854775808 to 9223372036854775807\n", "f:2: too many comb"},
        {"ABC2 $a+$b\na: from 1 to 2\n", "f:2: $b has no line"},
        {"ABC2 $a\na: from 1 to 2 step 0\n", "f:2: the step"},
        {"ABC2 $a\na: from 2 to 1\n", "f:2: 2 is above 1"},
        {"ABC2 $a\na: in { 1 2\n", "f:2: a set must end"},
        {"1000:T:0:2:3\n", "f:1: NewPGen mode T is for twins"},
        {"1000:M:1:2:66\n", "f:1: NewPGen chain length 1 with mask 66"},
        {"1000:M:1:2:257\n", "f:1: NewPGen mode M and mask 257"},
        {"pmin=7\n12\n", "f:2: expected a sequence"},
        {"2^5\\\n", "f:1: the file ends after a backslash"},
        {"only words\n", "f:1: there are words here"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        uint64_t depth;
        char *all = read_all(CASES[i][0], &depth);
        if (!strstr(all, CASES[i][1]))
            fail_msg("%s", all);
        free(all);
    }
}

static file_bands_t *load(const char *content)
{
    err_t err;
    candidates_t *file = open_text(content);
    file_bands_t *bands = file_bands_read(file, NULL, &err);
    candidates_close(file);
    if (!bands)
        fail_msg("%s", err.message);
    return bands;
}

static int compare_texts(const void *left, const void *right)
{
    return strcmp(*(char *const *)left, *(char *const *)right);
}

typedef struct {
    char *items[2048];
    size_t count;
} names_t;

static void add_names(names_t *names, const band_t *band)
{
    for (uint64_t i = band_next(band, 0); i < band->size; i = band_next(band, i + 1)) {
        candidate_t number;
        band_candidate(&number, band, i);
        names->items[names->count++] = candidate_text(&number);
    }
    qsort(names->items, names->count, sizeof *names->items, compare_texts);
}

static void round_trip(const band_t *band, writer_format_t format, const char *range)
{
    char *content;
    size_t size;
    FILE *stream = mem_stream(&content, &size);
    writer_band(stream, format, band, 12345);
    fclose(stream);

    names_t written = {0}, read = {0};
    add_names(&written, band);
    file_bands_t *bands = load(content);
    assert_int_equal(file_bands_depth(bands), format == WRITER_LIST ? 0 : 12345);
    for (size_t i = 0; i < file_bands_count(bands); i++) {
        band_t again;
        file_bands_build(&again, bands, i);
        add_names(&read, &again);
        char *text = range_text(&again.range);
        if (range && format != WRITER_LIST)
            assert_string_equal(text, range);
        free(text);
        band_clear(&again);
    }
    assert_int_equal(read.count, written.count);
    for (size_t i = 0; i < read.count; i++) {
        assert_string_equal(read.items[i], written.items[i]);
        free(read.items[i]);
        free(written.items[i]);
    }
    file_bands_free(bands);
    free(content);
}

/* The ranges that are marked come back as they were; the others as the same numbers. */
static void every_format_makes_the_round_trip(void **state)
{
    (void)state;
    static const struct {
        const char *range;
        bool keeps_name;
    } CASES[] = {
        {"--form nines --n 3..200 --m 1 --d 1,2,4,5,7,8", true},
        {"--form nines --n 9..200 --m 3 --d 10,101,110", true},
        {"--form nines --n 9..200 --m 40 --f 1,5", true},
        {"--form nines --n 30..200 --m 19 --f 1,4,5", true},
        {"--form nines --n 9..200 --m 5 --f 1,5", false},
        {"--form nines --n 30..200 --m 40 --d 3,70", true},
        {"--form zeros --n 1..200 --m 3 --d 666", true},
        {"--form zeros --n 3..200 --d 7,66,666", false},
        {"--form zeros --n 9..200 --m 30 --f 2,3", true},
        {"--form trinomial --n 3..200 --d -2,2 --base 2 --a 1 --c -1", true},
        {"--form trinomial --n 3..200 --d -5,1,7 --base 9 --a 6 --c 1", true},
        {"--form trinomial --n 3..200 --d -1..1 --base 10 --a 3 --c 1", false},
        {"--form riesel --n 1..200 --d 1,3,5 --base 2", true},
        {"--form proth --n 1..200 --d 6,10 --base 4", true},
        {"--form mersenne --n 2..200", true},
        {"--form fermat --n 0..12 --base 6", true},
    };
    unsigned seed = 7;
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        range_t range;
        band_t band;
        err_t err;
        assert_true(range_parse(&range, CASES[i].range, &err) && band_init(&band, &range, &err));
        for (uint64_t j = 1; j + 1 < band.size; j++) {
            if (rand_r(&seed) % 3 == 0)
                band_remove(&band, j);
        }
        for (writer_format_t format = 0; writer_format_names[format]; format++) {
            if (writer_check(format, &range, &err))
                round_trip(&band, format, CASES[i].keeps_name ? CASES[i].range : NULL);
        }
        band_clear(&band);
        range_clear(&range);
    }
}

/* A third of the places are taken out at random, as by a sieve. */
static void files_of_formulas_read_back_as_their_ranges(void **state)
{
    (void)state;
    static const char *const CASES[] = {
        "--form wing --n 0..60 --d 0,1,3..9 --a 1",
        "--form wing --n 1..60 --d 1,2 --a 9",
        "--form repunit --n 0..200 --base 10",
        "--form woodall --n 1..200 --base 4",
        "--form factorial --n 0..80 --d -7,1,3",
        "--form primorial --n 0..200 --d -1,1",
        "--form nines --n 1..60 --m 3,5 --f 1,2",
        "--form fermat --n 1..5 --base 2..40",
        "--formula 10^201-d*10^n-d*10^(200-n)-1 --n 1..99 --d 1..9",
        "--formula n^16+1 --n 1..900",
        "--formula n*2^100+d --n 4000000000000..4000000000400 --d -1,1",
        "--formula m*10^n-d --n 0..50 --m 1..4 --d -3,1,7",
        "--formula (10^n+1)/11 --n 1..200",
        "--formula Phi(n,10)+d^2 --n 1..100 --d -2,4",
        "--formula n!3+d --n 1..100 --d -1,1",
    };
    unsigned seed = 11;
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        range_t range;
        band_t band;
        err_t err;
        assert_true(range_parse(&range, CASES[i], &err) && band_init(&band, &range, &err));
        band_remove_gaps(&band);
        for (uint64_t j = 0; j < band.size; j++) {
            if (rand_r(&seed) % 3 == 0)
                band_remove(&band, j);
        }
        round_trip(&band, WRITER_ABC, CASES[i]);
        round_trip(&band, WRITER_ABCD, CASES[i]);
        band_clear(&band);
        range_clear(&range);
    }
}

static void check_one_range(const char *content, const char *range, uint64_t alive)
{
    file_bands_t *bands = load(content);
    assert_int_equal(file_bands_count(bands), 1);
    band_t band;
    file_bands_build(&band, bands, 0);
    char *text = range_text(&band.range);
    assert_string_equal(text, range);
    assert_int_equal(band_count(&band), alive);
    free(text);
    band_clear(&band);
    file_bands_free(bands);
}

static void a_template_becomes_one_range(void **state)
{
    (void)state;
    static const struct {
        const char *content, *range;
        uint64_t alive;
    } CASES[] = {
        {"ABC (9^$a-7)/2\n13\n", "--formula (9^n-7)/2 --n 13..13", 1},
        {"ABC $a*2^$a$b\n100 +1\n103 -1\n110 -1\n108 +1\n99 +1\n",
         "--formula n*2^n+d --n 99..110 --d -1,1", 5},
        {"ABC $a*$b^$a$c\n100 3 +1\n114 3 +1\n", "--form cullen --n 100..114 --base 3", 2},
        {"ABC $a!$b\n100 -1\n103 +1\n", "--form factorial --n 100..103 --d -1,1", 2},
        {"ABC2 $a#+1\na: from 10 to 20\n", "--form primorial --n 7..20 --d 1", 5},
        {"ABC2 $a^128+1\na: from 2 to 100 step 2\n", "--formula n^128+1 --n 2..100", 50},
        {"ABC2 10^601-$a*10^$b-$a*10^(600-$b)-1\na: in { 1 4 }\nb: from 1 to 299\n",
         "--formula 10^601-d*10^n-d*10^(600-n)-1 --n 1..299 --d 1,4", 598},
        {"ABCD 3*10^$a+7 [20]\n5\nABCD 9*10^$a+7 [21]\n", "--formula d*10^n+7 --n 20..25 --d 3,9",
         3},
        {"ABC (10^$a+18*10^$b-1)/9\n11 5\n15 7\n41 20\n",
         "--formula (10^(2*n+1)+18*10^n-1)/9 --n 5..20", 3},
        {"ABC2 $a*2^1000-1\na: from 1 to 20001 step 2\n", "--formula n*2^1000-1 --n 1..20001",
         10001},

        /* A composite n gives a number of its own in the first, and a repeat in the second. */
        {"ABC $a*$a#+1\n7\n8\n", "--formula n*n#+1 --n 7..8", 2},
        {"ABC $a#/2+2\n4\n7\n8\n", "--formula n#/2+2 --n 3..8", 2},

        /* These are of released forms, and a comment that is not true is ignored. */
        {"ABC $a*2^1000-1\n3\n5\n", "--form riesel --n 1000..1000 --d 3,5 --base 2", 2},
        {"ABC $a*2^$b-1\n3 103\n5 104\n7 105\n", "--form riesel --n 103..105 --d 3,5,7 --base 2",
         3},
        {"ABC 2^$a-1 // --form repunit --n 1..99\n7\n13\n", "--form mersenne --n 7..13", 2},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        check_one_range(CASES[i].content, CASES[i].range, CASES[i].alive);
}

static void other_files_are_formless(void **state)
{
    (void)state;
    static const char *const CASES[] = {
        "(9^13-7)/2\n3*2^100+7\n", "ABC $a*$b^$c+$d\n3 5 100 2\n4 7 90 9\n11 6 97 4\n",
        "ABC $a*2^100+3\n1\n4000000000\n", "ABC 2^$a+\n100\n", /* this one is malformed */
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        err_t err;
        bool formless;
        candidates_t *file = open_text(CASES[i]);
        assert_null(file_bands_read(file, &formless, &err));
        assert_int_equal(formless, i + 1 < COUNT_OF(CASES));
        candidates_close(file);
    }
}

int main(void)
{
    log_set_level(LOG_LEVEL_WARNING);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(formats_are_read),
        cmocka_unit_test(bad_lines_are_named),
        cmocka_unit_test(every_format_makes_the_round_trip),
        cmocka_unit_test(files_of_formulas_read_back_as_their_ranges),
        cmocka_unit_test(a_template_becomes_one_range),
        cmocka_unit_test(other_files_are_formless),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
