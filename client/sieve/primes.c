#include "client/sieve/primes.h"

#include "common/number/word.h"

#include <primesieve.h>
#include <string.h>
#include <uv.h>

/* Terms of a progression that are sieved at once, a byte each, in the level 1 cache. */
#define SEGMENT 32768

/* Striking out by a larger prime than this costs more than the trials that it saves. */
#define SMALL_MAX 16384
#define SMALL_COUNT 1899 /* odd primes up to it */

/* Placing a prime's first multiple costs about as much as trying this many terms. */
#define PLACING_COST 8

static uint16_t small_primes[SMALL_COUNT];
static uv_once_t small_primes_once = UV_ONCE_INIT;

static void list_small_primes(void)
{
    primesieve_iterator iterator;
    primesieve_init(&iterator);
    primesieve_next_prime(&iterator);
    for (size_t i = 0; i < SMALL_COUNT; i++)
        small_primes[i] = (uint16_t)primesieve_next_prime(&iterator);
    primesieve_free_iterator(&iterator);
}

/* The least k for which q divides first + k * step, or UINT64_MAX. */
static uint64_t first_multiple(uint64_t first, uint64_t step, uint64_t q)
{
    uint64_t lack = word_sub(0, first % q, q);
    if (step == 2)
        return word_half(lack, q);
    return step % q ? lack * word_pow(step, q - 2, q) % q : UINT64_MAX;
}

/* Hands on the terms first + k * step that are not struck out. */
static void take_segment(const uint8_t *struck, size_t length, uint64_t first, uint64_t step,
                         primes_fn *take, void *context)
{
    uint64_t batch[PRIMES_BATCH];
    size_t count = 0;
    for (size_t k = 0; k < length; k++) {
        batch[count] = first + k * step;
        count += !struck[k];
        if (count == PRIMES_BATCH) {
            take(context, batch, count);
            count = 0;
        }
    }
    if (count)
        take(context, batch, count);
}

void primes_in_progression(uint64_t from, uint64_t to, uint64_t step, primes_fn *take,
                           void *context)
{
    uint64_t first = (from - 2) / step * step + step + 1;
    if (first > to)
        return;
    uint64_t left = (to - first) / step + 1;

    uv_once(&small_primes_once, list_small_primes);
    uint64_t next[SMALL_COUNT];
    size_t used = 0;
    for (; used < SMALL_COUNT; used++) {
        uint64_t q = small_primes[used];
        if (q >= first || q > left / PLACING_COST)
            break;
        next[used] = first_multiple(first, step, q);
    }

    while (left) {
        uint8_t struck[SEGMENT];
        size_t length = left < SEGMENT ? left : SEGMENT;
        memset(struck, 0, length);
        for (size_t i = 0; i < used; i++) {
            uint64_t k = next[i], q = small_primes[i];
            for (; k < length; k += q)
                struck[k] = 1;
            next[i] = k - length;
        }
        take_segment(struck, length, first, step, take, context);
        first += length * step;
        left -= length;
    }
}

typedef struct {
    const lanes_t *lanes;
    primes_fn *take;
    void *context;
    uint64_t passed[PRIMES_BATCH];
    size_t count;
} filter_t;

static void filter_flush(filter_t *filter)
{
    if (filter->count)
        filter->take(filter->context, filter->passed, filter->count);
    filter->count = 0;
}

/* Keeps those with 2^p = 2 mod p. */
static void filter_take(void *context, const uint64_t *p, size_t count)
{
    filter_t *filter = context;
    uint64_t powers[PRIMES_BATCH];
    for (size_t i = 0; i < PRIMES_BATCH; i++)
        powers[i] = 2;
    filter->lanes->power(powers, powers, p, p, count);
    for (size_t i = 0; i < count; i++) {
        filter->passed[filter->count] = p[i];
        filter->count += powers[i] == 2;
        if (filter->count == PRIMES_BATCH)
            filter_flush(filter);
    }
}

static void list_exactly(uint64_t from, uint64_t to, filter_t *filter)
{
    primesieve_iterator iterator;
    primesieve_init(&iterator);
    primesieve_jump_to(&iterator, from, to);
    for (uint64_t p = 0; (p = primesieve_next_prime(&iterator)) <= to;) {
        filter->passed[filter->count++] = p;
        if (filter->count == PRIMES_BATCH)
            filter_flush(filter);
    }
    primesieve_free_iterator(&iterator);
}

void primes_between(uint64_t from, uint64_t to, const lanes_t *lanes, primes_fn *take,
                    void *context)
{
    /* primesieve first lists the primes up to sqrt(to), which takes a second near 2^62. A stretch
     * that is shorter than their span is sieved in part instead, and then filtered. */
    filter_t filter = {.lanes = lanes, .take = take, .context = context};
    uint64_t length = to - from + 1;
    if (to / length <= length)
        list_exactly(from, to, &filter);
    else
        primes_in_progression(from, to, 2, filter_take, &filter);
    filter_flush(&filter);
}
