/* Between plain words in their natural order and the padded transform's layout.
 *
 * Before the transposition each lane is still a vector of its own, of points whose two parts stand
 * side by side. The levels across the lanes are cheapest there, since they need few shuffles. */
#pragma once

#include "common/arith/kernel/columns.h"

/* The root that splits each pair of lanes at each level, with its imaginary part signed to multiply
 * a point whose parts are exchanged. */
typedef struct {
    cvec_t roots[LANE_LEVELS][LANES];
} lane_roots_t;

INLINE void lane_roots_load(lane_roots_t *to, const column_tables_t *tables, bool conjugate)
{
    static const double signs[MAX_LANES + 1] = {-1, 1, -1, 1, -1, 1, -1, 1, -1};
    const cvec_t *splits = (const cvec_t *)tables->splits;
    UNROLLED (level, 0, LANE_LEVELS) {
        size_t width = LANES >> level;
        UNROLLED (block, 0, LANES / width) {
            to->roots[level][block] =
                (cvec_t){vec_splat(splits[level].re[block * width]),
                         splits[level].im[block * width] * vec_load_unaligned(signs + conjugate)};
        }
    }
}

/* The root of the first block of a level is 1, and that of the second is imaginary. */
INLINE vec_t times_root(vec_t z, cvec_t root, size_t block)
{
    if (block == 0)
        return z;
    vec_t turned = vec_swap(z, 1) * root.im;
    return block == 1 ? turned : vec_fma(z, root.re, turned);
}

INLINE void split_vectors(vec_t x[LANES], const lane_roots_t *lanes, size_t level, bool inverse)
{
    size_t distance = LANES / 2 >> level;
    UNROLLED (pair, 0, LANES / 2) {
        size_t block = pair / distance, low = pair + block * distance, high = low + distance;
        cvec_t root = lanes->roots[level][block];
        vec_t other = x[high];
        if (!inverse)
            other = times_root(other, root, block);
        x[high] = x[low] - other;
        if (inverse)
            x[high] = times_root(x[high], root, block);
        x[low] += other;
    }
}

INLINE void run_gather(const column_tables_t *tables, vec_t *vectors, const double *const lanes[],
                       size_t count)
{
    const double *from[LANES / 2];
    memcpy(from, lanes, sizeof from);
    lane_roots_t roots;
    lane_roots_load(&roots, tables, false);
    for (size_t at = 0; at < count; at += LANES) {
        vec_t x[LANES];
        UNROLLED (i, 0, LANES / 2) /* the first level, since the upper half is zero */
            x[i] = x[i + LANES / 2] = *(const vec_t *)(from[i] + at);
        UNROLLED (level, 1, LANE_LEVELS)
            split_vectors(x, &roots, level, false);
        vec_transpose(x);
        UNROLLED (i, 0, LANES)
            vectors[at + i] = x[i];
    }
}

INLINE void run_scatter(const column_tables_t *tables, const column_piece_t *piece,
                        double *const lanes[], const vec_t *vectors, size_t count)
{
    double *to[LANES];
    memcpy(to, lanes, sizeof to);
    lane_roots_t roots;
    lane_roots_load(&roots, tables, true);
    chains_t chains = {.multiplier = vec_splat(piece->multiplier)};
    watch_load(&chains, piece->watch);
    for (size_t at = 0; at < count; at += LANES) {
        vec_t x[LANES];
        UNROLLED (i, 0, LANES)
            x[i] = vectors[at + i];
        vec_transpose(x);
        UNROLLED (step, 0, LANE_LEVELS)
            split_vectors(x, &roots, LANE_LEVELS - 1 - step, true);
        UNROLLED (i, 0, LANES)
            *(vec_t *)(to[i] + at) = round_watched(&chains, x[i], vec_splat(1)) * chains.multiplier;
    }
    watch_store(&chains, piece->watch);
}
