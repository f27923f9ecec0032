/* Values as people write them in options and settings. A failure is an ERR_INPUT that quotes the
 * text and says what was expected. */
#pragma once

#include "common/base/err.h"

#include <stdint.h>

/* yes, true, on or 1; no, false, off or 0; in any letter case. */
bool value_parse_flag(bool *value, const char *text, err_t *err);

/* A whole number, read exactly: 1500, 1_500, 1.5e3, 2^62. */
bool value_parse_count(uint64_t *value, const char *text, err_t *err);

/* A count that may have a sign. */
bool value_parse_integer(int64_t *value, const char *text, err_t *err);

/* A finite decimal number: 0.05, 5e-2, 5%. */
bool value_parse_real(double *value, const char *text, err_t *err);

/* 90, 250ms, 90s, 1.5h, 2 days, 1h30m. A bare number is in seconds. */
bool value_parse_duration(double *seconds, const char *text, err_t *err);

/* 4096, 512K, 64MB, 1.5GiB. Every unit is a power of 1024, and a bare number is in bytes. */
bool value_parse_size(uint64_t *bytes, const char *text, err_t *err);

/* The index of the text in `choices`, which ends with NULL. Letter case is ignored. */
bool value_parse_choice(int *index, const char *text, const char *const *choices, err_t *err);

typedef struct {
    char text[32];
} value_text_t;

/* For people, in its two largest units: "0.42 s", "12 s", "3 min 20 s", "5 h 2 min", "12 d 4 h". */
value_text_t value_format_duration(double seconds);
