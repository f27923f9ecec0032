/* With n = start + j, p divides k*b^n + c when it divides k*b^j + c*b^-start. A table holds b^j for
 * one block of n, and b^-start takes one product for each block. So a candidate that is alive costs
 * one probe, and a dead one costs nothing. All the rows of one base share this work. */
#include "client/sieve/cullen.h"

#include "client/sieve/general.h"
#include "common/base/memory.h"
#include "common/number/word.h"

#include <math.h>

/* The most values of n in a block, for a table that stays in the level 2 cache. */
#define BLOCK_MAX 128

/* Neighbouring rows with one base, and with coefficients that are all small or all not. */
typedef struct {
    const tray_t *tray;
    size_t first, end;
    uint64_t block;
    lanes_column_t *table;      /* the images of base^j, for j < block */
    lanes_column_t start, leap; /* base^-start and base^-block */
} family_t;

static bool is_small_line(int64_t slope, int64_t constant, uint64_t n_hi)
{
    int64_t top = 0;
    return tray_fits(&top, slope, (int64_t)n_hi, TRAY_COEFFICIENT_MAX) &&
           llabs(constant) <= TRAY_COEFFICIENT_MAX;
}

static bool is_small(const range_t *range, size_t row)
{
    const sequence_t *sequence = &range->rows[row];
    return is_small_line(sequence->k1, sequence->k0, range->n_hi) &&
           is_small_line(sequence->c1, sequence->c0, range->n_hi);
}

/* r = x^exponent. */
static void load_power(const tray_t *tray, lanes_column_t *r, const uint64_t *x, uint64_t exponent)
{
    uint64_t powers[LANES_COLUMN];
    for (size_t i = 0; i < LANES_COLUMN; i++)
        powers[i] = exponent;
    tray->lanes->power(powers, x, powers, tray->p, tray->moduli.count);
    tray->ops->load(r, powers, &tray->moduli);
}

static void find_leaps(family_t *family, const uint64_t *bases)
{
    const tray_t *tray = family->tray;
    uint64_t inverses[LANES_COLUMN] = {0};
    for (size_t i = 0; i < tray->moduli.count; i++)
        inverses[i] = tray->p[i] - 2;
    tray->lanes->power(inverses, bases, inverses, tray->p, tray->moduli.count);
    load_power(tray, &family->start, inverses, tray->band->range.n_lo);
    load_power(tray, &family->leap, inverses, family->block);
}

static void fill_table(family_t *family, const uint64_t *bases)
{
    const tray_t *tray = family->tray;
    lanes_column_t base, power = tray->one;
    tray->ops->load(&base, bases, &tray->moduli);
    for (uint64_t j = 0; j < family->block; j++) {
        tray->ops->project(&family->table[j], &power, &tray->moduli);
        tray->ops->multiply(&power, &power, &base, &tray->moduli);
    }
}

static void probe_block(const family_t *family, uint64_t offset)
{
    const tray_t *tray = family->tray;
    const band_t *band = tray->band;
    lanes_column_t image;
    tray->ops->project(&image, &family->start, &tray->moduli);
    for (size_t r = family->first; r < family->end; r++) {
        const sequence_t *row = &band->range.rows[r];
        uint64_t first = r * band->width + offset;
        uint64_t end = first + MIN(family->block, band->width - offset);
        for (uint64_t i = tray_next(band, first, end), next = 0; i < end; i = next) {
            next = tray_next(band, i + 1, end);
            int64_t n = (int64_t)(band->range.n_lo + offset + i - first);
            tray_probe(tray, i, row->k1 * n + row->k0, &family->table[i - first],
                       row->c1 * n + row->c0, &image);
        }
    }
}

/* It declines a tray with a prime that divides the base, which has no inverse there. */
static bool sieve_family(family_t *family)
{
    const tray_t *tray = family->tray;
    uint64_t bases[LANES_COLUMN] = {0};
    for (size_t i = 0; i < tray->moduli.count; i++) {
        bases[i] = word_reduce((int64_t)tray->band->range.rows[family->first].base, tray->p[i]);
        if (bases[i] == 0)
            return false;
    }
    find_leaps(family, bases);
    fill_table(family, bases);
    for (uint64_t offset = 0; offset < tray->band->width; offset += family->block) {
        probe_block(family, offset);
        tray->ops->multiply(&family->start, &family->start, &family->leap, &tray->moduli);
    }
    return true;
}

static size_t end_of_family(const range_t *range, size_t first)
{
    size_t end = first + 1;
    while (end < range->row_count && range->rows[end].base == range->rows[first].base &&
           is_small(range, end) == is_small(range, first))
        end++;
    return end;
}

static void sieve_tray(const tray_t *tray)
{
    const range_t *range = &tray->band->range;
    family_t family = {.tray = tray};
    family.block = (uint64_t)fmin(ceil(sqrt((double)tray->band->width)), BLOCK_MAX);
    family.table = mem_alloc_aligned(CACHE_LINE, family.block * sizeof *family.table);
    for (; family.first < range->row_count; family.first = family.end) {
        family.end = end_of_family(range, family.first);
        if (is_small(range, family.first) && sieve_family(&family))
            continue;
        for (size_t row = family.first; row < family.end; row++)
            general_sieve_row(tray, row);
    }
    free(family.table);
}

bool cullen_applies(const band_t *band)
{
    return band->range.kind == SEQUENCE_CULLEN;
}

void cullen_find(const band_t *band, const lanes_t *lanes, const uint64_t *p, size_t count,
                 factor_list_t *found)
{
    tray_deal(band, lanes, p, count, found, sieve_tray);
}
