/* The remainders of any sequence by one prime, as n rises.
 *
 * The formula's steps are taken in words, and each power, factorial, primorial, F and L goes on
 * from its last value. So the next n costs a few products, and any n is allowed. A formula with R,
 * or one that divides by a multiple of p, costs a candidate_mod for each n. */
#pragma once

#include "common/range/sequence.h"

typedef struct walk walker_t;

/* The sequence must outlive the walk. Release it with free(). */
walker_t *walk_new(const sequence_t *sequence, uint64_t p);

/* Goes on with another sequence of the same formula. */
void walk_switch(walker_t *walk, const sequence_t *sequence);

/* N(n) mod p, if that is a candidate. Otherwise it means nothing. */
uint64_t walk_to(walker_t *walk, uint64_t n);
