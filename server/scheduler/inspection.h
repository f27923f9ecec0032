/* Shows that nothing has fallen through. It lists each range's candidates afresh, finds the tiny
 * and algebraic factors again, tries every stored factor, and looks for the accepted result behind
 * every other verdict. It believes no running total. */
#pragma once

#include "common/base/err.h"

#include <jansson.h>
#include <stdatomic.h>

/* {ok, problems, ranges}, for one range or, with 0, for all. It is slow, and may run on any thread
 * while the database is in use. `stop` may be NULL. */
json_t *inspection_run(const char *database, int64_t range_id, const atomic_bool *stop, err_t *err);
