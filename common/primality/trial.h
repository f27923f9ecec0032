/* Settling a number without a test: by a small factor, or by one that its shape gives away. */
#pragma once

#include "common/base/err.h"
#include "common/number/number.h"
#include "common/number/result.h"
#include "common/primality/task.h"

/* Whether N is under 2^32, so that division always settles it, as a prime too. */
bool trial_is_complete(const number_t *number);

/* Each leaves `result` as it is unless it settles N, which must be at least 2. */

/* Divides by the primes up to a limit that grows with the cost of a test, leaving out most of those
 * up to `sieved_to`, which may be 0. Fails only if stopped. */
bool trial_divide(result_t *result, const number_t *number, uint64_t sieved_to, const task_t *task,
                  err_t *err);

void trial_algebraic(result_t *result, const number_t *number);
