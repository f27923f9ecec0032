/* The options that spell a RANGE, for every command that takes one. */
#pragma once

#include "common/base/options.h"
#include "common/range/range.h"

typedef struct {
    const char *form, *formula, *n, *m, *d, *f, *base, *a, *c;
} range_args_t;

/* Fills a range_args_t. */
extern const option_t range_options[];

/* The table of forms and some formulas, as the epilog of --help. */
extern const char range_options_epilog[];

/* Whether any of the options was given. */
bool range_args_given(const range_args_t *args);

/* Initialises and finishes the range. range_clear is due even after a failure. */
bool range_from_args(range_t *range, const range_args_t *args, err_t *err);
