/* Spans and lists of integers, to and from text: 3..2000, and 1,2,4..8. */
#pragma once

#include "common/base/err.h"

#include <stddef.h>
#include <stdint.h>

typedef struct {
    int64_t lo, hi;
} list_span_t;

/* All zeros is an empty list. */
typedef struct {
    int64_t *items; /* rising, without repeats. Free it */
    size_t count;
} list_of_values_t;

/* These three may change `text`, and refuse a value outside `allowed`. */
bool list_read_one(int64_t *value, char *text, list_span_t allowed, err_t *err);
bool list_read_span(list_span_t *span, char *text, list_span_t allowed, err_t *err);
bool list_read(list_of_values_t *list, char *text, list_span_t allowed, size_t most, err_t *err);

/* Puts items that were filled in by hand in order, and drops repeats. There must be one. */
void list_sort(list_of_values_t *list);

/* Three values in a row, or more, are written as a span. Free it. */
char *list_text(const list_of_values_t *list);
