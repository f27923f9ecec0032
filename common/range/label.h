/* A range and its rows, for people to read. Free each text. */
#pragma once

#include "common/range/range.h"

/* The numbers as one expression, such as 10^(2*n+1)-d*10^n-1. Apart from n, a letter stays only if
 * the range has several values for it. */
char *range_formula(const range_t *range);

/* One row's numbers, with `variable` for n: 10^(2*$a+1)-4*10^$a-1. */
char *range_row_formula(const range_t *range, size_t row, const char *variable);

/* What sets a row apart from the others, such as "d = 4" or "m = 3, d = 101". It is empty if the
 * range has one row. */
char *range_row_label(const range_t *range, size_t row);
