/* Complex vectors, and their Fourier transforms of up to 16 points, held in registers. */
#pragma once

#include "common/arith/kernel.h"
#include "common/arith/kernel/vector.h"

typedef struct {
    vec_t re, im;
} cvec_t;

INLINE cvec_t cvec_splat(root_t z)
{
    return (cvec_t){vec_splat(z.re), vec_splat(z.im)};
}

INLINE cvec_t cvec_add(cvec_t a, cvec_t b)
{
    return (cvec_t){a.re + b.re, a.im + b.im};
}

INLINE cvec_t cvec_sub(cvec_t a, cvec_t b)
{
    return (cvec_t){a.re - b.re, a.im - b.im};
}

/* a + i*b and a - i*b */
INLINE cvec_t cvec_add_i(cvec_t a, cvec_t b)
{
    return (cvec_t){a.re - b.im, a.im + b.re};
}

INLINE cvec_t cvec_sub_i(cvec_t a, cvec_t b)
{
    return (cvec_t){a.re + b.im, a.im - b.re};
}

/* k*a + b, for a real k */
INLINE cvec_t cvec_scale_add(vec_t k, cvec_t a, cvec_t b)
{
    return (cvec_t){vec_fma(k, a.re, b.re), vec_fma(k, a.im, b.im)};
}

INLINE cvec_t cvec_mul(cvec_t a, cvec_t b)
{
    return (cvec_t){vec_fms(a.re, b.re, a.im * b.im), vec_fma(a.re, b.im, a.im * b.re)};
}

/* a times the conjugate of b */
INLINE cvec_t cvec_mul_conj(cvec_t a, cvec_t b)
{
    return (cvec_t){vec_fma(a.re, b.re, a.im * b.im), vec_fms(a.im, b.re, a.re * b.im)};
}

INLINE cvec_t cvec_select(mask_t mask, cvec_t set, cvec_t clear)
{
    return (cvec_t){vec_select(mask, set.re, clear.re), vec_select(mask, set.im, clear.im)};
}

/* Each dft replaces x[k] by the sum of x[j] * w^(j*k), where w = exp(2*pi*i/n). */

INLINE void dft2(cvec_t *x)
{
    cvec_t sum = cvec_add(x[0], x[1]);
    x[1] = cvec_sub(x[0], x[1]);
    x[0] = sum;
}

INLINE void dft4(cvec_t *x)
{
    cvec_t even_sum = cvec_add(x[0], x[2]), even_gap = cvec_sub(x[0], x[2]);
    cvec_t odd_sum = cvec_add(x[1], x[3]), odd_gap = cvec_sub(x[1], x[3]);
    x[0] = cvec_add(even_sum, odd_sum);
    x[1] = cvec_add_i(even_gap, odd_gap);
    x[2] = cvec_sub(even_sum, odd_sum);
    x[3] = cvec_sub_i(even_gap, odd_gap);
}

INLINE void dft8(cvec_t *x)
{
    cvec_t even[4] = {x[0], x[2], x[4], x[6]}, odd[4] = {x[1], x[3], x[5], x[7]};
    dft4(even);
    dft4(odd);
    vec_t half_root = vec_splat(0.70710678118654752440); /* w = (1 + i) / sqrt(2) */
    cvec_t first = cvec_add_i(odd[1], odd[1]), third = cvec_sub_i(odd[3], odd[3]);
    x[0] = cvec_add(even[0], odd[0]);
    x[4] = cvec_sub(even[0], odd[0]);
    x[1] = cvec_scale_add(half_root, first, even[1]);
    x[5] = cvec_scale_add(-half_root, first, even[1]);
    x[2] = cvec_add_i(even[2], odd[2]);
    x[6] = cvec_sub_i(even[2], odd[2]);
    x[3] = cvec_scale_add(-half_root, third, even[3]);
    x[7] = cvec_scale_add(half_root, third, even[3]);
}

/* Outputs k and n - k share a cosine part and a sine part. w^j is roots[j * step]. */
INLINE void dft_odd(cvec_t *x, size_t n, const root_t *roots, size_t step)
{
    cvec_t first = x[0], sum[MAX_RADIX / 2], gap[MAX_RADIX / 2];
    UNROLLED (j, 1, n / 2 + 1) {
        sum[j] = cvec_add(x[j], x[n - j]);
        gap[j] = cvec_sub(x[j], x[n - j]);
        x[0] = cvec_add(x[0], sum[j]);
    }
    UNROLLED (k, 1, n / 2 + 1) {
        cvec_t w = cvec_splat(roots[k * step]);
        cvec_t cosines = cvec_scale_add(w.re, sum[1], first);
        cvec_t sines = {w.im * gap[1].re, w.im * gap[1].im};
        UNROLLED (j, 2, n / 2 + 1) {
            size_t turn = j * k % n;
            w = cvec_splat(roots[(turn <= n / 2 ? turn : n - turn) * step]);
            cosines = cvec_scale_add(w.re, sum[j], cosines);
            sines = cvec_scale_add(turn <= n / 2 ? w.im : -w.im, gap[j], sines);
        }
        x[k] = cvec_add_i(cosines, sines);
        x[n - k] = cvec_sub_i(cosines, sines);
    }
}

INLINE void dft_simple(cvec_t *x, size_t n, const root_t *roots, size_t step)
{
    if (n == 2)
        dft2(x);
    else if (n == 4)
        dft4(x);
    else if (n == 8)
        dft8(x);
    else if (n > 1)
        dft_odd(x, n, roots, step);
}

/* p*q points, by Cooley and Tukey where p = q, and where they are coprime by Good and Thomas, whose
 * order of the points needs no twiddles. */
INLINE void dft_product(cvec_t *x, size_t p, size_t q, const root_t *roots)
{
    size_t n = p * q;
    cvec_t grid[MAX_RADIX];
    UNROLLED (j, 0, q) {
        cvec_t line[MAX_RADIX];
        UNROLLED (i, 0, p)
            line[i] = x[p == q ? i * q + j : (i * q + j * p) % n];
        dft_simple(line, p, roots, q);
        UNROLLED (i, 0, p) {
            size_t turn = p == q ? i * j : 0;
            grid[i * q + j] = turn ? cvec_mul(line[i], cvec_splat(roots[turn])) : line[i];
        }
    }
    UNROLLED (i, 0, p)
        dft_simple(&grid[i * q], q, roots, p);
    UNROLLED (k, 0, n)
        x[k] = grid[k % p * q + (p == q ? k / p : k % q)];
}

/* roots[j] = w^j. They are not read when n divides 8. */
INLINE void dft(cvec_t *x, size_t n, const root_t *roots)
{
    if (n == 12 || n == 16)
        dft_product(x, n / 4, 4, roots);

    else if (n == 9 || n == 15)
        dft_product(x, n / 3, 3, roots);
    else if (n == 6 || n == 10 || n == 14)
        dft_product(x, n / 2, 2, roots);
    else
        dft_simple(x, n, roots, 1);
}

/* n times the inverse: the same transform, with real and imaginary parts exchanged. */
INLINE void dft_inverse(cvec_t *x, size_t n, const root_t *roots)
{
    UNROLLED (j, 0, n)
        x[j] = (cvec_t){x[j].im, x[j].re};
    dft(x, n, roots);
    UNROLLED (j, 0, n)
        x[j] = (cvec_t){x[j].im, x[j].re};
}
