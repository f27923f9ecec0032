#include "common/arith/radix.h"

#include <stdlib.h>

/* Up to 2^4 words, a word at a time is faster than halving again. */
#define BASE_LEVEL 4

uint64_t radix_power(uint64_t base, uint64_t exponent)
{
    uint64_t power = 1;
    while (exponent--)
        power *= base;
    return power;
}

static uint64_t fewest_digits(const radix_t *radix, unsigned level)
{
    return (radix->digits << level) / radix->words;
}

void radix_init(radix_t *radix, uint64_t base, uint64_t digits, size_t words)
{
    *radix = (radix_t){.base = base, .digits = digits, .words = words};
    radix->twos = (unsigned)__builtin_ctzll(base);
    radix->narrow = radix_power(base, digits / words);
    for (; (size_t)1 << radix->levels < words; radix->levels++) {
        mpz_t *powers = radix->powers[radix->levels];
        mpz_inits(powers[0], powers[1], NULL);
        mpz_ui_pow_ui(powers[0], base >> radix->twos, fewest_digits(radix, radix->levels));
        mpz_mul_ui(powers[1], powers[0], base >> radix->twos);
    }
}

void radix_clear(radix_t *radix)
{
    for (unsigned level = 0; level < radix->levels; level++)
        mpz_clears(radix->powers[level][0], radix->powers[level][1], NULL);
}

uint64_t radix_start(const radix_t *radix, size_t word)
{
    return (word * radix->digits + radix->words - 1) / radix->words;
}

uint64_t radix_of_word(const radix_t *radix, size_t word)
{
    uint64_t digits = radix_start(radix, word + 1) - radix_start(radix, word);
    return digits * radix->words > radix->digits ? radix->narrow * radix->base : radix->narrow;
}

/* The 2^level words from `first` on span the factor power * 2^shift. */
static mpz_srcptr span(const radix_t *radix, size_t first, unsigned level, mp_bitcnt_t *shift)
{
    uint64_t digits = radix_start(radix, first + ((size_t)1 << level)) - radix_start(radix, first);
    *shift = digits * radix->twos;
    return radix->powers[level][digits - fewest_digits(radix, level)];
}

static size_t end_of(const radix_t *radix, size_t first, unsigned level)
{
    size_t end = first + ((size_t)1 << level);
    return end < radix->words ? end : radix->words;
}

/* Fills up to 2^level words from `first` on, and destroys `value`. */
static void split(const radix_t *radix, double *words, mpz_t value, size_t first, unsigned level)
{
    size_t end = end_of(radix, first, level);
    if (level <= BASE_LEVEL) {
        for (size_t j = first; j + 1 < end; j++)
            words[j] = (double)mpz_fdiv_q_ui(value, value, radix_of_word(radix, j));
        words[end - 1] = mpz_get_d(value);
        return;
    }
    size_t middle = end_of(radix, first, level - 1);
    if (middle < end) {
        mp_bitcnt_t shift;
        mpz_srcptr power = span(radix, first, level - 1, &shift);
        mpz_t high, rest;
        mpz_inits(high, rest, NULL);
        mpz_fdiv_q_2exp(high, value, shift);
        mpz_fdiv_r_2exp(value, value, shift);
        mpz_fdiv_qr(high, rest, high, power);
        mpz_mul_2exp(rest, rest, shift);
        mpz_add(value, value, rest);
        split(radix, words, high, middle, level - 1);
        mpz_clears(high, rest, NULL);
    }
    split(radix, words, value, first, level - 1);
}

void radix_split(const radix_t *radix, double *words, const mpz_t value)
{
    mpz_t copy;
    mpz_init_set(copy, value);
    split(radix, words, copy, 0, radix->levels);
    mpz_clear(copy);
    for (size_t j = 0; j + 1 < radix->words; j++) {
        double size = (double)radix_of_word(radix, j);
        double carry = 2 * words[j] > size;
        words[j] -= carry * size;
        words[j + 1] += carry;
    }
}

static void join(const radix_t *radix, mpz_t value, const double *words, size_t first,
                 unsigned level)
{
    size_t end = end_of(radix, first, level);
    if (level <= BASE_LEVEL) {
        mpz_set_ui(value, 0);
        for (size_t j = end; j-- > first;) {
            long word = (long)words[j];
            mpz_mul_ui(value, value, radix_of_word(radix, j));
            (word < 0 ? mpz_sub_ui : mpz_add_ui)(value, value, (unsigned long)labs(word));
        }
        return;
    }
    join(radix, value, words, first, level - 1);
    size_t middle = end_of(radix, first, level - 1);
    if (middle < end) {
        mp_bitcnt_t shift;
        mpz_t high;
        mpz_init(high);
        join(radix, high, words, middle, level - 1);
        mpz_mul(high, high, span(radix, first, level - 1, &shift));
        mpz_mul_2exp(high, high, shift);
        mpz_add(value, value, high);
        mpz_clear(high);
    }
}

void radix_join(const radix_t *radix, mpz_t value, const double *words)
{
    join(radix, value, words, 0, radix->levels);
}
