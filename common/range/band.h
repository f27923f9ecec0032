/* A range, with one bit for each candidate that says whether it is still alive.
 *
 * The place (row, n) has the index row * width + (n - range.n_lo). Its bit is bit
 * index % 8 of byte index / 8, so the bytes can be stored and sent as they are. */
#pragma once

#include "common/range/range.h"

#define BAND_MAX_SIZE (UINT64_C(1) << 32) /* 512 MB of bits */

typedef struct {
    range_t range;
    uint64_t width; /* values of n */
    uint64_t size;  /* candidates, alive or not */
    uint8_t *alive; /* band_bytes of them. Bits past `size` are ignored */
} band_t;

/* A band over the n_lo..n_hi of a finished range, which is copied. Every candidate starts alive. It
 * refuses more than BAND_MAX_SIZE of them, and then there is nothing to clear. */
bool band_init(band_t *band, const range_t *range, err_t *err);
void band_clear(band_t *band);

static inline size_t band_bytes(const band_t *band)
{
    return (band->size + 7) / 8;
}

static inline uint64_t band_index(const band_t *band, size_t row, uint64_t n)
{
    return row * band->width + (n - band->range.n_lo);
}

static inline size_t band_row(const band_t *band, uint64_t index)
{
    return index / band->width;
}

static inline uint64_t band_n(const band_t *band, uint64_t index)
{
    return band->range.n_lo + index % band->width;
}

static inline bool band_is_alive(const band_t *band, uint64_t index)
{
    return (band->alive[index / 8] >> index % 8) & 1;
}

static inline void band_remove(band_t *band, uint64_t index)
{
    band->alive[index / 8] &= (uint8_t) ~(1U << index % 8);
}

static inline void band_add(band_t *band, uint64_t index)
{
    band->alive[index / 8] |= (uint8_t)(1U << index % 8);
}

void band_remove_all(band_t *band);

/* Removes those for which range_is_trivial holds, at about a microsecond for each that is alive. */
void band_remove_trivial(band_t *band);

/* Removes only the places that are no candidates, and counts them. */
uint64_t band_remove_gaps(band_t *band);

/* The first index from `index` on that is alive, or band->size. */
uint64_t band_next(const band_t *band, uint64_t index);

/* How many are alive. */
uint64_t band_count(const band_t *band);

void band_candidate(candidate_t *candidate, const band_t *band, uint64_t index);

/* Whether the place is a candidate, and above p. */
bool band_exceeds(const band_t *band, uint64_t index, uint64_t p);

/* Whether p divides the candidate, and lies strictly between 1 and it. */
bool band_has_factor(const band_t *band, uint64_t index, uint64_t p);
