#include "common/range/band.h"

#include "common/base/memory.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

bool band_init(band_t *band, const range_t *range, err_t *err)
{
    *band = (band_t){.width = range->n_hi - range->n_lo + 1, .size = range_size(range)};
    if (band->size > BAND_MAX_SIZE)
        return err_set(err, ERR_INPUT,
                       "the range has %" PRIu64 " candidates, and a sieve holds at most %" PRIu64
                       ": split it by d or by n",
                       band->size, BAND_MAX_SIZE);
    range_copy(&band->range, range);
    band->alive = mem_alloc(band_bytes(band), 1);
    memset(band->alive, UINT8_MAX, band_bytes(band));
    return true;
}

void band_clear(band_t *band)
{
    if (band->alive)
        range_clear(&band->range);
    free(band->alive);
    *band = (band_t){0};
}

void band_remove_all(band_t *band)
{
    memset(band->alive, 0, band_bytes(band));
}

void band_remove_trivial(band_t *band)
{
    for (uint64_t i = band_next(band, 0); i < band->size; i = band_next(band, i + 1))
        if (range_is_trivial(&band->range, band_row(band, i), band_n(band, i)))
            band_remove(band, i);
}

uint64_t band_remove_gaps(band_t *band)
{
    uint64_t count = 0;
    for (uint64_t i = band_next(band, 0); i < band->size; i = band_next(band, i + 1)) {
        const sequence_t *row = &band->range.rows[band_row(band, i)];
        if (row->is_gapless && sequence_is_regular(row, band_n(band, i)))
            continue;
        candidate_t candidate;
        band_candidate(&candidate, band, i);
        if (!candidate_is_valid(&candidate)) {
            band_remove(band, i);
            count++;
        }
    }
    return count;
}

uint64_t band_next(const band_t *band, uint64_t index)
{
    while (index < band->size) {
        unsigned rest = (unsigned)band->alive[index / 8] >> index % 8;
        if (rest) {
            index += (unsigned)__builtin_ctz(rest);
            break;
        }
        index += 8 - index % 8;
    }
    return index < band->size ? index : band->size;
}

uint64_t band_count(const band_t *band)
{
    uint64_t count = 0, index = 0;
    for (; index + 64 <= band->size; index += 64) {
        uint64_t bits = 0;
        memcpy(&bits, band->alive + index / 8, sizeof bits);
        count += (unsigned)__builtin_popcountll(bits);
    }
    for (; index < band->size; index++)
        count += band_is_alive(band, index);
    return count;
}

void band_candidate(candidate_t *candidate, const band_t *band, uint64_t index)
{
    range_candidate(candidate, &band->range, band_row(band, index), band_n(band, index));
}

bool band_exceeds(const band_t *band, uint64_t index, uint64_t p)
{
    candidate_t candidate;
    band_candidate(&candidate, band, index);
    return candidate_exceeds(&candidate, p);
}

bool band_has_factor(const band_t *band, uint64_t index, uint64_t p)
{
    candidate_t candidate;
    band_candidate(&candidate, band, index);
    return candidate_has_factor_ui(&candidate, p);
}
