/* Applying imports that have been staged and sealed (server/store/imports.h). */
#pragma once

#include "server/core/coordinator.h"
#include "server/store/imports.h"

/* Lines that are left out for one reason. */
typedef struct {
    uint64_t count;
    char first[100]; /* the start of a number that is named as an example */
} left_out_t;

typedef struct {
    uint64_t added[RECORD_KINDS];
    uint64_t known;
    left_out_t outside;   /* not in the range */
    left_out_t not_prime; /* said to be prime, and known to be composite */
    uint64_t other_base;  /* residues that cannot be compared with their number's */
} import_counts_t;

void imports_leave_out(left_out_t *left_out, const char *number);

/* Finishes a slice of an import that its request has left, or clears it up. True if there is more.
 */
bool imports_review(coordinator_t *coordinator);

/* Applies a slice. Returns false once the import has ended. */
bool imports_apply(coordinator_t *coordinator, const import_row_t *import, import_counts_t *counts);
