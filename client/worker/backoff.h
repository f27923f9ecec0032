/* When to try again after a failure. Times are those of os_clock(). All zeros means now. */
#pragma once

#define BACKOFF_FIRST_SECONDS 0.25
#define BACKOFF_MAX_SECONDS 600.0

typedef struct {
    double not_before;
    int failures; /* in a row */
} backoff_t;

/* Doubles the wait, up to the maximum, and takes between half and all of it at random, so that the
 * workers of a coordinator that comes back do not all call at once. */
void backoff_fail(backoff_t *backoff, double now);

/* The wait for a coordinator that asks for `seconds`: never less, up to a day, and a little more at
 * random. */
double backoff_obey(double seconds);
