/* Settling a number without a test: by a small factor, or by one that its shape gives away. */
#pragma once

#include "common/base/err.h"
#include "common/number/number.h"
#include "common/number/result.h"
#include "common/primality/task.h"

/* Numbers of at most this many bits are always settled, primes too. */
#define TRIAL_COMPLETE_BITS 32

/* Each leaves `result` as it is unless it settles N, which must be at least 2. */

/* Divides by the primes up to a limit that grows with the cost of a test. Fails only if stopped. */
bool trial_divide(result_t *result, const number_t *number, const task_t *task, err_t *err);

void trial_algebraic(result_t *result, const number_t *number);
