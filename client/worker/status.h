/* A worker's state as JSON, for `curio status`. */
#pragma once

#include "client/worker/identity.h"
#include "client/worker/spool.h"

/* `state` is a few words such as "working". `trouble` is why the coordinator cannot be reached, or
 * NULL. */
json_t *status_describe(const identity_t *identity, const spool_t *spool, const char *state,
                        const char *trouble);

/* The same for a worker that is not running, from its folder. */
json_t *status_of_stopped(const char *folder, err_t *err);
