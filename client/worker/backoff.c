#include "client/worker/backoff.h"

#include <math.h>
#include <sodium.h>

/* A coordinator cannot silence a worker for longer with one answer. */
#define MAX_OBEYED_SECONDS 86400.0

/* In [0, 1). */
static double chance(void)
{
    return ldexp(randombytes_random(), -32);
}

void backoff_fail(backoff_t *backoff, double now)
{
    double wait = fmin(ldexp(BACKOFF_FIRST_SECONDS, backoff->failures), BACKOFF_MAX_SECONDS);
    backoff->not_before = now + wait * (1 + chance()) / 2;
    backoff->failures++;
}

double backoff_obey(double seconds)
{
    return fmin(seconds, MAX_OBEYED_SECONDS) * (1 + chance() / 4);
}
