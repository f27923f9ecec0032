/* The sieve of Eratosthenes on the numbers that are 1 mod an even step. It needs no library, little
 * memory and next to no time to start, however large the numbers are. */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct progression progression_t;

/* The terms in from..to that are above 1. Needs to < 2^63. Release it with free(). */
progression_t *progression_new(uint64_t from, uint64_t to, uint64_t step);

/* The next terms that have no small factor but themselves, in order: every prime, and some
 * composites. Returns how many it stored, which is less than `room` only at the end. */
size_t progression_read(progression_t *progression, uint64_t *terms, size_t room);

/* No composite up to this is read from the odd numbers of from..to. It is at most 2^28. */
uint64_t progression_exact_to(uint64_t from, uint64_t to);
