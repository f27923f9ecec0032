#include "client/cli/test_report.h"

#include "common/base/memory.h"
#include "common/base/value.h"
#include "common/primality/methods.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* An algebraic factor can be half as long as N. One that was never evaluated comes as terms. */
#define LONGEST_SHOWN_FACTOR 80

static void put_evidence(FILE *file, const result_t *result)
{
    if (result->q)
        (void)fprintf(file, ", q = %" PRIu64, result->q);
    if (result->factor &&
        (strlen(result->factor) <= LONGEST_SHOWN_FACTOR || strchr(result->factor, '^')))
        (void)fprintf(file, ", factor %s", result->factor);
    else if (result->factor)
        (void)fprintf(file, ", a factor of %zu digits", strlen(result->factor));
    if (result->verdict != VERDICT_COMPOSITE)
        return;
    if (result->has_res64)
        (void)fprintf(file, ", RES64 %016" PRIX64, result->res64);
    for (size_t i = 0; result->has_closing && i < result->closing_count; i++)
        (void)fprintf(file, "%s %016" PRIX64, i ? "" : ", closing", result->closing[i]);
}

void test_report_result(FILE *file, const number_t *number, const result_t *result)
{
    static const char *const wordings[] = {
        [VERDICT_NOT_APPLICABLE] = "was not tested",
        [VERDICT_INCONCLUSIVE] = "is undecided",
        [VERDICT_COMPOSITE] = "is composite",
        [VERDICT_PROBABLE_PRIME] = "is a probable prime",
        [VERDICT_PRIME] = "is prime",
    };
    if (result->explanation)
        (void)fprintf(file, "N = %s\n%s", number->text, result->explanation);
    (void)fprintf(file, "%s %s", number->text, wordings[result->verdict]);
    if (result->reason)
        (void)fprintf(file, ": %s", result->reason);
    (void)fprintf(file, " (%" PRIu64 " digit%s, %s", number->digits, number->digits == 1 ? "" : "s",
                  result->method);
    put_evidence(file, result);
    (void)fprintf(file, ", %s)\n", value_format_duration(result->seconds).text);
}

char *test_report_methods(void)
{
    char *text = NULL;
    size_t size = 0;
    FILE *file = mem_stream(&text, &size);
    (void)fputs("Methods, with their parameters in brackets:\n"
                "  auto             trial division, the Fermat test, then a primality proof\n"
                "  prp              the Fermat test alone, to base 3 [a]\n",
                file);
    const method_t *method = NULL;
    for (size_t i = 0; (method = method_at(i)); i++) {
        char *params = params_names(method->params);
        (void)fprintf(file, method->params ? "  %-15s  %s [%s]\n" : "  %-15s  %s%s\n", method->name,
                      method->numbers, params);
        free(params);
    }
    (void)fputs("\nExamples:\n"
                "  curio test '10^53-10^26-1' '2^4423-1'\n"
                "  curio test --method rw-cor4 --param q=61 --explain '10^53-10^26-1'\n"
                "  curio test --file candidates.abc --pfgw\n",
                file);
    (void)fclose(file);
    return text;
}
