/* A range's estimate, as `range add --dry-run` prints it and the coordinator sends it. */
#pragma once

#include "common/range/range.h"

#include <jansson.h>

#define ESTIMATE_DAY_SECONDS 86400

/* The Estimate of schema/openapi.yaml. */
json_t *estimate_json(const range_t *range);
