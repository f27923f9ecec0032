#include "common/protocol/findings.h"

#include "common/base/log.h"

#include <stdlib.h>

void findings_print(const json_t *findings)
{
    const json_t *problems = json_object_get(findings, "problems");
    for (size_t i = 0; i < json_array_size(problems); i++) {
        const char *problem = json_string_value(json_array_get(problems, i));
        char *harmless = log_escape(problem ? problem : "");
        puts(harmless);
        free(harmless);
    }
    if (json_is_true(json_object_get(findings, "ok")))
        puts("the database is sound, and has no holes");
}

bool findings_are_sound(const json_t *findings, err_t *err)
{
    return json_is_true(json_object_get(findings, "ok")) ||
           err_set(err, ERR_SYSTEM, "the database failed its check");
}
