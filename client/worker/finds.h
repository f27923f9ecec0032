/* Announces each find on standard output, and adds it to a file of the volunteer's own. */
#pragma once

#include "client/worker/spool.h"

/* Looks at the results that are new since the last call. *listed starts as NULL, gets a key for
 * each number in the file, and is the caller's to release. */
void finds_announce(json_t **listed, const char *path, const spool_t *spool);
