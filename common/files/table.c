#include "common/files/table.h"

#include "common/base/memory.h"

#include <search.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* The value and then the key follow in the same block. */
typedef struct {
    const char *key;
    uint64_t value[];
} entry_t;

static int compare_keys(const void *left, const void *right)
{
    return strcmp(((const entry_t *)left)->key, ((const entry_t *)right)->key);
}

static void *table_find(const table_t *table, const char *key)
{
    entry_t wanted = {key};
    entry_t **found = tfind(&wanted, &table->root, compare_keys);
    return found ? (*found)->value : NULL;
}

void *table_get(table_t *table, const char *key, size_t size, bool *is_new)
{
    void *value = table_find(table, key);
    if (is_new)
        *is_new = !value;
    if (value)
        return value;
    size_t key_size = strlen(key) + 1;
    entry_t *entry = mem_alloc(1, sizeof *entry + size + key_size);
    entry->key = memcpy((char *)entry->value + size, key, key_size);
    tsearch(entry, &table->root, compare_keys);
    table->count++;
    return entry->value;
}

void table_clear(table_t *table)
{
    tdestroy(table->root, free);
    *table = (table_t){0};
}
