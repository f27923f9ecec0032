/* The last factor or two of the product need not be multiplied in: they go to the probe, as part of
 * k. So the column takes one step for every two or three values of n. */
#include "client/sieve/factorial.h"

#include "client/sieve/general.h"
#include "client/sieve/product.h"
#include "common/base/memory.h"
#include "common/number/primes.h"

typedef struct {
    lanes_column_t column, image;
    long_product_t product;
    bool has_image; /* of the column as it is now */
} running_t;

static bool is_small(const sequence_t *row)
{
    return llabs(row->k0) <= TRAY_COEFFICIENT_MAX && llabs(row->c0) <= TRAY_COEFFICIENT_MAX;
}

static void probe(running_t *running, const sequence_t *row, uint64_t index)
{
    const tray_t *tray = running->product.tray;
    int64_t k = row->k0;
    if (!tray_fits(&k, k, running->product.pending, LANES_PROBE_QUICK) &&
        running->product.pending != 1) {
        product_settle(&running->product);
        running->has_image = false;
    }
    if (!running->has_image)
        tray->ops->project(&running->image, &running->column, &tray->moduli);
    running->has_image = true;
    tray_probe(tray, index, k, &running->image, row->c0, &tray->one_image);
}

static void step_to(running_t *running, uint64_t n)
{
    const band_t *band = running->product.tray->band;
    if (product_take(&running->product, MAX(n, 1)))
        running->has_image = false;
    const sequence_t *row = band->range.rows;
    for (uint64_t index = n - band->range.n_lo; index < band->size; index += band->width, row++)
        if (band_is_alive(band, index) && is_small(row))
            probe(running, row, index);
}

/* From n = p on, p divides the product, and so divides a candidate only if it divides c. */
static uint64_t last_n(const tray_t *tray)
{
    const range_t *range = &tray->band->range;
    uint64_t last = MIN(range->n_hi, tray->p[tray->moduli.count - 1]);
    for (size_t row = 0; row < range->row_count && last < range->n_hi; row++)
        if (range->rows[row].c0 == 0 || (uint64_t)llabs(range->rows[row].c0) >= tray->p[0])
            return range->n_hi;
    return last;
}

static void step_factorials(running_t *running, uint64_t first, uint64_t last)
{
    product_set_factorial(&running->product, MAX(first, 1) - 1);
    for (uint64_t n = first; n <= last; n++)
        step_to(running, n);
}

static void step_primorials(running_t *running, uint64_t first, uint64_t last)
{
    product_take_primes(&running->product, 2, MAX(first, 1) - 1);
    primes_t *primes = primes_open(first, last);
    for (uint64_t n = 0; (n = primes_next(primes)) != 0;)
        step_to(running, n);
    primes_close(primes);
}

static void sieve_tray(const tray_t *tray)
{
    const range_t *range = &tray->band->range;
    for (size_t row = 0; row < range->row_count; row++)
        if (!is_small(&range->rows[row]))
            general_sieve_row(tray, row);

    uint64_t last = last_n(tray);
    if (last < range->n_lo)
        return;
    running_t running = {.column = tray->one, .product = {tray, &running.column, 1}};
    if (range->kind == SEQUENCE_FACTORIAL)
        step_factorials(&running, range->n_lo, last);
    else
        step_primorials(&running, range->n_lo, last);
}

bool factorial_applies(const band_t *band)
{
    return band->range.kind == SEQUENCE_FACTORIAL || band->range.kind == SEQUENCE_PRIMORIAL;
}

void factorial_find(const band_t *band, const lanes_t *lanes, const uint64_t *p, size_t count,
                    factor_list_t *found)
{
    tray_deal(band, lanes, p, count, found, sieve_tray);
}
