/* An assigned range reserves its numbers from the open ranges that overlap it, however they spell
 * them. Its bands may not reach that far yet, so a number is looked for in its formula too. This is
 * done as each is about to be handed out, and remembered, so it costs nothing ahead of time. */
#pragma once

#include "server/store/queues.h"

/* The assigned ranges that have bands to come, as parsed when the store gave `mark`. Zero it first.
 */
typedef struct {
    char *mark;
    size_t count;
    struct assigned_range *ranges;
} reservations_t;

void reservations_clear(reservations_t *reservations);

/* Takes those of a batch that are reserved out of this range's queues, and returns how many. */
size_t reservations_withhold(reservations_t *reservations, store_t *store, int64_t range_id,
                             const batch_t *batch);
