#include "common/number/primes.h"

#include "common/base/memory.h"

#include <stdlib.h>

#ifdef HAVE_PRIMESIEVE

#include <primesieve.h>

/* primesieve keeps 8 bytes for each prime up to sqrt(to), and its segment grows with them. */
#define MOST_CHEAP (UINT64_C(1) << 44)

struct primes {
    primesieve_iterator iterator;
    uint64_t to;
};

primes_t *primes_open(uint64_t from, uint64_t to)
{
    primes_t *primes = mem_alloc(1, sizeof *primes);
    primesieve_init(&primes->iterator);
    primesieve_jump_to(&primes->iterator, from, to);
    primes->to = to;
    return primes;
}

void primes_close(primes_t *primes)
{
    primesieve_free_iterator(&primes->iterator);
    free(primes);
}

uint64_t primes_next(primes_t *primes)
{
    uint64_t p = primesieve_next_prime(&primes->iterator);
    return p <= primes->to ? p : 0;
}

/* It first lists the primes up to sqrt(to), and a span shorter than that cannot repay them. */
bool primes_are_cheap(uint64_t from, uint64_t to)
{
    uint64_t length = to - from + 1;
    return to <= MOST_CHEAP && to / length <= length;
}

void primes_print_source(void)
{
    printf("primesieve %s\n", primesieve_version());
}

#else

#include "common/number/progression.h"
#include "common/number/word.h"

#define BUFFERED 256

struct primes {
    progression_t *odd;
    uint64_t exact_to;
    uint64_t buffer[BUFFERED];
    size_t count, position;
};

primes_t *primes_open(uint64_t from, uint64_t to)
{
    primes_t *primes = mem_alloc(1, sizeof *primes);
    primes->odd = progression_new(from, to, 2);
    primes->exact_to = progression_exact_to(from, to);
    if (from <= 2 && to >= 2)
        primes->buffer[primes->count++] = 2;
    return primes;
}

void primes_close(primes_t *primes)
{
    free(primes->odd);
    free(primes);
}

static bool refill(primes_t *primes)
{
    primes->position = 0;
    primes->count = progression_read(primes->odd, primes->buffer, BUFFERED);
    return primes->count > 0;
}

uint64_t primes_next(primes_t *primes)
{
    while (primes->position < primes->count || refill(primes)) {
        uint64_t p = primes->buffer[primes->position++];
        if (p <= primes->exact_to || word_is_prime(p))
            return p;
    }
    return 0;
}

bool primes_are_cheap(uint64_t from, uint64_t to)
{
    return to <= progression_exact_to(from, to);
}

void primes_print_source(void)
{
    puts("primesieve not in use: the primes come from Curio's own sieve");
}

#endif
