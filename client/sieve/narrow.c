#include "client/sieve/narrow.h"

#include "common/number/word.h"

/* In units of the step from one n to the next: solving for n with one d, and looking up one d. */
#define SEQUENCE_COST 50.0
#define LOOK_UP_COST 50.0

/* Values of n that are walked at once. */
#define STEPS 1024

static uint64_t span_of(const range_t *range)
{
    return (uint64_t)(range_d(range, range->row_count - 1) - range_d(range, 0));
}

bool narrow_applies(const band_t *band, uint64_t from)
{
    const range_t *range = &band->range;
    double look_ups = (double)span_of(range) / (double)from;
    return range->kind == SEQUENCE_LINEAR && (double)band->width * (1 + LOOK_UP_COST * look_ups) <
                                                 SEQUENCE_COST * (double)range->row_count;
}

/* residues[j] is the d mod p that the n at `offset` + j asks for. */
static void look_up(const band_t *band, uint64_t p, const uint64_t *residues, size_t count,
                    uint64_t offset, factor_list_t *found)
{
    const range_t *range = &band->range;
    uint64_t least = word_reduce(range_d(range, 0), p), span = span_of(range);
    for (size_t j = 0; j < count; j++) {
        for (uint64_t above = word_sub(residues[j], least, p); above <= span; above += p) {
            ptrdiff_t row = range_find_d(range, range_d(range, 0) + (int64_t)above);
            uint64_t index = (uint64_t)row * band->width + offset + j;
            if (row >= 0 && band_is_alive(band, index))
                factor_list_add(found, (factor_t){p, index});
        }
    }
}

static void walk_band(const band_t *band, const lanes_t *lanes, uint64_t p, uint64_t start,
                      uint64_t ratio, factor_list_t *found)
{
    if (band->width == 1) {
        look_up(band, p, &start, 1, 0, found);
        return;
    }
    for (uint64_t offset = 0; offset < band->width; offset += STEPS) {
        uint64_t residues[STEPS];
        size_t count = band->width - offset < STEPS ? band->width - offset : STEPS;
        lanes->walk(residues, &start, 1, ratio, p, count);
        look_up(band, p, residues, count, offset, found);
        start = word_mul(residues[count - 1], ratio, p);
    }
}

void narrow_find(const band_t *band, const lanes_t *lanes, const uint64_t *p, size_t count,
                 factor_list_t *found)
{
    const sequence_t *sequence = band->range.rows;
    int c = sequence_unit(sequence);
    uint64_t inverses[PRIMES_CHUNK] = {0}, starts[PRIMES_CHUNK] = {0};
    for (size_t i = 0; i < count; i++) {
        inverses[i] = word_reduce((int64_t)sequence->base, p[i]);
        starts[i] = p[i] - 2;
    }
    lanes->power(inverses, inverses, starts, p, count);
    for (size_t i = 0; i < count; i++)
        starts[i] = band->range.n_lo;
    lanes->power(starts, inverses, starts, p, count);
    for (size_t i = 0; i < count; i++)
        if (inverses[i] != 0)
            walk_band(band, lanes, p[i], word_reduce(-c * (int64_t)starts[i], p[i]), inverses[i],
                      found);
}
