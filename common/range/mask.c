#include "common/range/mask.h"

bool mask_allows(const band_t *mask, size_t row, uint64_t n)
{
    return n < mask->range.n_lo || n > mask->range.n_hi ||
           band_is_alive(mask, band_index(mask, row, n));
}

void mask_apply(band_t *band, const band_t *mask)
{
    for (size_t i = 0; i < band->range.row_count; i++) {
        for (uint64_t n = band->range.n_lo; n <= band->range.n_hi; n++) {
            if (!mask_allows(mask, i, n))
                band_remove(band, band_index(band, i, n));
        }
    }
}
