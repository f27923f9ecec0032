/* What a check of the database found: {ok, problems, ranges}. Both programs show it. */
#pragma once

#include "common/base/err.h"

#include <jansson.h>

/* Prints a line for each problem, or one to say that there is none. */
void findings_print(const json_t *findings);

bool findings_are_sound(const json_t *findings, err_t *err);
