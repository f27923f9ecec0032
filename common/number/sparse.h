/* Numbers held as a few terms c*b^e, so that neither size nor printing depends on their digits.
 * Only sparse_value builds a large integer. */
#pragma once

#include <gmp.h>
#include <stdbool.h>
#include <stdint.h>

#define NUMBER_MAX_DIGITS 100000000 /* for any number, sparse or not */
#define SPARSE_MAX_TERMS 8

/* Holds any text: a term is a sign, three numbers of at most 20 digits, and two operators. The
 * rest is for a divisor. */
#define SPARSE_TEXT_SIZE (SPARSE_MAX_TERMS * 64 + 24)

typedef struct {
    int64_t coeff; /* never 0 */
    uint64_t exp;
} sparse_term_t;

typedef struct {
    uint64_t base;                         /* at least 2 */
    int count;                             /* 0 when the number has no sparse form */
    sparse_term_t terms[SPARSE_MAX_TERMS]; /* by strictly falling exponent */
    uint64_t divisor; /* 0, or else the number is the terms' sum over this, which divides it */
} sparse_t;

static inline uint64_t sparse_magnitude(int64_t coeff)
{
    return coeff < 0 ? -(uint64_t)coeff : (uint64_t)coeff;
}

static inline uint64_t sparse_divisor(const sparse_t *sparse)
{
    return sparse->divisor ? sparse->divisor : 1;
}

/* Here and below, no terms add up to 0. */
void sparse_value(mpz_t value, const sparse_t *sparse);

/* Writes the terms as they are, such as 10^53-10^26-1 or (10^19-1)/9, and returns `text`. */
char *sparse_text(char text[SPARSE_TEXT_SIZE], const sparse_t *sparse);

/* Whether the base, the terms and the divisor are the same. */
bool sparse_equal(const sparse_t *x, const sparse_t *y);

/* log10 of the absolute value, to about 15 significant digits; 0 for 0. */
double sparse_log10(const sparse_t *sparse);

/* The exact count of decimal digits. */
uint64_t sparse_digits(const sparse_t *sparse);
uint64_t sparse_digits_of(const mpz_t value);

/* Negative, 0 or positive as the number is below, equal to or above `other`. */
int sparse_compare(const sparse_t *sparse, uint64_t other);

/* The remainder in [0, p), for any p >= 1. */
uint64_t sparse_mod(const sparse_t *sparse, uint64_t p);

/* Whether `factor` divides the number and lies strictly between 1 and the number. The cost is that
 * of a few powers modulo `factor`, so bound the size of a stranger's factor first. */
bool sparse_has_factor(const sparse_t *sparse, const mpz_t factor);
