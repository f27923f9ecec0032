#include "client/cli/foreground.h"

#include "common/base/durable.h"
#include "common/base/log.h"
#include "common/base/settings.h"
#include "common/base/value.h"
#include "common/os/clock.h"
#include "common/os/file.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>

/* Without a terminal, lines come after 1, 2, 4, ... seconds, and at least this often. */
#define FIRST_LOG_SECONDS 1.0
#define MOST_LOG_SECONDS 300.0

bool foreground_folder(char **dir, const char *given, err_t *err)
{
    *dir = settings_folder(given, OS_FOLDER_STATE, err);
    if (*dir && durable_make_folder(*dir, err) &&
        (os_access(*dir, W_OK | X_OK) || err_errno(err, "cannot write in %s", *dir)))
        return true;
    free(*dir);
    *dir = NULL;
    if (!given)
        log_warning("%s; going on without checkpoints", err->message);
    return !given;
}

static bool log_is_due(meter_t *meter, double now)
{
    double gap = fmin(fmax(meter->logged - meter->started, FIRST_LOG_SECONDS), MOST_LOG_SECONDS);
    if (now < meter->logged + gap)
        return false;
    meter->logged = now;
    return true;
}

void meter_show(meter_t *meter, double fraction, const char *what, ...)
{
    double now = os_awake_clock();
    if (meter->started == 0)
        meter->started = meter->logged = now;
    if (fraction < meter->pace.fraction)
        meter->pace = (pace_t){0};
    pace_note(&meter->pace, now, fraction);
    double left = pace_left(&meter->pace, -1);
    if (left < 0 || !(log_is_terminal() || log_is_due(meter, now)))
        return;

    char text[256];
    va_list args;
    va_start(args, what);
    (void)vsnprintf(text, sizeof text, what, args);
    va_end(args);
    if (log_is_terminal())
        log_progress("%s: %.1f%%, %s left", text, 100 * fraction, value_format_duration(left).text);
    else
        log_info("%s: %.1f%%, %s left", text, 100 * fraction, value_format_duration(left).text);
}
