/* The rows of a range that are shown to have no primes, but perhaps for their first few n. */
#pragma once

#include "common/range/range.h"

#define BARREN_TEXT_SIZE 640

typedef struct {
    size_t rows;
    char warning[BARREN_TEXT_SIZE]; /* one line that says which and why; empty if there are none */
} barren_t;

/* It takes under a tenth of a second, and the same range always gives the same answer. It says
 * nothing of the rows that a form has by default, which the user did not choose. */
barren_t barren_rows(const range_t *range);
