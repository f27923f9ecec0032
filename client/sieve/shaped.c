#include "client/sieve/shaped.h"

#include "client/sieve/primes.h"
#include "common/number/word.h"

/* From this n on, a candidate is above every p. */
#define WORD_BITS 64

/* Trials of base^exponent = +-1 mod p. They are pooled over candidates, to fill the lanes. */
typedef struct {
    const lanes_t *lanes;
    factor_list_t *found;
    bool mersenne;
    uint64_t base;
    uint64_t index, exponent; /* of the candidate whose trials are being added */

    size_t count;
    uint64_t p[PRIMES_CHUNK], indexes[PRIMES_CHUNK], exponents[PRIMES_CHUNK];
} trials_t;

bool shaped_applies(const band_t *band)
{
    if (band->range.kind != SEQUENCE_MERSENNE)
        return band->range.kind == SEQUENCE_FERMAT;
    for (uint64_t i = band_next(band, 0); i < band->size; i = band_next(band, i + 1))
        if (band_n(band, i) > 1 && !word_is_prime(band_n(band, i)))
            return false;
    return true;
}

static void run_trials(trials_t *trials)
{
    uint64_t powers[PRIMES_CHUNK];
    for (size_t i = 0; i < trials->count; i++)
        powers[i] = word_reduce((int64_t)trials->base, trials->p[i]);
    trials->lanes->power(powers, powers, trials->exponents, trials->p, trials->count);
    for (size_t i = 0; i < trials->count; i++)
        if (powers[i] == (trials->mersenne ? 1 : trials->p[i] - 1))
            factor_list_add(trials->found, (factor_t){trials->p[i], trials->indexes[i]});
    trials->count = 0;
}

static void add_trials(void *context, const uint64_t *p, size_t count)
{
    trials_t *trials = context;
    for (size_t i = 0; i < count; i++) {
        trials->p[trials->count] = p[i];
        trials->indexes[trials->count] = trials->index;
        trials->exponents[trials->count] = trials->exponent;
        trials->count += !trials->mersenne || (p[i] + 1) % 8 <= 2;
        if (trials->count == PRIMES_CHUNK)
            run_trials(trials);
    }
}

void shaped_find(const band_t *band, const lanes_t *lanes, uint64_t from, uint64_t to,
                 factor_list_t *found)
{
    trials_t trials = {
        .lanes = lanes,
        .found = found,
        .mersenne = band->range.kind == SEQUENCE_MERSENNE,
        .base = band->range.rows->base,
    };
    for (uint64_t i = band_next(band, 0); i < band->size; i = band_next(band, i + 1)) {
        if (band_n(band, i) < WORD_BITS && !band_exceeds(band, i, from))
            continue;
        trials.index = i;
        trials.exponent = trials.mersenne ? band_n(band, i) : UINT64_C(1) << band_n(band, i);
        primes_in_progression(from, to, 2 * trials.exponent, add_trials, &trials);
    }
    run_trials(&trials);
}
