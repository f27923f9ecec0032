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

/* The most moduli in a column, and the largest size of a factor that they all share. */
#define LANES_COLUMN 256
#define LANES_FACTOR_MAX (INT64_C(1) << 50)

/* A probe slows down once its factors are larger than this. */
#define LANES_PROBE_QUICK (INT64_C(1) << 36)

/* One residue for each modulus, in a form that only the kernel can read. */
typedef union {
    _Alignas(64) uint64_t words[LANES_COLUMN];
    double reals[LANES_COLUMN];
} lanes_column_t;

/* The moduli that columns share, each below 2^62. Only `count` is for the caller to read. */
typedef struct {
    lanes_column_t p, inverse, reciprocal;
    uint8_t shift[LANES_COLUMN];
    size_t count;
} lanes_moduli_t;

/* Columns serve long computations that are the same for every modulus. */
typedef struct {
    /* Takes from 1 to LANES_COLUMN moduli. */
    void (*prepare)(lanes_moduli_t *moduli, const uint64_t *p, size_t count);
    void (*load)(lanes_column_t *r, const uint64_t *residues, const lanes_moduli_t *moduli);

    /* r = x*y, r = s*x and r = s*x + t*y. */
    void (*multiply)(lanes_column_t *r, const lanes_column_t *x, const lanes_column_t *y,
                     const lanes_moduli_t *moduli);
    void (*scale)(lanes_column_t *r, int64_t s, const lanes_column_t *x,
                  const lanes_moduli_t *moduli);
    void (*combine)(lanes_column_t *r, int64_t s, const lanes_column_t *x, int64_t t,
                    const lanes_column_t *y, const lanes_moduli_t *moduli);

    /* r = the image of x, which is of use only to a probe. */
    void (*project)(lanes_column_t *r, const lanes_column_t *x, const lanes_moduli_t *moduli);

    /* Given the images of x and y, lists the places where s*x + t*y is 0, and counts them. It takes
     * about half as long as a product. */
    size_t (*probe)(uint16_t *places, int64_t s, const lanes_column_t *x, int64_t t,
                    const lanes_column_t *y, const lanes_moduli_t *moduli);
} lanes_column_ops_t;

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

    /* Of a walk from `start` whose length is a multiple of LANES_BLOCK, lists the steps that are
     * within `bound` of 0 or p, in any order, and counts them. It may list others too. r needs room
     * for all. */
    size_t (*walk_near_zero)(uint64_t *r, uint64_t start, uint64_t ratio, uint64_t p, size_t length,
                             uint64_t bound);

    const lanes_column_ops_t *columns;
} lanes_t;

static inline size_t lanes_padded(size_t length)
{
    return (length + LANES_BLOCK - 1) / LANES_BLOCK * LANES_BLOCK;
}

/* The lanes of this kernel, which must be available, or else the portable ones: where the kernel
 * has none of its own, or they do not reach `max_modulus`. */
const lanes_t *lanes_choose(kernel_t kernel, uint64_t max_modulus);

extern const lanes_t lanes_portable, lanes_avx2, lanes_avx512;
