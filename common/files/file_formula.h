/* The one range that holds all the expressions of an outline. For this folder only. */
#pragma once

#include "common/files/variables.h"
#include "common/range/band.h"

/* All zeros is none. */
typedef struct {
    range_t range;
    bool is_as_stated; /* it is the range that the file names */

    /* The way from an expression to its place. */
    range_t plain; /* the outline's own formula, whose rows are some of the range's */
    size_t *rows;  /* for each of those, the range's row; NULL if the two are one */
    const outline_slot_t *slots[VARIABLES_MAX]; /* of n, d and m; NULL for one that is not used */
    int signs[VARIABLES_MAX];
} file_formula_t;

/* The outline must be of well-formed expressions, and outlive the result. `stated`, which may be
 * NULL, is the text of a range that is taken if it has all their sequences. For `may_scale`, see
 * variables_find. */
bool file_formula_find(file_formula_t *found, const outline_t *outline, const char *stated,
                       bool may_scale, err_t *err);
void file_formula_clear(file_formula_t *found);

/* A band in which just the places of the outline's `count` expressions are alive. Clear it. */
void file_formula_build(band_t *band, const file_formula_t *found, uint64_t count);
