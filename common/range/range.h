/* A range of candidates: a formula, some rows, and n from n_lo to n_hi.
 *
 * The formula is the user's, or that of a named form. A row is one choice of its other variables:
 * d, m and the base. The rows are in order of base, then of m, then of d. Under --f, d stands for
 * f, and a formula without d has d = 1. A place is a row and an n.
 *
 * The command line, JSON and the database all build a range in the same way: range_init, range_set
 * for each parameter as text, then range_finish. */
#pragma once

#include "common/number/number.h"
#include "common/range/candidate.h"
#include "common/range/form.h"

#define RANGE_MAX_ROWS 10000
#define RANGE_MAX_VALUE INT64_C(1000000000000000000) /* for |d|, a and the base */
#define RANGE_MAX_N UINT64_C(1000000000000000)
#define RANGE_MAX_SIZE UINT64_C(10000000000000) /* places */

/* "form", "formula", "n", "m", "d", "f", "base", "a", "c", then NULL. */
extern const char *const RANGE_PARAMETERS[];

typedef struct range_body range_body_t;

/* A plain copy borrows the rows, and may narrow its own n. */
typedef struct {
    const form_t *form;     /* &FORM_OF_FORMULA under --formula */
    uint64_t n_lo, n_hi;    /* both included; n_lo may be 0 */
    const sequence_t *rows; /* each with its d, m and base in `values` */
    size_t row_count;
    sequence_kind_t kind; /* of every row, or else GENERAL. Rows of one kind can differ in base */
    bool by_f;
    unsigned varying;   /* FORM_D, FORM_M and FORM_BASE, for each that has several values */
    unsigned given;     /* which parameters have been set */
    range_body_t *body; /* shared by the copies */
} range_t;

void range_init(range_t *range);
void range_clear(range_t *range);

/* Of a finished range, in no time. `copy` must not hold a range yet. */
void range_copy(range_t *copy, const range_t *range);

/* Sets one of RANGE_PARAMETERS, in any order. "n" is LO..HI or one value; "d", "f", "m" and "base"
 * are lists such as 1,2,4..8. */
bool range_set(range_t *range, const char *name, const char *value, err_t *err);

/* Fills in the defaults, reads the formula, makes the rows and checks the limits, in about a
 * microsecond for each row. The calls below need this. A formula without n needs no --n. */
bool range_finish(range_t *range, err_t *err);

/* The text that range_set takes for a parameter, or NULL when the range has none. Free it. */
char *range_get(const range_t *range, const char *name);

/* The whole range as options, "--form nines --n 3..2000 --m 1 --d 1,2,4,5,7,8". Free it. */
char *range_text(const range_t *range);

/* Reads what range_text wrote into a fresh range, and finishes it. A failure leaves it empty. */
bool range_parse(range_t *range, const char *text, err_t *err);

/* Some of the rows, borrowed. The text of such a part lists each value that its rows have, and so
 * reads back as more rows if the part starts or ends within one of several m or bases. */
range_t range_part(const range_t *range, size_t first_row, size_t row_count);

/* Whether the first release can read the range's text. */
bool range_is_released(const range_t *range);

/* The name that a worker must list to be given the range: its form's, but "formula" for a released
 * form with a list that the release does not take. */
const char *range_worker_form(const range_t *range);

/* The count of places. */
static inline uint64_t range_size(const range_t *range)
{
    return range->row_count * (range->n_hi - range->n_lo + 1);
}

static inline int64_t range_d(const range_t *range, size_t row)
{
    return range->rows[row].values.d;
}

/* The row with this d, m and b, or -1. An m or b that does not vary is ignored. */
ptrdiff_t range_find_row(const range_t *range, const expr_values_t *values);

/* The row with this d, and the first m and base; or -1. */
ptrdiff_t range_find_d(const range_t *range, int64_t d);

static inline void range_candidate(candidate_t *candidate, const range_t *range, size_t row,
                                   uint64_t n)
{
    candidate_init(candidate, &range->rows[row], n);
}

/* Whether a place needs no test, being no candidate or having an algebraic factor. */
bool range_is_trivial(const range_t *range, size_t row, uint64_t n);
