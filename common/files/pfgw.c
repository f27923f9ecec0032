#include "common/files/pfgw.h"

#include <inttypes.h>

static void put_verdict(FILE *file, const result_t *result)
{
    if (result->verdict == VERDICT_PRIME)
        fputs("is prime!", file);
    else if (result->verdict == VERDICT_PROBABLE_PRIME)
        fprintf(file, "is %ld-PRP!", result->base ? result->base : 3);
    else if (result->verdict != VERDICT_COMPOSITE)
        fprintf(file, "is not decided: %s", verdict_name(result->verdict));
    else if (result->has_res64)
        fprintf(file, "is composite: RES64: [%016" PRIX64 "]", result->res64);
    else
        fputs("is composite", file);
}

/* PFGW's two times are the test and everything else. */
void pfgw_put_result(FILE *file, const char *number, const result_t *result)
{
    if (result->factor && !result->has_res64) {
        fprintf(file, "%s has factors: %s\n", number, result->factor);
        return;
    }
    fprintf(file, "%s ", number);
    put_verdict(file, result);
    fprintf(file, " (%.4fs+0.0000s)\n", result->seconds);
}
