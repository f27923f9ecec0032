/* Rows in x with many d and few n, whose formula is linear in d. Here it is quicker to solve for d:
 * p divides u*d + v when d = -v/u mod p, which takes a few products for each n however many d there
 * are. */
#pragma once

#include "client/sieve/primes.h"
#include "common/range/factor.h"

typedef struct narrow narrow_t;

/* NULL if the band cannot be sieved in this way, or would never gain by it. */
narrow_t *narrow_new(const band_t *band);

/* Accepts NULL. */
void narrow_free(narrow_t *narrow);

/* Whether this is the quicker way for primes from p on. */
bool narrow_is_quicker(const narrow_t *narrow, uint64_t p);

/* Adds each of up to PRIMES_CHUNK primes that divides a candidate that is alive. It cannot solve
 * for those that divide u, the base or a denominator: it lists them in `left`, and counts them. */
size_t narrow_find(const narrow_t *narrow, const lanes_t *lanes, const uint64_t *p, size_t count,
                   uint64_t *left, factor_list_t *found);
