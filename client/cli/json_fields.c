#include "client/cli/json_fields.h"

#include "common/base/log.h"

#include <stdlib.h>

const char *field_text(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

double field_number(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

void field_print(const json_t *object, const char *key, int width)
{
    char *harmless = log_escape(field_text(object, key));
    printf("%-*s", width, harmless);
    free(harmless);
}

void field_print_line(const json_t *object, const char *key)
{
    field_print(object, key, 0);
    putchar('\n');
}
