/* What the commands that compute in the foreground share: a folder, and the time left. */
#pragma once

#include "client/worker/pace.h"
#include "common/base/err.h"

/* Sets *dir to `given`, which must then be writable, or else to the default folder. If that one is
 * unusable, *dir is NULL and a warning has been logged. Free it. */
bool foreground_folder(char **dir, const char *given, err_t *err);

/* All zeros starts a meter. */
typedef struct {
    pace_t pace;
    double started, logged;
} meter_t;

/* Shows "WHAT: 12.3%, 5 min left": redrawn on a terminal, and otherwise logged ever less often. */
void meter_show(meter_t *meter, double fraction, const char *what, ...) PRINTF_LIKE(3, 4);
