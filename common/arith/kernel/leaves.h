/* The innermost pass: the last butterfly, the product at each point, and the first butterfly back.
 *
 * With u = t^2 a number is E(u) + t*O(u), and the transform holds Z = E + i*O. Write Z* for the
 * conjugate of Z's value at the conjugate point. The product of two numbers at the point u is
 *
 *     Z1*Z2 - (1 + u)/4 * (Z1 - Z1*) * (Z2 - Z2*),
 *
 * and at the conjugate point it is the conjugate of the same with Z* for Z, so the two points share
 * the second term. The conjugate of point k is point -1 - k of the conjugate lane, except in a
 * cyclic lane, where it is point -2 - k of the lane itself: those lanes are taken from a third
 * leaf, and put back there. */
#pragma once

#include "common/arith/kernel/prefetch.h"

INLINE cvec_t cvec_permute(cvec_t z, lane_order_t order)
{
    return (cvec_t){vec_permute(z.re, order), vec_permute(z.im, order)};
}

/* a minus the conjugate of b */
INLINE cvec_t gap_to_conjugate(cvec_t a, cvec_t b)
{
    return (cvec_t){a.re - b.re, a.im + b.im};
}

/* a*b - t, or with `conjugate` a*b minus the conjugate of t */
INLINE cvec_t product_less(cvec_t a, cvec_t b, cvec_t t, bool conjugate, bool square)
{
    vec_t im = conjugate ? t.im : -t.im;
    return (cvec_t){vec_fms(a.re, b.re, vec_fma(a.im, b.im, t.re)),
                    square ? vec_fma(a.re + a.re, a.im, im)
                           : vec_fma(a.re, b.im, vec_fma(a.im, b.re, im))};
}

/* The shared term, at the point 4*quarter. x_far and y_far are values at the conjugate point. */
INLINE cvec_t shared_term(cvec_t quarter, cvec_t x, cvec_t x_far, cvec_t y, cvec_t y_far)
{
    cvec_t gaps = cvec_mul(gap_to_conjugate(x, x_far), gap_to_conjugate(y, y_far));
    return cvec_mul(gaps, (cvec_t){quarter.re + vec_splat(0.25), quarter.im});
}

/* z times the k-th of the leaf's roots of unity */
INLINE cvec_t turn_in_leaf(cvec_t z, size_t k, size_t leaf, const root_t *roots)
{
    size_t eighths = k * 8 / leaf;
    if (eighths & 1)
        z = cvec_mul(z, cvec_splat(roots[1]));
    if (eighths & 2)
        z = (cvec_t){-z.im, z.re};
    return eighths & 4 ? (cvec_t){-z.re, -z.im} : z;
}

typedef struct {
    cvec_t lower[MAX_LEAF], upper[MAX_LEAF];
} leaves_t;

/* `pair` comes by value here and below: a store of a vector might change what a pointer shows. */
INLINE void load_leaves(leaves_t *to, const cvec_t *data, leaf_pair_t pair, size_t leaf, bool blend,
                        mask_t cyclic)
{
    const cvec_t *lower = data + pair.lower, *upper = data + pair.upper;
    const cvec_t *third = data + pair.cyclic;
    RELOAD(lower);
    RELOAD(upper);
    RELOAD(third);
    UNROLLED (k, 0, leaf)
        to->upper[k] = blend ? cvec_select(cyclic, third[k], upper[k]) : upper[k];
    dft(to->upper, leaf, NULL);
    UNROLLED (k, 0, leaf)
        to->lower[k] = lower[k];
    dft(to->lower, leaf, NULL);
}

INLINE void store_leaves(cvec_t *data, leaves_t *from, leaf_pair_t pair, size_t leaf, bool blend,
                         mask_t cyclic)
{
    cvec_t *lower = data + pair.lower, *upper = data + pair.upper, *third = data + pair.cyclic;
    RELOAD(lower);
    RELOAD(upper);
    RELOAD(third);
    dft_inverse(from->lower, leaf, NULL);
    UNROLLED (k, 0, leaf)
        lower[k] = from->lower[k];
    dft_inverse(from->upper, leaf, NULL);
    UNROLLED (k, 0, leaf) {
        if (blend) {
            vec_store_apart(cyclic, &third[k].re, &upper[k].re, from->upper[k].re);
            vec_store_apart(cyclic, &third[k].im, &upper[k].im, from->upper[k].im);
        } else {
            upper[k] = from->upper[k];
        }
    }
}

/* x = x*y, where `first` is a quarter of the lower leaf's first point. */
INLINE void multiply_leaves(leaves_t *x, const leaves_t *y, cvec_t first, lane_order_t order,
                            const root_t *roots, size_t leaf, bool square)
{
    UNROLLED (k, 0, leaf) {
        size_t far = leaf - 1 - k;
        cvec_t t = shared_term(turn_in_leaf(first, k, leaf, roots), x->lower[k],
                               cvec_permute(x->upper[far], order), y->lower[k],
                               cvec_permute(y->upper[far], order));
        x->lower[k] = product_less(x->lower[k], y->lower[k], t, false, square);
        x->upper[far] =
            product_less(x->upper[far], y->upper[far], cvec_permute(t, order), true, square);
    }
}

/* The values at the points conjugate to those of the edge pair. */
INLINE void edge_conjugates(leaves_t *far, const leaves_t *z, lane_order_t order, mask_t cyclic,
                            size_t leaf)
{
    UNROLLED (k, 0, leaf) {
        size_t mirror = leaf - 1 - k;
        far->lower[k] =
            cvec_select(cyclic, z->lower[mirror], cvec_permute(z->upper[mirror], order));
        far->upper[k] = cvec_select(cyclic, z->upper[(mirror + leaf - 1) % leaf],
                                    cvec_permute(z->lower[mirror], order));
    }
}

/* At the edge the lanes disagree on which points pair, so each point is worked out alone. */
INLINE void multiply_edge(leaves_t *x, const leaves_t *y, const point_tables_t *tables,
                          cvec_t first, size_t leaf, bool square)
{
    lane_order_t order = vec_order(tables->conjugate);
    mask_t cyclic = vec_mask(&tables->cyclic);
    leaves_t x_far, y_far;
    edge_conjugates(&x_far, x, order, cyclic, leaf);
    edge_conjugates(&y_far, y, order, cyclic, leaf);
    UNROLLED (k, 0, leaf) {
        cvec_t point = turn_in_leaf(first, k, leaf, tables->roots);
        cvec_t t = shared_term(point, x->lower[k], x_far.lower[k], y->lower[k], y_far.lower[k]);
        x->lower[k] = product_less(x->lower[k], y->lower[k], t, false, square);
        point = turn_in_leaf(*(const cvec_t *)tables->edge_point, k, leaf, tables->roots);
        t = shared_term(point, x->upper[k], x_far.upper[k], y->upper[k], y_far.upper[k]);
        x->upper[k] = product_less(x->upper[k], y->upper[k], t, false, square);
    }
}

INLINE void multiply_pair(const point_tables_t *tables, leaf_pair_t pair, lane_order_t order,
                          cvec_t *out, const cvec_t *x, const cvec_t *y, size_t leaf, bool blend,
                          bool edge)
{
    mask_t cyclic = vec_mask(&tables->cyclic);
    cvec_t first = cvec_mul(*(const cvec_t *)tables->first_point, cvec_splat(pair.turn));
    leaves_t left, right;
    load_leaves(&left, x, pair, leaf, blend, cyclic);
    if (y)
        load_leaves(&right, y, pair, leaf, blend, cyclic);
    if (edge)
        multiply_edge(&left, y ? &right : &left, tables, first, leaf, !y);
    else
        multiply_leaves(&left, y ? &right : &left, first, order, tables->roots, leaf, !y);
    store_leaves(out, &left, pair, leaf, blend, cyclic);
}

INLINE void multiply_pairs(const point_tables_t *tables, const leaf_pair_t *pairs, size_t count,
                           cvec_t *out, const cvec_t *x, const cvec_t *y, prefetch_t *prefetch,
                           size_t leaf)
{
    lane_order_t order = vec_order(tables->conjugate);
    const leaf_pair_t *end = pairs + count;
    prefetch_t ahead = *prefetch;
    if (tables->cyclic && pairs->edge)
        multiply_pair(tables, *pairs++, order, out, x, y, leaf, true, true);
    for (; pairs < end && tables->cyclic; pairs++) {
        prefetch_some(&ahead, 2 * leaf);
        multiply_pair(tables, *pairs, order, out, x, y, leaf, true, false);
    }
    for (; pairs < end; pairs++) {
        prefetch_some(&ahead, 2 * leaf);
        multiply_pair(tables, *pairs, order, out, x, y, leaf, false, false);
    }
    prefetch->left = ahead.left;
}

INLINE void run_product(const point_tables_t *tables, const leaf_pair_t *pairs, size_t count,
                        double *out, const double *x, const double *y, prefetch_t *prefetch,
                        size_t leaf)
{
    if (y)
        multiply_pairs(tables, pairs, count, (cvec_t *)out, (const cvec_t *)x, (const cvec_t *)y,
                       prefetch, leaf);
    else
        multiply_pairs(tables, pairs, count, (cvec_t *)out, (const cvec_t *)x, NULL, prefetch,
                       leaf);
}
