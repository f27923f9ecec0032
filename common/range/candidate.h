/* One place of a range, and the number there. It needs no clearing, and lasts as long as its
 * sequence. A number with terms takes a fraction of a microsecond to make or to ask about. One
 * without takes several, and a product for each factor of its factorials and primorials. */
#pragma once

#include "common/range/sequence.h"

typedef enum {
    CANDIDATE_VALID,
    CANDIDATE_BELOW_TWO,
    CANDIDATE_NOT_WHOLE, /* or it has no value at all, as with 1/0 or a negative exponent */
    CANDIDATE_REPEAT,    /* its every n is an n#, and n is not prime */
    CANDIDATE_TOO_LARGE, /* only between the ends of a GENERAL row, whose ends are checked */
} candidate_state_t;

typedef struct {
    candidate_state_t state;
    bool has_terms;
    bool is_named_by_terms;
    sparse_t terms; /* canonical, perhaps with a divisor */
    const sequence_t *sequence;
    uint64_t n;
} candidate_t;

/* n must lie in a valid range. */
void candidate_init(candidate_t *candidate, const sequence_t *sequence, uint64_t n);

/* The same for costs, in microseconds at any size. It does not ask whether the number is below two
 * or a repeat, nor whether one without terms is whole. */
void candidate_outline(candidate_t *candidate, const sequence_t *sequence, uint64_t n);

/* Whether it is a candidate at all: a whole number from 2 up. Any other place is passed over. */
static inline bool candidate_is_valid(const candidate_t *candidate)
{
    return candidate->state == CANDIDATE_VALID;
}

/* Its terms' text, or else the formula with the values put in, such as 1000!+1. Free it. If the
 * place has a value, number_parse reads the same from the text. */
char *candidate_text(const candidate_t *candidate);

/* About log10 of the value, for costs. It is quick, and serves for a place that is no candidate.
 * With terms it is right to 15 digits, and otherwise it is an upper bound. */
double candidate_size(const candidate_t *candidate);

/* These three are false for a place that is no candidate. A factor must lie strictly between 1 and
 * the number. Bound the size of a stranger's factor first. */
bool candidate_exceeds(const candidate_t *candidate, uint64_t other);
bool candidate_has_factor(const candidate_t *candidate, const mpz_t factor);
bool candidate_has_factor_ui(const candidate_t *candidate, uint64_t factor);

/* The calls below need a value: a state of CANDIDATE_VALID, _BELOW_TWO or _REPEAT. */
static inline bool candidate_has_value(const candidate_t *candidate)
{
    return candidate->state != CANDIDATE_NOT_WHOLE && candidate->state != CANDIDATE_TOO_LARGE;
}

void candidate_value(mpz_t value, const candidate_t *candidate);

/* The remainder in [0, p), for any p >= 1. */
uint64_t candidate_mod(const candidate_t *candidate, uint64_t p);

/* The exact count of digits, and log10 to at least three places. They evaluate the number only if
 * it has no terms and its size is in doubt. */
uint64_t candidate_digits(const candidate_t *candidate);
double candidate_log10(const candidate_t *candidate);
