/* Values found by a text. For this folder only. */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stddef.h>

/* All zeros is an empty table. */
typedef struct {
    json_t *values; /* each is the bytes of a string, which jansson allocates by themselves */
    size_t count;
} table_t;

/* The `size` bytes that belong to `key`. They start as zeros, and last as long as the table.
 * `is_new` may be NULL. */
void *table_get(table_t *table, const char *key, size_t size, bool *is_new);

void table_clear(table_t *table);
