#include "client/worker/hours.h"

#include <ctype.h>
#include <string.h>
#include <time.h>

static bool take(const char **at, const char *word)
{
    *at += strspn(*at, " \t");
    if (strncmp(*at, word, strlen(word)) != 0)
        return false;
    *at += strlen(word);
    return true;
}

/* Reads one or two digits, and returns how many. */
static int take_digits(const char **at, int *value)
{
    int count = 0;
    for (*value = 0; count < 2 && isdigit((unsigned char)**at); count++)
        *value = 10 * *value + (*(*at)++ - '0');
    return count;
}

static bool take_time(const char **at, int *minute_of_day)
{
    int hour, minute = 0;
    take(at, "");
    if (!take_digits(at, &hour) || (take(at, ":") && take_digits(at, &minute) != 2))
        return false;
    *minute_of_day = 60 * hour + minute;
    return minute < 60 && *minute_of_day <= HOURS_MINUTES;
}

static bool take_span(const char **at, hours_t *hours)
{
    int start, end;
    if (!take_time(at, &start) || !(take(at, "-") || take(at, "–") || take(at, "..")) ||
        !take_time(at, &end) || start == end)
        return false;
    if (end < start)
        end += HOURS_MINUTES;
    for (int minute = start; minute < end; minute++)
        hours->closed[minute % HOURS_MINUTES] = false;
    return end > start;
}

bool hours_parse(hours_t *hours, const char *text, err_t *err)
{
    bool always = strcasecmp(text, "always") == 0;
    for (int minute = 0; minute < HOURS_MINUTES; minute++)
        hours->closed[minute] = !always;
    if (always)
        return true;

    const char *at = text;
    bool ok;
    do
        ok = take_span(&at, hours);
    while (ok && take(&at, ","));
    return (ok && !*at) ||
           err_set(err, ERR_INPUT, "'%.60s' is not a span of the day, such as 22:00-07:00", text);
}

bool hours_open_now(const hours_t *hours)
{
    time_t now = time(NULL);
    struct tm local;
    tzset(); /* a laptop changes zones */
    return !localtime_r(&now, &local) || !hours->closed[60 * local.tm_hour + local.tm_min];
}
