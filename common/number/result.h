/* What a test found, and the JSON that scripts read. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum {
    VERDICT_NOT_APPLICABLE,
    VERDICT_INCONCLUSIVE,
    VERDICT_COMPOSITE,
    VERDICT_PROBABLE_PRIME,
    VERDICT_PRIME,
} verdict_t;

/* "not-applicable", "inconclusive", "composite", "probable-prime" or "prime". */
const char *verdict_name(verdict_t verdict);

/* All zeros is an empty result. Absent fields are 0 or NULL. */
typedef struct {
    verdict_t verdict;
    const char *method; /* static. What gave the verdict: "trial", "algebraic", "prp" or a test */
    bool has_res64;
    uint64_t res64;    /* the low 64 bits of 3^(N-1) mod N */
    bool has_closing;  /* a named test ran, though it may have ended before any closing value */
    uint64_t *closing; /* the low 64 bits of each closing value */
    size_t closing_count;
    uint64_t q;        /* the auxiliary prime */
    char *factor;      /* a proper factor, in decimal */
    char *reason;      /* the hypothesis that failed, or why the number is not proved */
    bool alarm;        /* the tests contradict each other: the machine or the program is at fault */
    char *explanation; /* lines of text, each with its newline */
    uint64_t products; /* multiplications mod N that the named test made in this call */
    long base;         /* of res64, where that is not 3 */
    double seconds;    /* that this call took */
} result_t;

void result_clear(result_t *result);

/* Takes over `reason`, which may be NULL. */
void result_set_verdict(result_t *result, verdict_t verdict, char *reason);

static inline bool result_is_settled(const result_t *result)
{
    return result->verdict == VERDICT_PRIME || result->verdict == VERDICT_COMPOSITE;
}

/* The fields that are present, `number` and `digits` first, as one line of JSON without a newline.
 * Free it. A caller that has only stored facts may fill a result_t by hand. */
char *result_json_line(const result_t *result, const char *number, uint64_t digits);
