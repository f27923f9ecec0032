/* A range's numbers as one expression, for people to read. */
#pragma once

#include "common/range/range.h"

/* Such as 10^(2*n+1)-d*10^n-1. The letter d, or f, stays only if the range has several. Free it. */
char *range_formula(const range_t *range);
