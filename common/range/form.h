/* The table of forms. A new form is one row in form.c: a name, a formula, and its defaults. */
#pragma once

#include "common/range/list.h"

/* The parameters that a form may take, beyond n. */
enum {
    FORM_D = 1 << 0,
    FORM_F = 1 << 1,
    FORM_M = 1 << 2,
    FORM_BASE = 1 << 3,
    FORM_A = 1 << 4,
    FORM_C = 1 << 5,
};

typedef struct form form_t;

/* What was given for a form's parameters. */
typedef struct {
    const form_t *form;
    list_of_values_t d, m, base; /* empty if they were not given */
    bool by_f;                   /* the list d holds f */
    int64_t a;                   /* 0 if it was not given */
    int c;                       /* likewise */
} form_args_t;

struct form {
    const char *name;
    const char *formula; /* as people write it: "10^(2n+m) - d*10^n - 1" */
    unsigned parameters;
    uint64_t base; /* the default, or 0 */

    /* Fills in the form's own defaults and checks its own rules. May be NULL. */
    bool (*complete)(form_args_t *args, err_t *err);

    const char *formula_by_f; /* under --f, with d standing for f */
    bool has_base_list;
    bool is_released; /* every worker knows it, with one m and one base */
};

/* The form of a range that is given by --formula. It has no formula, and is not in the table. */
extern const form_t FORM_OF_FORMULA;

/* The row at `index`, or NULL past the end. */
const form_t *form_at(size_t index);

/* Ignores letter case. The error lists the names. */
const form_t *form_find(const char *name, err_t *err);

/* The m of `zeros` when none is given: the digits of d. */
int64_t form_middle_length(int64_t d);
