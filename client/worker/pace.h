/* The time that is left of a task, from how fast it has lately gone. All zeros is a start. */
#pragma once

typedef struct {
    double time, fraction;  /* of the latest sample */
    double seconds, gained; /* sums over the samples, the older ones faded */
} pace_t;

/* Notes the fraction done at `now`, by os_awake_clock(). The first sample only sets the start,
 * so a task that resumes half-way does not seem fast. */
void pace_note(pace_t *pace, double now, double fraction);

/* Seconds, or `guess` while too little is known. */
double pace_left(const pace_t *pace, double guess);
