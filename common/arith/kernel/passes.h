/* The passes between the columns and the leaves. Every lane takes the same twiddles. */
#pragma once

#include "common/arith/kernel/prefetch.h"

INLINE void apply_twiddles(cvec_t *x, size_t radix, const root_t *twiddles, bool inverse)
{
    UNROLLED (k, 1, radix) {
        cvec_t w = cvec_splat(twiddles[k - 1]);
        x[k] = inverse ? cvec_mul_conj(x[k], w) : cvec_mul(x[k], w);
    }
}

/* One pointer walks the legs: an address for each would not fit the integer registers. */
INLINE void butterfly(cvec_t *first, size_t stride, const root_t *roots, const root_t *twiddles,
                      bool twiddled, size_t radix, bool inverse)
{
    cvec_t x[MAX_RADIX], *leg = first;
    UNROLLED (k, 0, radix) {
        x[k] = *leg;
        leg += stride;
        RELOAD(leg);
    }
    RELOAD(roots);
    if (!inverse)
        dft(x, radix, roots);
    if (twiddled)
        apply_twiddles(x, radix, twiddles, inverse);
    if (inverse)
        dft_inverse(x, radix, roots);
    UNROLLED (k, 0, radix) {
        *first = x[k];
        first += stride;
        RELOAD(first);
    }
}

INLINE void run_pass(const pass_t *pass, double *data, size_t blocks, size_t first, size_t last,
                     prefetch_t *prefetch, size_t radix, bool inverse)
{
    const size_t stride = pass->stride;
    const root_t *twiddles = pass->twiddles;
    prefetch_t ahead = *prefetch;

    for (cvec_t *block = (cvec_t *)data; blocks--; block += radix * stride) {
        size_t column = first;
        if (column == 0) /* whose twiddles are all 1 */
            butterfly(block + column++, stride, pass->roots, NULL, false, radix, inverse);
        for (; column < last; column++) {
            prefetch_some(&ahead, radix);
            butterfly(block + column, stride, pass->roots, twiddles + column * (radix - 1), true,
                      radix, inverse);
        }
    }
    prefetch->left = ahead.left;
}
