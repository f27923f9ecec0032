/* One number to test, and its name.
 *
 * Every number that comes from here or from a range is in canonical terms, so that its text can
 * serve as a key: the base is no perfect power (4^9 is 2^18), no coefficient is a multiple of the
 * base (10*10^5 is 10^6), and neighbouring terms are joined where a word holds them (5*10^9+5*10^7
 * is 505*10^7). Reading a canonical text gives the same terms again. Only a tiny number can have
 * two names, when it is of two forms at once: 3*2^1-1 and 2^2+1. */
#pragma once

#include "common/base/err.h"
#include "common/number/sparse.h"

#include <gmp.h>
#include <stdint.h>

typedef struct {
    mpz_t value;
    sparse_t sparse; /* perhaps with a divisor; no terms when the number has no sparse form */
    char *text;      /* canonical, or else the expression in plain ASCII without spaces */
    uint64_t digits; /* exact */
} number_t;

void number_init(number_t *number);
void number_clear(number_t *number);

/* Evaluates an expression in UTF-8: decimals, + - * / ^ ! #, brackets, R, F, L and Phi, in the
 * spellings that people paste. One past the limits is refused before it is evaluated. The value may
 * be below 2. The message of an error quotes the start of the expression. */
bool number_parse(number_t *number, const char *expression, err_t *err);

/* Refuses what number_parse would, but for a division that is not exact, and evaluates nothing. */
bool number_check(const char *expression, err_t *err);

/* The canonical terms of an expression, in about a microsecond and never more than milliseconds:
 * this is the call for a stranger's text, and for long files. It fails when there are none, or when
 * only a long evaluation could find them. They are the number's name, and have no divisor. */
bool number_parse_sparse(sparse_t *sparse, const char *expression, err_t *err);

/* The same, but it also finds terms that are no name: those of a quotient, with its divisor. They
 * give the size, remainders and choice of arithmetic. */
bool number_parse_terms(sparse_t *sparse, const char *expression, err_t *err);

/* An upper bound of the expression's digits, which evaluates nothing; 0 if it is malformed. It is
 * far too large where large parts cancel. */
uint64_t number_most_digits(const char *expression);

/* Whether the expression is well formed, and takes only a few milliseconds to evaluate. */
bool number_is_quick(const char *expression);
