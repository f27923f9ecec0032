/* The free parameters of the named tests, as `--param NAME=VALUE` sets them. */
#pragma once

#include "common/base/err.h"

#include <gmp.h>
#include <stddef.h>

typedef enum {
    PARAM_AUXILIARY, /* q */
    PARAM_P,
    PARAM_Q,
    PARAM_R,
    PARAM_WITNESS,   /* a */
    PARAM_ORDER,     /* r, the prime that divides the base */
    PARAM_TABLE_ROW, /* p, of Lehmer's Table 3 */
    PARAM_START,
    PARAM_PRIMES,
    PARAM_COUNT,
} param_t;

/* A set of parameters is a sum of these. */
#define PARAM_BIT(param) (1U << (param))

/* Products such as P^2 - 4Q then fit a long. */
#define PARAM_MAX_VALUE 2000000000L
#define PARAM_MAX_PRIMES 32

typedef struct {
    unsigned given;
    mpz_t values[PARAM_COUNT]; /* only R, a residue mod N, may exceed PARAM_MAX_VALUE in size */
    unsigned long primes[PARAM_MAX_PRIMES];
    size_t prime_count;
} params_t;

void params_init(params_t *params);
void params_clear(params_t *params);

/* Reads "NAME=VALUE" for `method`, which takes the set `allowed`. */
bool params_parse(params_t *params, const char *text, const char *method, unsigned allowed,
                  err_t *err);

bool params_has(const params_t *params, param_t param);
long params_get(const params_t *params, param_t param, long fallback);

/* The names in a set, as in "q, r, R". Free it. */
char *params_names(unsigned set);
