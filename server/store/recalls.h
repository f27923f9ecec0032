/* Orders to go through many results again, which are carried out a few at a time. */
#pragma once

#include "server/store/store.h"

#include <stddef.h>

/* The results so far of one volunteer, worker, version or range. */
typedef struct {
    int64_t volunteer_id, worker_id, range_id;
    const char *version;
    bool withdraws;     /* them; otherwise their numbers are only ruled on again */
    bool despite_proof; /* even those whose proofs have checked */
} recall_t;

void store_add_recall(store_t *store, const recall_t *recall);
bool store_recall_pending(store_t *store);

/* Moves the oldest recall on. Gives up to `most` of its results, and whether to withdraw them. */
size_t store_recall_some(store_t *store, int64_t *ids, size_t most, bool *withdraws);
