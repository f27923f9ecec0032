/* Between the store and server/trust: gathering a number's evidence, and carrying out the ruling.
 * A number's state is never changed bit by bit, only ruled on anew. */
#pragma once

#include "server/core/coordinator.h"
#include "server/store/numbers.h"

/* A number's failures are counted in points, so that some can weigh more than others. */
#define FAILURE_POINTS 4
#define FAILURE_LIMIT (3 * FAILURE_POINTS) /* at which work is set aside */

/* Saves the ruling with the changes that the caller has made to the row. Credit, blame and events
 * follow. A lease loses the number if that no longer needs what the lease was for. */
void judge_number(coordinator_t *coordinator, number_row_t *number);
void judge_again(coordinator_t *coordinator, int64_t number_id);
