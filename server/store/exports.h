/* A range as a snapshot (common/files/snapshot.h). */
#pragma once

#include "server/store/store.h"

#include <stdatomic.h>
#include <stdio.h>

/* It reads the whole range, so give it a reader on the thread pool. Once `stop` is set it ends
 * early, without the snapshot's last line. */
void store_export(store_t *store, int64_t range_id, bool primes_only, const atomic_bool *stop,
                  FILE *out);
