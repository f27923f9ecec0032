#include "client/sieve/shaped.h"

#include "client/sieve/primes.h"
#include "common/base/memory.h"
#include "common/number/word.h"

#include <stdlib.h>

/* From these n on, a candidate is above every p. */
#define LARGE_MERSENNE_N 64
#define LARGE_FERMAT_N 7

/* Enough to repay the start of a progression. */
#define SHORTEST_STRETCH 1024

/* Trials of base^exponent = +-1 mod p. They are pooled over candidates, to fill the lanes. */
typedef struct {
    const band_t *band;
    const lanes_t *lanes;
    factor_list_t *found;
    bool mersenne;

    /* The n whose trials are being added, and the rows that are alive there. */
    uint64_t n, exponent;
    size_t *rows, row_count;

    size_t count;
    uint64_t p[PRIMES_CHUNK], bases[PRIMES_CHUNK], exponents[PRIMES_CHUNK], indexes[PRIMES_CHUNK];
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

/* Every stretch visits every n, so each should get a trial. */
uint64_t shaped_shortest(const band_t *band)
{
    return SHORTEST_STRETCH + 2 * band->range.n_hi;
}

static void run_trials(trials_t *trials)
{
    uint64_t powers[PRIMES_CHUNK];
    trials->lanes->power(powers, trials->bases, trials->exponents, trials->p, trials->count);
    for (size_t i = 0; i < trials->count; i++)
        if (powers[i] == (trials->mersenne ? 1 : trials->p[i] - 1))
            factor_list_add(trials->found, (factor_t){trials->p[i], trials->indexes[i]});
    trials->count = 0;
}

static void add_row(trials_t *trials, size_t row, const uint64_t *p, size_t count)
{
    int64_t base = (int64_t)trials->band->range.rows[row].base;
    uint64_t index = band_index(trials->band, row, trials->n);
    for (size_t i = 0; i < count; i++) {
        size_t at = trials->count;
        trials->p[at] = p[i];
        trials->bases[at] = word_reduce(base, p[i]);
        trials->exponents[at] = trials->exponent;
        trials->indexes[at] = index;
        trials->count += !trials->mersenne || (p[i] + 1) % 8 <= 2;
        if (trials->count == PRIMES_CHUNK)
            run_trials(trials);
    }
}

static void add_trials(void *context, const uint64_t *p, size_t count)
{
    trials_t *trials = context;
    for (size_t k = 0; k < trials->row_count; k++)
        add_row(trials, trials->rows[k], p, count);
}

/* A small candidate is soon passed by p, and then costs nothing more. */
static bool list_rows(trials_t *trials, uint64_t from)
{
    const band_t *band = trials->band;
    bool is_large = trials->n >= (trials->mersenne ? LARGE_MERSENNE_N : LARGE_FERMAT_N);
    trials->row_count = 0;
    for (size_t row = 0; row < band->range.row_count; row++) {
        uint64_t index = band_index(band, row, trials->n);
        if (band_is_alive(band, index) && (is_large || band_exceeds(band, index, from)))
            trials->rows[trials->row_count++] = row;
    }
    return trials->row_count > 0;
}

void shaped_find(const band_t *band, const lanes_t *lanes, uint64_t from, uint64_t to,
                 factor_list_t *found)
{
    trials_t trials = {band, lanes, found, .mersenne = band->range.kind == SEQUENCE_MERSENNE};
    trials.rows = mem_alloc(band->range.row_count, sizeof *trials.rows);
    for (trials.n = band->range.n_lo; trials.n <= band->range.n_hi; trials.n++) {
        if (!list_rows(&trials, from))
            continue;
        trials.exponent = trials.mersenne ? trials.n : UINT64_C(1) << trials.n;
        primes_in_progression(from, to, 2 * trials.exponent, add_trials, &trials);
    }
    run_trials(&trials);
    free(trials.rows);
}
