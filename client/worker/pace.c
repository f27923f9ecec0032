#include "client/worker/pace.h"

#include <math.h>

/* Long enough to smooth over other programs' bursts, but not to hide a lasting change. */
#define MEMORY_SECONDS 120.0

/* Samples come several times a second, so a longer gap is Ctrl-Z or a frozen virtual machine. */
#define MAX_GAP_SECONDS 5.0

#define MIN_SECONDS 1.0

void pace_note(pace_t *pace, double now, double fraction)
{
    double gap = now - pace->time;
    if (pace->time > 0 && gap <= MAX_GAP_SECONDS) {
        double fade = exp(-gap / MEMORY_SECONDS);
        pace->seconds = fade * pace->seconds + gap;
        pace->gained = fade * pace->gained + fmax(0, fraction - pace->fraction);
    }
    pace->time = now;
    pace->fraction = fraction;
}

double pace_left(const pace_t *pace, double guess)
{
    if (pace->seconds < MIN_SECONDS || pace->gained <= 0)
        return guess;
    return (1 - pace->fraction) * pace->seconds / pace->gained;
}
