/* A candidate file, sorted into ranges so that it can be sieved.
 *
 * Most files give one band. A file of the released forms gives more if it mixes forms, bases or
 * signs, or is very large. Any other file must be of one formula. The rows are held in a few bytes
 * each, and the bands are built one at a time. */
#pragma once

#include "common/files/candidates.h"
#include "common/range/band.h"

typedef struct file_bands file_bands_t;

/* Reads the rest of the file. NULL, with the file and line, if a row is bad or fits no
 * range. `formless`, which may be NULL, is set to whether it was the latter. */
file_bands_t *file_bands_read(candidates_t *file, bool *formless, err_t *err);

/* Accepts NULL. */
void file_bands_free(file_bands_t *bands);

/* What the file says that it was sieved to, or 0. */
uint64_t file_bands_depth(const file_bands_t *bands);

/* The count in a {number_primes,...} on the k of k*b^n+c, if every row is under one; or 0. Any
 * other stop rule is dropped, with a notice. */
uint64_t file_bands_primes_per_d(const file_bands_t *bands);

/* Whether the file is a short list, whose formula is a guess from a few numbers. */
bool file_bands_is_guessed(const file_bands_t *bands);

/* 0 for a file without rows. */
size_t file_bands_count(const file_bands_t *bands);

const range_t *file_bands_range(const file_bands_t *bands, size_t index);

/* A band in which just the file's rows are alive. Clear it. */
void file_bands_build(band_t *band, const file_bands_t *bands, size_t index);
