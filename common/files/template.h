/* A range's formula as the template of an ABC or ABCD file. For this folder only. */
#pragma once

#include "common/range/range.h"

#define TEMPLATE_MAX_COLUMNS 3

typedef struct {
    char *text;                             /* free it */
    char letters[TEMPLATE_MAX_COLUMNS + 1]; /* what each column holds: see template_values */
    int signed_column;                      /* whose values bring their own + or -; or -1 */
    int64_t d_offset;                       /* is added to d in its column */
} template_t;

/* PFGW holds the values of an ABCD file without signs, so that format must pass false. */
template_t template_of_range(const range_t *range, bool may_sign);

/* Fills in the columns for one place, and counts them. */
int template_values(int64_t values[TEMPLATE_MAX_COLUMNS], const template_t *template,
                    const sequence_t *row, uint64_t n);

/* 1 or -1 for n*b^n+-1, n!+-1 and n#+-1, which mtsieve knows in only one spelling. Otherwise 0. */
int template_mtsieve_sign(const sequence_t *row);
