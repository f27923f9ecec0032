/* What is known of a range before any work is done on it. */
#pragma once

#include "common/range/range.h"

/* Prints the estimate, and logs the warning below. */
void dry_run_print(const range_t *range, bool as_json);

/* Logs a warning if some of the rows are shown to have no primes. */
void dry_run_warn(const range_t *range);
