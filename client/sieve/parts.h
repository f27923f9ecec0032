/* A sieve's memory grows with its rows. Where there is too little, it takes a few at a time. */
#pragma once

#include "client/sieve/sieve.h"

/* An upper estimate of the bytes that one thread needs to sieve the range whole. It covers a few
 * copies of the band's bitmap, and some thousands of factors. */
uint64_t parts_memory(const range_t *range);

/* Makes a band of the candidates that are alive for some of the rows. Clear it. */
bool parts_copy(band_t *part, const band_t *whole, size_t first_row, size_t row_count, err_t *err);

/* Opens, runs and closes the task, in as few parts as fit in `memory`. The factors come by rising p
 * within each part, and of the progress only the fraction is of the whole. Each part has a
 * checkpoint of its own, which is left for the caller to delete. */
bool parts_sieve(const sieve_task_t *task, uint64_t memory, err_t *err);
