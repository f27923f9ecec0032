/* Long products of small numbers, mod each prime of a tray. */
#pragma once

#include "client/sieve/tray.h"

/* The product is *column times `pending`. Factors gather in that word while they fit. */
typedef struct {
    const tray_t *tray;
    lanes_column_t *column;
    int64_t pending;
} long_product_t;

/* Moves `pending` into the column. */
void product_settle(long_product_t *product);

/* Takes a factor of at most LANES_FACTOR_MAX, and says whether the column changed. */
static inline bool product_take(long_product_t *product, uint64_t factor)
{
    if (tray_fits(&product->pending, product->pending, (int64_t)factor, LANES_FACTOR_MAX))
        return false;
    product_settle(product);
    product->pending = (int64_t)factor;
    return true;
}

/* Takes each prime in from..to. */
void product_take_primes(long_product_t *product, uint64_t from, uint64_t to);

/* Sets the product to n!, with about n/20 steps of the column. */
void product_set_factorial(long_product_t *product, uint64_t n);
