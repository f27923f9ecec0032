/* Applying imports that have been staged and sealed (server/store/imports.h). */
#pragma once

#include "server/core/coordinator.h"
#include "server/store/imports.h"

/* The bytes of a number that is named as an example. */
#define IMPORT_EXAMPLE_SIZE 100

/* Lines that are left out for one reason. */
typedef struct {
    uint64_t count;
    char first[IMPORT_EXAMPLE_SIZE];
} left_out_t;

typedef struct {
    uint64_t added[RECORD_KINDS];
    uint64_t known;
    left_out_t outside;   /* not in the range */
    left_out_t not_prime; /* said to be prime, and known to be composite */
} import_counts_t;

void imports_leave_out(left_out_t *left_out, const char *number);

/* Starts the chore that finishes the imports, and clears up the others, that requests have left. */
void imports_start(coordinator_t *coordinator);

/* Applies a slice. Returns false once the import has ended. */
bool imports_apply(coordinator_t *coordinator, const import_row_t *import, import_counts_t *counts);
