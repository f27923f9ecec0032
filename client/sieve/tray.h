/* A tray is one column of primes, on its way through a band. It is what the sieves that step from
 * one n to the next have in common. */
#pragma once

#include "client/sieve/lanes.h"
#include "common/range/factor.h"

#include <stdlib.h>

/* With fewer primes than this in a tray, most of the time goes to choosing its next step. */
#define TRAY_GRAIN 64

/* A row with a larger coefficient than this is left to general.h. */
#define TRAY_COEFFICIENT_MAX (INT64_C(1) << 40)

typedef struct {
    lanes_moduli_t moduli;
    lanes_column_t one, one_image;
    const lanes_t *lanes;
    const lanes_column_ops_t *ops;
    const uint64_t *p; /* moduli.count of them */
    const band_t *band;
    factor_list_t *found;
} tray_t;

/* Takes as many of the primes as fit. There must be at least one. */
void tray_init(tray_t *tray, const band_t *band, const lanes_t *lanes, const uint64_t *p,
               size_t count, factor_list_t *found);

typedef void tray_fn(const tray_t *tray);

/* Deals primes into trays, and hands each to `sieve`. */
void tray_deal(const band_t *band, const lanes_t *lanes, const uint64_t *p, size_t count,
               factor_list_t *found, tray_fn *sieve);

/* The first index from `index` on that is alive, or else `end`, which is at most the band's size.
 */
uint64_t tray_next(const band_t *band, uint64_t index, uint64_t end);

/* Adds the primes that divide s*x + t*y as factors of a candidate, given the images of x and y. */
static inline void tray_probe(const tray_t *tray, uint64_t index, int64_t s,
                              const lanes_column_t *x, int64_t t, const lanes_column_t *y)
{
    uint16_t places[LANES_COLUMN];
    size_t count = tray->ops->probe(places, s, x, t, y, &tray->moduli);
    for (size_t i = 0; i < count; i++)
        factor_list_add(tray->found, (factor_t){tray->p[places[i]], index});
}

/* Whether x*y is at most `limit` in size. If it is, it is stored in *product. */
static inline bool tray_fits(int64_t *product, int64_t x, int64_t y, int64_t limit)
{
    int64_t whole = 0;
    if (__builtin_mul_overflow(x, y, &whole) || whole > limit || whole < -limit)
        return false;
    *product = whole;
    return true;
}
