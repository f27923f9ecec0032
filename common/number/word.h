/* Arithmetic mod one machine word, a number at a time. Operands and results are in [0, p). */
#pragma once

#include <stdbool.h>
#include <stdint.h>

__extension__ typedef unsigned __int128 word_pair_t;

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

uint64_t word_gcd(uint64_t x, uint64_t y);

/* Exact for every word. */
bool word_is_prime(uint64_t n);
