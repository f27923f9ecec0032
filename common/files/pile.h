/* A candidate file, sorted into ranges of our forms so that it can be sieved.
 *
 * Most files give one band. One that mixes forms, bases or signs, or that is very large, gives
 * more. A pile takes four bytes for each row, and builds its bands one at a time. */
#pragma once

#include "common/files/candidates.h"
#include "common/range/band.h"

typedef struct pile pile_t;

/* Reads the rest of the file. NULL, with the file and line, if a row is bad or is of none of our
 * forms. `formless`, which may be NULL, is set to whether it was the latter. */
pile_t *pile_read(candidates_t *file, bool *formless, err_t *err);

/* The same from a path, or "-" for standard input. */
pile_t *pile_load(const char *path, err_t *err);

/* Accepts NULL. */
void pile_free(pile_t *pile);

/* What the file says that it was sieved to, or 0. */
uint64_t pile_depth(const pile_t *pile);

/* The count in a {number_primes,...} on the k of k*b^n+c, if every row is under one; or 0. Any
 * other stop rule is dropped, with a notice. */
uint64_t pile_primes_per_d(const pile_t *pile);

/* 0 for a file without rows. */
size_t pile_band_count(const pile_t *pile);

const range_t *pile_range(const pile_t *pile, size_t index);

/* A band in which just the file's rows are alive. Clear it. */
void pile_band(band_t *band, const pile_t *pile, size_t index);
