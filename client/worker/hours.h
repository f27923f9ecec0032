/* The hours of the day in which the worker may compute. */
#pragma once

#include "common/base/err.h"

#define HOURS_MINUTES (24 * 60)

/* All zeros allows the whole day. */
typedef struct {
    bool closed[HOURS_MINUTES];
} hours_t;

/* Reads spans such as "22:00-07:00" or "0-8,18-24", or "always". A span leaves out its end. */
bool hours_parse(hours_t *hours, const char *text, err_t *err);

/* Whether the local time is inside one of the spans. */
bool hours_open_now(const hours_t *hours);
