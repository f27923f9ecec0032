#include "client/sieve/fixed_power.h"

#include "client/sieve/coefficient.h"
#include "common/base/memory.h"
#include "common/number/word.h"

#include <stdlib.h>

typedef struct {
    coefficient_t b, minus_c;
} fixed_row_t;

/* Neighbouring rows of one radix. */
typedef struct {
    const band_t *band;
    factor_list_t *found;
    fixed_row_t *rows; /* by their place in the band */
    size_t first, end;
    coefficient_powers_t powers;
    coefficient_chunk_t chunk;
} fixed_work_t;

bool fixed_power_applies(const band_t *band)
{
    return band->range.kind == SEQUENCE_PROGRESSION;
}

static void add_class(const fixed_work_t *work, size_t row, uint64_t p, uint64_t offset,
                      uint64_t step)
{
    const band_t *band = work->band;
    for (; offset < band->width; offset += step)
        if (band_is_alive(band, row * band->width + offset))
            factor_list_add(work->found, (factor_t){p, row * band->width + offset});
}

/* Where p divides b, it divides all of the row or none. */
static void solve_row(const fixed_work_t *work, size_t row, const uint64_t *inverse)
{
    const coefficient_chunk_t *chunk = &work->chunk;
    uint64_t n_lo = work->band->range.n_lo, width = work->band->width;
    column_t minus_c, n;
    coefficient_reduce(chunk, minus_c, &work->rows[row].minus_c);
    chunk->lanes->multiply(n, minus_c, inverse, chunk->p, chunk->count);
    for (size_t i = 0; i < chunk->count; i++) {
        uint64_t p = chunk->p[i], offset = word_sub(n[i], word_reduce((int64_t)n_lo, p), p);
        if (inverse[i] == 0 && minus_c[i] == 0)
            add_class(work, row, p, 0, 1);
        else if (inverse[i] != 0 && offset < width)
            add_class(work, row, p, offset, p);
    }
}

static void solve_rows(const fixed_work_t *work)
{
    for (size_t first = work->first; first < work->end; first += COEFFICIENT_INVERSES) {
        column_t inverses[COEFFICIENT_INVERSES];
        size_t count = MIN(work->end - first, COEFFICIENT_INVERSES);
        for (size_t k = 0; k < count; k++)
            coefficient_reduce(&work->chunk, inverses[k], &work->rows[first + k].b);
        if (!work->powers.are_inverted)
            coefficient_invert(&work->chunk, inverses, count);
        for (size_t k = 0; k < count; k++)
            solve_row(work, first + k, inverses[k]);
    }
}

/* Whether b is a bare power, as in n*2^333333 - 1. Its inverse is then the same power of 1/radix,
 * which takes a third of the time of a power and an inversion. */
static bool is_bare_power(const fixed_row_t *row)
{
    return row->b.large_count == 1 && row->b.large->coeff == 1 && row->b.constant == 0 &&
           row->minus_c.large_count == 0;
}

static void take_next_rows(fixed_work_t *work)
{
    const range_t *range = &work->band->range;
    work->first = work->end;
    work->powers.count = 0;
    work->powers.are_inverted = range->rows[work->first].radix <= COEFFICIENT_SMALL;
    for (uint64_t radix = range->rows[work->first].radix;
         work->end < range->row_count && range->rows[work->end].radix == radix; work->end++) {
        const sequence_t *row = &range->rows[work->end];
        work->rows[work->end].b = coefficient_make(&row->b, 1, &work->powers);
        work->rows[work->end].minus_c = coefficient_make(&row->c, -1, &work->powers);
        work->powers.are_inverted &= is_bare_power(&work->rows[work->end]);
    }
    coefficient_sort_powers(&work->powers);
}

void fixed_power_find(const band_t *band, const lanes_t *lanes, const uint64_t *p, size_t count,
                      factor_list_t *found)
{
    fixed_work_t work = {.band = band, .found = found};
    work.rows = mem_alloc(band->range.row_count, sizeof *work.rows);
    while (work.end < band->range.row_count) {
        take_next_rows(&work);
        size_t most = coefficient_chunk_size(work.powers.count);
        for (size_t done = 0; done < count; done += most) {
            coefficient_start(&work.chunk, &work.powers, lanes, p + done, MIN(count - done, most));
            solve_rows(&work);
        }
    }
    free(work.chunk.values);
    free(work.powers.exponents);
    free(work.rows);
}
