/* From a number back to its place in a range, however the number is spelled. */
#pragma once

#include "common/range/range.h"

/* Whether the canonical `number`, which may have a divisor, has a place in the range, and if so
 * which. That of a number below 2 counts. Where the range holds it twice (d = 1 and d = 2 in base
 * 2), it always gives the same place.
 *
 * It takes microseconds for each row, and does not evaluate a large number. A GENERAL row is
 * searched as if it rose with n, and then place by place from its start. So past LOCATE_SCAN places
 * it can miss a number in a GENERAL row that does not rise. */
bool range_locate(const range_t *range, const sparse_t *number, size_t *row, uint64_t *n);

#define LOCATE_SCAN 20000

/* The same for an expression, which need not have terms. One that is malformed is not found. It may
 * be evaluated, so ask number_is_quick or number_most_digits about a stranger's first. */
bool range_locate_text(const range_t *range, const char *expression, size_t *row, uint64_t *n);
