/* Applying imports that have been staged and sealed (server/store/imports.h). */
#pragma once

#include "server/scheduler/coordinator.h"
#include "server/store/imports.h"

/* The bytes of a number that is named as an example. */
#define IMPORT_EXAMPLE_SIZE 100

typedef struct {
    uint64_t added[RECORD_KINDS];
    uint64_t known;
    uint64_t outside; /* not in the range */
    char first_outside[IMPORT_EXAMPLE_SIZE];
} import_counts_t;

void imports_count_outside(import_counts_t *counts, const char *number);

/* Starts the chore that finishes the imports, and clears up the others, that requests have left. */
void imports_start(coordinator_t *coordinator);

/* Applies a slice. Returns false once the import has ended. */
bool imports_apply(coordinator_t *coordinator, const import_row_t *import, import_counts_t *counts);
