/* The primes, in order. They come from primesieve where the build found it, and otherwise from
 * progression.h. This is the only way to that library. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct primes primes_t;

/* Those in from..to, for to < 2^63. */
primes_t *primes_open(uint64_t from, uint64_t to);
void primes_close(primes_t *primes);

/* 0 once they have all been given. */
uint64_t primes_next(primes_t *primes);

/* Whether listing from..to takes a few megabytes at most, and less time than a Fermat test of each
 * number that progression.h leaves. */
bool primes_are_cheap(uint64_t from, uint64_t to);

/* Prints a line with the version of primesieve, or one that says that it is not in use. */
void primes_print_source(void);
