#include "client/sieve/primes.h"

#include "common/number/primes.h"
#include "common/number/progression.h"

#include <stdlib.h>

void primes_in_progression(uint64_t from, uint64_t to, uint64_t step, primes_fn *take,
                           void *context)
{
    progression_t *progression = progression_new(from, to, step);
    uint64_t chunk[PRIMES_CHUNK];
    for (size_t count = 0; (count = progression_read(progression, chunk, PRIMES_CHUNK)) > 0;)
        take(context, chunk, count);
    free(progression);
}

typedef struct {
    const lanes_t *lanes;
    primes_fn *take;
    void *context;
    uint64_t passed[PRIMES_CHUNK];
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
    uint64_t powers[PRIMES_CHUNK];
    for (size_t i = 0; i < PRIMES_CHUNK; i++)
        powers[i] = 2;
    filter->lanes->power(powers, powers, p, p, count);
    for (size_t i = 0; i < count; i++) {
        filter->passed[filter->count] = p[i];
        filter->count += powers[i] == 2;
        if (filter->count == PRIMES_CHUNK)
            filter_flush(filter);
    }
}

static void list_exactly(uint64_t from, uint64_t to, filter_t *filter)
{
    primes_t *primes = primes_open(from, to);
    for (uint64_t p = 0; (p = primes_next(primes)) != 0;) {
        filter->passed[filter->count++] = p;
        if (filter->count == PRIMES_CHUNK)
            filter_flush(filter);
    }
    primes_close(primes);
}

void primes_between(uint64_t from, uint64_t to, const lanes_t *lanes, primes_fn *take,
                    void *context)
{
    filter_t filter = {.lanes = lanes, .take = take, .context = context};
    if (primes_are_cheap(from, to))
        list_exactly(from, to, &filter);
    else
        primes_in_progression(from, to, 2, filter_take, &filter);
    filter_flush(&filter);
}
