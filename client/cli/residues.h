/* Deciding whether the residues in another program's file are the same quantity as ours.
 *
 * Their lines do not say which base or which test was used. So they are held back by kind, a kind
 * being a program and a shape of number that may get a test of its own. A kind counts if a sample
 * of it, its smallest number included, comes out the same here. */
#pragma once

#include "common/files/results.h"

typedef enum {
    RESIDUES_CHECK,
    RESIDUES_TRUST,
    RESIDUES_SKIP,
} residues_policy_t;

typedef struct residues residues_t;

/* For one file. */
residues_t *residues_new(residues_policy_t policy, const text_t *file);
void residues_free(residues_t *residues);

/* Holds back the checked record of the file's latest line. */
bool residues_add(residues_t *residues, program_t program, const record_t *record,
                  const subject_t *subject, err_t *err);

/* Notes that the latest line shows the program to have used a base other than 3. */
void residues_doubt(residues_t *residues, program_t program);

/* Writes those that count as JSON Lines, and adds the count of the others to `left_out`. */
bool residues_release(residues_t *residues, FILE *out, uint64_t *left_out, err_t *err);
