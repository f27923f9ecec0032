/* What a range's numbers must satisfy as a whole. For range.c. */
#pragma once

#include "common/range/sequence.h"

/* Refuses rows that have too many digits at n_lo, at n_hi or halfway, or that are never whole. */
bool bounds_check(const sequence_t *rows, size_t count, uint64_t n_lo, uint64_t n_hi, err_t *err);
