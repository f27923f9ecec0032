/* Finding which of our forms a number or a template is of. For this folder only.
 *
 * A series is the numbers a*base^(2n+m) + d*base^n + c as n varies. */
#pragma once

#include "common/files/candidates.h"
#include "common/range/range.h"

typedef struct {
    uint64_t base;
    int64_t a; /* 0 for d*base^n + c; otherwise no multiple of the base */
    uint64_t m;
    int64_t d;
    bool by_f; /* d stands for d*(10^(m-1)+1) */
    int c;
} series_t;

/* Whether a canonical number is in a series, and at which n. */
bool series_of_number(series_t *series, uint64_t *n, const sparse_t *number);

/* Whether a template runs through a series as the row's value in `column` varies and the others
 * stay. Then n is that value plus `shift`. The template's own base is kept, even a perfect power.
 */
bool series_of_template(series_t *series, int64_t *shift, const candidate_row_t *row,
                        size_t template_index, int column);

/* Writes the same numbers with m raised to `m`, if d can hold what that takes from n. */
bool series_raise_m(series_t *series, uint64_t m, uint64_t *n_lowered);

/* The range of series that differ only in d, over n_lo..n_hi. Clear it, even if this fails. */
bool series_range(range_t *range, const series_t *const *series, size_t count, uint64_t n_lo,
                  uint64_t n_hi, err_t *err);
