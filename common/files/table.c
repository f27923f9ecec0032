#include "common/files/table.h"

#include "common/base/memory.h"

#include <stdlib.h>

void *table_get(table_t *table, const char *key, size_t size, bool *is_new)
{
    if (!table->values)
        table->values = json_object();
    json_t *value = json_object_get(table->values, key);
    if (is_new)
        *is_new = !value;
    if (!value) {
        char *zeros = mem_alloc(size, 1);
        json_object_set_new_nocheck(table->values, key, json_stringn_nocheck(zeros, size));
        free(zeros);
        value = json_object_get(table->values, key);
        table->count++;
    }
    return mem_or_exit((void *)json_string_value(value));
}

void table_clear(table_t *table)
{
    json_decref(table->values);
    *table = (table_t){0};
}
