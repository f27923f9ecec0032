#include "common/number/progression.h"

#include "common/base/memory.h"
#include "common/number/word.h"

#include <string.h>
#include <uv.h>

/* Terms that are sieved at once, a byte each, in the level 1 cache. */
#define SEGMENT 32768

/* Striking out by a larger prime than this costs more than the trials that it saves. */
#define SMALL_MAX 16384
#define SMALL_COUNT 1899 /* odd primes up to it */

/* Placing a prime's first multiple costs about as much as trying this many terms. */
#define PLACING_COST 8

struct progression {
    uint64_t first, step; /* struck[k] stands for first + k * step */
    uint64_t left;        /* terms past this segment */
    size_t length, position;
    size_t used;                /* how many of the small primes strike */
    uint64_t next[SMALL_COUNT]; /* where each strikes next, from the end of this segment */
    uint8_t struck[SEGMENT];
};

static uint16_t small_primes[SMALL_COUNT];
static uv_once_t small_primes_once = UV_ONCE_INIT;

static void list_small_primes(void)
{
    bool struck[SMALL_MAX] = {false};
    size_t count = 0;
    for (size_t q = 3; q < SMALL_MAX; q += 2) {
        if (struck[q])
            continue;
        small_primes[count++] = (uint16_t)q;
        for (size_t multiple = q * q; multiple < SMALL_MAX; multiple += 2 * q)
            struck[multiple] = true;
    }
}

/* The least k for which first + k * step is a multiple of q other than q, or UINT64_MAX. */
static uint64_t first_multiple(uint64_t first, uint64_t step, uint64_t q)
{
    if (word_reduce((int64_t)step, q) == 0)
        return UINT64_MAX;
    uint64_t lack = word_sub(0, first % q, q);
    uint64_t k = step == 2 ? word_half(lack, q) : lack * word_pow(step, q - 2, q) % q;
    return first + (word_pair_t)k * step == q ? k + q : k;
}

static uint64_t first_term(uint64_t from, uint64_t step)
{
    return (from < 2 ? 0 : from - 2) / step * step + step + 1;
}

static uint64_t count_terms(uint64_t first, uint64_t to, uint64_t step)
{
    return first <= to ? (to - first) / step + 1 : 0;
}

/* The largest prime that is worth placing among this many terms. */
static uint64_t depth_for(uint64_t terms)
{
    return terms / PLACING_COST < SMALL_MAX ? terms / PLACING_COST : SMALL_MAX;
}

progression_t *progression_new(uint64_t from, uint64_t to, uint64_t step)
{
    uv_once(&small_primes_once, list_small_primes);
    progression_t *progression = mem_resize(NULL, 1, sizeof *progression);
    uint64_t first = first_term(from, step), left = count_terms(first, to, step);
    size_t used = 0;
    for (; used < SMALL_COUNT; used++) {
        uint64_t q = small_primes[used];
        if (q * q > to || q > depth_for(left))
            break;
        progression->next[used] = first_multiple(first, step, q);
    }
    progression->first = first;
    progression->step = step;
    progression->left = left;
    progression->length = progression->position = 0;
    progression->used = used;
    return progression;
}

static bool sieve_next_segment(progression_t *progression)
{
    size_t length = progression->left < SEGMENT ? progression->left : SEGMENT;
    if (length == 0)
        return false;
    progression->first += progression->length * progression->step;
    progression->left -= length;
    progression->length = length;
    progression->position = 0;
    memset(progression->struck, 0, length);
    for (size_t i = 0; i < progression->used; i++) {
        uint64_t k = progression->next[i], q = small_primes[i];
        for (; k < length; k += q)
            progression->struck[k] = 1;
        progression->next[i] = k - length;
    }
    return true;
}

size_t progression_read(progression_t *progression, uint64_t *restrict terms, size_t room)
{
    size_t count = 0;
    while (count < room &&
           (progression->position < progression->length || sieve_next_segment(progression))) {
        size_t k = progression->position;
        for (; k < progression->length && count < room; k++) {
            terms[count] = progression->first + k * progression->step;
            count += !progression->struck[k];
        }
        progression->position = k;
    }
    return count;
}

uint64_t progression_exact_to(uint64_t from, uint64_t to)
{
    uint64_t depth = depth_for(count_terms(first_term(from, 2), to, 2));
    return depth * depth;
}
