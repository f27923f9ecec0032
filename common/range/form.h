/* The table of forms. A new form is one row in form.c. */
#pragma once

#include "common/base/err.h"
#include "common/range/sequence.h"

#include <stddef.h>

typedef struct range range_t;

/* The parameters that a form may take, beyond n. */
enum {
    FORM_D = 1 << 0,
    FORM_F = 1 << 1,
    FORM_M = 1 << 2,
    FORM_BASE = 1 << 3,
    FORM_A = 1 << 4,
    FORM_C = 1 << 5,
};

typedef struct {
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
