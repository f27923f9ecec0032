/* A range of candidates: a form, its parameters, a list of d, and n from n_lo to n_hi.
 *
 * The command line, JSON and the database all build one in the same way: range_init, range_set for
 * each parameter as text, then range_finish. A candidate is a pair (d, n), where d is one of the
 * range's list: an f under --f, and 1 for a form that has no d. */
#pragma once

#include "common/number/number.h"
#include "common/range/form.h"

#define RANGE_MAX_D_COUNT 10000
#define RANGE_MAX_VALUE INT64_C(1000000000000000000) /* for |d|, a and the base */

/* "form", "n", "m", "d", "f", "base", "a", "c", then NULL. */
extern const char *const RANGE_PARAMETERS[];

void range_init(range_t *range);
void range_clear(range_t *range);

/* `copy` must not hold a range yet. */
void range_copy(range_t *copy, const range_t *range);

/* Sets one of RANGE_PARAMETERS, in any order. "n" is LO..HI or one value; "d" and "f" are lists
 * such as 1,2,4..8. */
bool range_set(range_t *range, const char *name, const char *value, err_t *err);

/* Fills in the defaults, and checks the form's rules and the limits. The calls below need this. */
bool range_finish(range_t *range, err_t *err);

/* The text that range_set takes for a parameter, or NULL when the range has none. Free it. */
char *range_get(const range_t *range, const char *name);

/* The whole range as options, "--form nines --n 3..2000 --m 1 --d 1,2,4,5,7,8". Free it. */
char *range_text(const range_t *range);

/* Reads what range_text wrote into a fresh range, and finishes it. A failure leaves it empty. */
bool range_parse(range_t *range, const char *text, err_t *err);

/* The count of pairs (d, n). */
uint64_t range_size(const range_t *range);

/* The place of d in the list, or -1. */
ptrdiff_t range_d_index(const range_t *range, int64_t d);

void range_sequence(sequence_t *sequence, const range_t *range, int64_t d);

/* A candidate's canonical terms, from which sparse.h gives its value, text, digits and
 * remainders. At the smallest n it can be below 2, as 2^1-1 is: see below. */
void range_candidate(sparse_t *number, const range_t *range, int64_t d, uint64_t n);

/* Whether a candidate needs no test, being below 2 or having an algebraic factor. */
bool range_is_trivial(const range_t *range, int64_t d, uint64_t n);

/* Whether the canonical `number` is a candidate of the range, and if so which. Where the range
 * holds it twice (d = 1 and d = 2 in base 2), it always gives the same pair. */
bool range_locate(const range_t *range, const sparse_t *number, int64_t *d, uint64_t *n);
