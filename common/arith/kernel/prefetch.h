/* Fetching the next row while the arithmetic goes on. See prefetch_t. */
#pragma once

#include "common/arith/kernel/butterfly.h"

/* For writing, so that another core's copy of the line need only be asked for once. */
INLINE void prefetch_line(const void *line)
{
    __builtin_prefetch(line, 1);
}

/* Call it for each `points` that are worked on: it fetches a row in about four passes over one. */
INLINE void prefetch_some(prefetch_t *prefetch, size_t points)
{
    if (prefetch->left <= 0)
        return;
    UNROLLED (i, 0, (points * sizeof(cvec_t) / CACHE_LINE + 7) / 8) {
        prefetch_line(prefetch->middle - prefetch->left);
        prefetch->left -= CACHE_LINE;
        prefetch_line(prefetch->middle + prefetch->left);
    }
}
