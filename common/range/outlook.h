/* Whether a candidate could be proved prime, told from its shape alone. */
#pragma once

#include "common/range/candidate.h"

/* Up to this many digits this build proves a prime of any shape. */
unsigned outlook_any_shape_digits(void);

/* Whether a third of N + 1 or of N - 1 is known to split into small primes. */
bool outlook_has_proof_by_shape(const candidate_t *candidate);

/* What the proof would take, on the core of cost.h; or 0 if a find would stay a probable prime. */
double outlook_proof_seconds(const candidate_t *candidate);
