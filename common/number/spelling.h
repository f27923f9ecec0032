/* Expressions as people type and paste them. */
#pragma once

#include "common/base/err.h"

/* The UTF-8 `source` in plain ASCII: each sign in its one spelling, superscripts after a ^, and no
 * spaces but one between two numbers. Free it. Refuses a character that it does not know. */
char *spelling_plain(const char *source, err_t *err);
