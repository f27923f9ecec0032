/* Arithmetic mod one machine word, a number at a time. Operands and results are in [0, p). */
#pragma once

#include <gmp.h>
#include <stdbool.h>
#include <stdint.h>

__extension__ typedef unsigned __int128 word_pair_t;

_Static_assert(GMP_NUMB_BITS == 64, "a word is one limb");

/* A word as a read-only integer, which lasts until the end of the block and needs no clearing. */
#define WORD_AS_MPZ(word) mpz_roinit_n((mpz_t){{0}}, &(mp_limb_t){(word)}, 1)

static inline uint64_t word_sub(uint64_t x, uint64_t y, uint64_t p)
{
    return x - y + (x < y ? p : 0);
}

static inline uint64_t word_add(uint64_t x, uint64_t y, uint64_t p)
{
    return word_sub(x, p - y, p);
}

/* x/2, for an odd p. */
static inline uint64_t word_half(uint64_t x, uint64_t p)
{
    return x / 2 + (x % 2) * (p / 2 + 1);
}

/* x and y may be any words. */
static inline uint64_t word_mul(uint64_t x, uint64_t y, uint64_t p)
{
    return (uint64_t)((word_pair_t)x * y % p);
}

/* Any integer's remainder. */
static inline uint64_t word_reduce(int64_t x, uint64_t p)
{
    uint64_t size = x < 0 ? 0 - (uint64_t)x : (uint64_t)x;
    // NOLINTNEXTLINE(clang-analyzer-core.DivideZero): no modulus is 0
    size = size < p ? size : size % p;
    return x < 0 ? word_sub(0, size, p) : size;
}

/* x may be any word. */
uint64_t word_pow(uint64_t x, uint64_t exponent, uint64_t p);

/* 1/x, for a prime p and an x other than 0. */
static inline uint64_t word_inverse(uint64_t x, uint64_t p)
{
    return x == 1 || x == p - 1 ? x : word_pow(x, p - 2, p);
}

uint64_t word_gcd(uint64_t x, uint64_t y);

/* Exact for every word. */
bool word_is_prime(uint64_t n);
