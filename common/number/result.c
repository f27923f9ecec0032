#include "common/number/result.h"

#include <inttypes.h>
#include <jansson.h>
#include <math.h>
#include <stdlib.h>

const char *verdict_name(verdict_t verdict)
{
    static const char *const names[] = {
        [VERDICT_NOT_APPLICABLE] = "not-applicable",
        [VERDICT_INCONCLUSIVE] = "inconclusive",
        [VERDICT_COMPOSITE] = "composite",
        [VERDICT_PROBABLE_PRIME] = "probable-prime",
        [VERDICT_PRIME] = "prime",
    };
    return names[verdict];
}

void result_clear(result_t *result)
{
    free(result->closing);
    free(result->factor);
    free(result->reason);
    free(result->explanation);
    *result = (result_t){0};
}

void result_set_verdict(result_t *result, verdict_t verdict, char *reason)
{
    free(result->reason);
    result->verdict = verdict;
    result->reason = reason;
}

static json_t *hex_word(uint64_t word)
{
    return json_sprintf("%016" PRIX64, word);
}

static void set_text(json_t *object, const char *key, const char *text)
{
    if (text)
        json_object_set_new(object, key, json_string(text));
}

static json_t *result_to_json(const result_t *result, const char *number, uint64_t digits)
{
    json_t *object = json_pack("{s:s, s:I, s:s}", "number", number, "digits", (json_int_t)digits,
                               "verdict", verdict_name(result->verdict));
    set_text(object, "method", result->method);
    if (result->has_res64)
        json_object_set_new(object, "res64", hex_word(result->res64));
    if (result->base)
        json_object_set_new(object, "base", json_integer(result->base));
    if (result->has_closing) {
        json_t *closing = json_array();
        for (size_t i = 0; i < result->closing_count; i++)
            json_array_append_new(closing, hex_word(result->closing[i]));
        json_object_set_new(object, "closing", closing);
    }
    if (result->q)
        json_object_set_new(object, "q", json_integer((json_int_t)result->q));
    set_text(object, "factor", result->factor);
    set_text(object, "reason", result->reason);
    if (result->alarm)
        json_object_set_new(object, "alarm", json_true());
    if (result->products)
        json_object_set_new(object, "products", json_integer((json_int_t)result->products));
    set_text(object, "explanation", result->explanation);
    json_object_set_new(object, "seconds", json_real(round(result->seconds * 1000) / 1000));
    return object;
}

char *result_json_line(const result_t *result, const char *number, uint64_t digits)
{
    json_t *object = result_to_json(result, number, digits);
    /* Twelve digits print a count of milliseconds without binary noise. */
    char *line = json_dumps(object, JSON_COMPACT | JSON_REAL_PRECISION(12));
    json_decref(object);
    return line;
}
