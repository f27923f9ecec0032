/* A worker's state as JSON, for `curio status`. */
#pragma once

#include "client/worker/identity.h"
#include "client/worker/spool.h"

/* `state` is a few words such as "working". `trouble` is that with the coordinator, if any. */
json_t *status_describe(const identity_t *identity, const spool_t *spool, const char *state,
                        const err_t *trouble);

/* The same for a worker that is not running, from its folder. */
json_t *status_of_stopped(const char *folder, err_t *err);
