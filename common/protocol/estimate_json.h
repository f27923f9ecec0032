/* A range's estimate, as `range add --dry-run` prints it and the coordinator sends it. */
#pragma once

#include "common/range/range.h"

#include <jansson.h>

/* {candidates, survivors, depth, core_days, primes} */
json_t *estimate_json(const range_t *range);
