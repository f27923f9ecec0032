/* The table of forms, which give a range's parameters their meaning. A new form is one row in
 * form.c. */
#pragma once

#include "common/base/err.h"
#include "common/range/sequence.h"

#include <stddef.h>

/* range.h has the calls that build one. */
typedef struct {
    const struct form *form;
    uint64_t n_lo, n_hi; /* both included; n_lo may be 0 */
    uint64_t m;          /* 0 when the form has none, or for `zeros` with m the digits of each d */
    uint64_t base;
    int64_t a;
    int c;      /* of `trinomial` only: see sequence_t for any form's */
    bool by_f;  /* the list holds f, for d = f*(10^(m-1)+1) */
    int64_t *d; /* rising, without repeats */
    size_t d_count;
    unsigned given; /* which parameters have been set */
} range_t;

/* The parameters that a form may take, beyond n. */
enum {
    FORM_D = 1 << 0,
    FORM_F = 1 << 1,
    FORM_M = 1 << 2,
    FORM_BASE = 1 << 3,
    FORM_A = 1 << 4,
    FORM_C = 1 << 5,
};

typedef struct form {
    const char *name;
    const char *formula; /* for people: "10^(2n+m) - d*10^n - 1" */
    unsigned parameters;
    uint64_t base; /* fixed, or the default; 0 when it must be given */

    /* Fills in the form's own defaults and checks its own rules. May be NULL. */
    bool (*complete)(range_t *range, err_t *err);

    /* Fills in what differs from the linear sequence 0*base^n-1. */
    void (*describe)(sequence_t *sequence, const range_t *range, int64_t d);
} form_t;

/* The row at `index`, or NULL past the end. */
const form_t *form_at(size_t index);

/* Ignores letter case. The error lists the names. */
const form_t *form_find(const char *name, err_t *err);
