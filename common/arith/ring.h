/* The polynomials in t modulo (t^(W/2) - roots[0]) * (t^(W/2) - roots[1]), for a length W. */
#pragma once

#include <complex.h>
#include <stdbool.h>
#include <stdint.h>

typedef long double complex precise_t;

typedef struct {
    precise_t roots[2];   /* real and distinct, or conjugate */
    precise_t factors[2]; /* a product is multiplied by these, modulo each root's polynomial */
    bool weighted; /* t = base^(digits/W), and the words are weighted to fit; else it is padded */
    uint64_t base, digits; /* no digits if it is padded */
    uint64_t leading;      /* weighted: the top word has this many times its radix's range */
} ring_t;
