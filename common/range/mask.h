/* A mask is a band that says which candidates of a range are wanted: those in a sieve file. It has
 * the range's rows, and says nothing of the n outside its own. */
#pragma once

#include "common/range/band.h"

bool mask_allows(const band_t *mask, size_t row, uint64_t n);

/* Removes the candidates that the mask does not allow. */
void mask_apply(band_t *band, const band_t *mask);
