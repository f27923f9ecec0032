/* A proof that a row has no primes from some n on. It is a list of reasons, each of which holds for
 * whole classes of n, and which together leave no class out. */
#pragma once

#include "common/number/quick.h"
#include "common/range/sequence.h"
#include "common/range/splitting.h"

#define COVER_MAX_REASONS 64

/* A prime that divides the numbers or keeps them from being whole, or else an identity. */
typedef struct {
    uint32_t p;
    bool is_fraction;
    splitting_t identity;
} cover_reason_t;

typedef struct {
    uint64_t from, to; /* the n for which it holds */
    size_t count;
    cover_reason_t reasons[COVER_MAX_REASONS];
} cover_t;

/* What the rows of one range share. All zeros is a fresh one. */
typedef struct {
    uint64_t work; /* so far, in units of about 30 ns */
    uint64_t radix, slope;
    size_t count;
    uint16_t primes[FACTOR_TINY_MAX / 4];
} cover_search_t;

/* Looks for a cover of n_lo..n_hi but for the first n, up to 160 of them. It knows the tiny primes
 * and the identities of splitting.h, in classes mod 720. False means only that none was found. */
bool cover_find(cover_t *cover, cover_search_t *search, const sequence_t *row, uint64_t n_lo,
                uint64_t n_hi);

/* Drops the reasons that the others make needless, in a few milliseconds. */
void cover_shorten(cover_t *cover, const sequence_t *row);
