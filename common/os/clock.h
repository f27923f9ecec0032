/* Clocks, in seconds since some fixed moment. None jumps when the date is set. */
#pragma once

double os_clock(void);        /* runs on through a suspend: for deadlines */
double os_awake_clock(void);  /* stands still in a suspend: for speeds and the time left */
double os_thread_clock(void); /* the processor's time that the calling thread has used */
