/* The numbers that the sieve tries as factors. They are all odd, since `from` is above 2. */
#pragma once

#include "client/sieve/lanes.h"

#define PRIMES_CHUNK 512

/* Takes from 1 to PRIMES_CHUNK numbers. */
typedef void primes_fn(void *context, const uint64_t *p, size_t count);

/* Every prime in from..to, and perhaps a rare pseudoprime to the base 2. */
void primes_between(uint64_t from, uint64_t to, const lanes_t *lanes, primes_fn *take,
                    void *context);

/* Every prime in from..to that is 1 mod the even `step`, among composites with no small factor. */
void primes_in_progression(uint64_t from, uint64_t to, uint64_t step, primes_fn *take,
                           void *context);
