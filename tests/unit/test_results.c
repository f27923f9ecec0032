#include "tests/unit/unit.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/files/results.h"
#include "tests/unit/memory_text.h"

#include <stdlib.h>
#include <string.h>

static void put_line(FILE *out, result_line_t *line, subject_t *subject, err_t *err)
{
    static const char *const PROGRAMS[] = {"Curio", "PFGW", "LLR", "PRST"};
    record_t *record = &line->record;
    if (line->kind == LINE_UNUSABLE)
        fputs("unusable;", out);
    else if (!record_check(record, subject, err))
        return;
    else if (record->kind == RECORD_FACTOR)
        fprintf(out, "%s | %s;", record->factor, record->number);
    else if (record->kind == RECORD_RESIDUE)
        fprintf(out, "%s %s %s;", record->number, PROGRAMS[line->program], record->res64);
    else
        fprintf(out, "%s %s%s;", record->number, record->proved ? "prime" : "prp",
                line->is_other_base ? " other base" : "");
}

/* What each line says, and then any error. */
static char *read_all(const char *content)
{
    char *all;
    size_t size;
    FILE *out = mem_stream(&all, &size);
    results_t results = {.text = text_open_memory("f", content, strlen(content))};
    subject_t subject;
    err_t err = {0};
    subject_init(&subject);
    while (results_next(&results, &err) && results.line.kind != LINE_END)
        put_line(out, &results.line, &subject, &err);
    fputs(err.message, out);
    fclose(out);
    subject_clear(&subject);
    results_clear(&results);
    text_close(results.text);
    return all;
}

#define HEX "4119195AAC289097"

static void lines_are_understood(void **state)
{
    (void)state;
    static const char *const CASES[][2] = {
        {"Factors of May\n31 | 10^55-10^27-1\n7|(2^11-1)^2-2\n",
         "31 | 10^55-10^27-1;7 | 2^22-2^12-1;"},
        {"(2^5-1) | 1*4^5-1\n", "31 | 2^10-1;"},
        {"101 | 100!1+1\n3191 | (10^2900000-1)/9\n", "101 | 100!1+1;3191 | (10^2900000-1)/9;"},
        {"3191 | (10^2900001-1)/9\n", "3191 is not a proper factor of (10^2900001-1)/9"},
        {"type,number,factor\nfactor,\"Phi(29,10)\",3191\n", "3191 | Phi(29,10);"},
        {"2 * Phi(67, 3) + 1 is 3-PRP! (0.1s+0.1s)\n", "2*Phi(67,3)+1 prp;"},
        {"1000!+1 is composite: RES64: [" HEX "] (0.1s+0.2s)\n", "1000!+1 PFGW " HEX ";"},
        {"(10^317-1)/9 is base 3-Fermat PRP! (317 decimal digits)\n", "(10^317-1)/9 prp;"},
        {"7 | 7\n", "7 is not a proper factor of 7"},
        {"1 | 2^11-1\n", "1 is not a proper factor of 2^11-1"},

        {"3*2^103-1  is 3-PRP! (0.0001s+0.0002s)\n7 is 31-PRP!\n",
         "3*2^103-1 prp;7 prp other base;"},
        {"7 is Fermat and Lucas PRP! (0.1s+0.1s)\n7 IS TRIVIALLY PRIME!: 7\n", "7 prp;7 prime;"},
        {"3*2^106-1 is composite: RES64: [" HEX "] (0.1s+0.2s)\n", "3*2^106-1 PFGW " HEX ";"},
        {"3*2^106-1 is composite: RES64: [4119", "the residue '4119' is not 16 hex digits"},
        {"2^6-1 has factors: 3^2*7\n15 trivially factors as: 3*5\n", "3 | 2^6-1;3 | 15;"},
        {"Primality testing 15 [N-1, Brillhart-Lehmer-Selfridge]\nsmall number, factored\n"
         "15 is factored (0.0014s+0.0000s)\n",
         "unusable;"},

        {"3*2^103-1 is prime! (32 decimal digits)  Time : 0.100 ms.\n", "3*2^103-1 prime;"},
        {"7 is base 3-Fermat PRP! (1 decimal digits)\n7 is base 2-Fermat PRP!\n",
         "7 prp;7 prp other base;"},
        {"3*2^106-1 is not prime.  RES64: " HEX ".  OLD64: 0123456789ABCDEF  Time : 1 ms.\n",
         "3*2^106-1 LLR " HEX ";"},
        {"9 is not prime.  LLR Res64: " HEX "\n9 is not prime.  Proth RES64: " HEX "\n",
         "unusable;unusable;"},
        {"[Mon May 4 10:00:00 2020]\n9 may be prime, but N divides 3^((N-1)/2)-1\n"
         "9 has a small factor : 3 !!\n",
         "3 | 9;"},

        {"3*2^106-1 is not prime. RES64: " HEX ", time: 0 s.\n", "3*2^106-1 PRST " HEX ";"},
        {"7 is a probable prime. Time: 0 s.\n9 is not prime, divisible by 3. Time: 0 s.\n",
         "7 prp;3 | 9;"},
        {"91 is not prime, although it's a probable prime. RES64: " HEX ", time: 0 s.\n"
         "9 is not a probable prime. Have you run Fermat test first? RES64: " HEX ", time: 0 s.\n"
         "9 raw certificate RES64: " HEX ", time: 0 s.\n",
         "unusable;unusable;"},

        {"{\"number\":\"3*2^106-1\",\"verdict\":\"composite\",\"res64\":\"" HEX "\"}\n"
         "{\"number\":\"7\",\"verdict\":\"probable-prime\"}\n",
         "3*2^106-1 Curio " HEX ";7 prp;"},
        {"Number;Type;Factor\n\"2^11-1\";Factor;23\n;;\n", "23 | 2^11-1;"},
        {"7 is prime!\n9 is odd\n", "7 prime;f:2: '9 is odd' is neither a factor nor a result"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        char *all = read_all(CASES[i][0]);
        assert_string_equal(all, CASES[i][1]);
        free(all);
    }
}

int main(void)
{
    log_set_level(LOG_LEVEL_WARNING);
    const struct CMUnitTest tests[] = {cmocka_unit_test(lines_are_understood)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
