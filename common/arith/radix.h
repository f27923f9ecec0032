/* Big integers to and from balanced words that share `digits` digits of a base as evenly as they
 * can: word j starts at digit ceil(j * digits / words). */
#pragma once

#include <gmp.h>
#include <stddef.h>
#include <stdint.h>

#define RADIX_MAX_LEVELS 32

typedef struct {
    uint64_t base, digits;
    size_t words;
    unsigned twos;                     /* base = odd * 2^twos: that part is only a shift */
    uint64_t narrow;                   /* base^floor(digits / words) */
    unsigned levels;                   /* 2^levels >= words */
    mpz_t powers[RADIX_MAX_LEVELS][2]; /* odd^d, for the two sizes d that 2^level words can have */
} radix_t;

void radix_init(radix_t *radix, uint64_t base, uint64_t digits, size_t words);
void radix_clear(radix_t *radix);

uint64_t radix_start(const radix_t *radix, size_t word);

/* base^(the digits that the word holds) */
uint64_t radix_of_word(const radix_t *radix, size_t word);

/* The top word takes whatever the others cannot hold, which must be under 2^53 in size. */
void radix_split(const radix_t *radix, double *words, const mpz_t value);

/* The words may be any integers. */
void radix_join(const radix_t *radix, mpz_t value, const double *words);

/* base^exponent, which must fit. */
uint64_t radix_power(uint64_t base, uint64_t exponent);
