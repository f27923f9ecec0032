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

INLINE void run_pass(const pass_t *pass, double *data, size_t blocks, size_t first, size_t last,
                     prefetch_t *prefetch, size_t radix, bool inverse)
{
    prefetch_t ahead = *prefetch;
    const size_t stride = pass->stride;
    const root_t *twiddles = pass->twiddles;
    for (cvec_t *block = (cvec_t *)data; blocks--; block += radix * stride) {
        for (size_t column = first; column < last; column++) {
            prefetch_some(&ahead, radix);
            cvec_t x[MAX_RADIX];
            UNROLLED (k, 0, radix)
                x[k] = block[column + k * stride];
            if (!inverse)
                dft(x, radix, pass->roots);
            if (column > 0)
                apply_twiddles(x, radix, twiddles + column * (radix - 1), inverse);
            if (inverse)
                dft_inverse(x, radix, pass->roots);
            UNROLLED (k, 0, radix)
                block[column + k * stride] = x[k];
        }
    }
    prefetch->left = ahead.left;
}
