/* Arithmetic mod word-sized numbers, many at once. It is all the vector code that the sieve has.
 *
 * Every modulus is odd and at least 3, and every residue, going in or coming out, is in [0, p). A
 * result may be the same array as an operand. */
#pragma once

#include "common/arith/mod.h"

#include <stddef.h>
#include <stdint.h>

/* Walks are written in whole blocks of this many steps. */
#define LANES_BLOCK 32

typedef struct {
    uint64_t max_modulus;

    /* r[i] = x[i] * y[i] mod p[i]. */
    void (*multiply)(uint64_t *r, const uint64_t *x, const uint64_t *y, const uint64_t *p,
                     size_t count);

    /* r[i] = x[i] ^ e[i] mod p[i]. The time follows the longest exponent among neighbours. */
    void (*power)(uint64_t *r, const uint64_t *x, const uint64_t *e, const uint64_t *p,
                  size_t count);

    /* r[i * lanes_padded(length) + j] = starts[i] * ratio^j mod p, for i < rows and j < length. */
    void (*walk)(uint64_t *r, const uint64_t *starts, size_t rows, uint64_t ratio, uint64_t p,
                 size_t length);

    /* The first j with row[j] = value in one row of a walk, or `length` if there is none. */
    size_t (*find)(const uint64_t *row, size_t length, uint64_t value);
} lanes_t;

static inline size_t lanes_padded(size_t length)
{
    return (length + LANES_BLOCK - 1) / LANES_BLOCK * LANES_BLOCK;
}

/* The lanes of this kernel, which must be available, or else the portable ones: where the kernel
 * has none of its own, or they do not reach `max_modulus`. */
const lanes_t *lanes_choose(kernel_t kernel, uint64_t max_modulus);

extern const lanes_t lanes_portable, lanes_avx2, lanes_avx512;
