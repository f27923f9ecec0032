/* Preloaded into a program, this moves its clocks. The file that $CURIO_CLOCK_FILE names holds two
 * numbers of seconds: by how much the date has been set, and for how long the machine has been
 * suspended. A suspend moves the date and CLOCK_BOOTTIME, and leaves CLOCK_MONOTONIC alone. */
#include <fcntl.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

static long offset_of(clockid_t clock)
{
    const char *path = getenv("CURIO_CLOCK_FILE");
    if (!path || (clock != CLOCK_REALTIME && clock != CLOCK_BOOTTIME))
        return 0;
    char text[64] = "", *rest;
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return 0;
    ssize_t size = read(fd, text, sizeof text - 1);
    close(fd);
    long set = strtol(text, &rest, 10), suspended = strtol(rest, NULL, 10);
    return size <= 0 ? 0 : suspended + (clock == CLOCK_REALTIME ? set : 0);
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's names are reserved */
int clock_gettime(clockid_t clock, struct timespec *now)
{
    int status = (int)syscall(SYS_clock_gettime, clock, now);
    now->tv_sec += offset_of(clock);
    return status;
}

int gettimeofday(struct timeval *now, void *zone)
{
    (void)zone;
    struct timespec exact;
    int status = clock_gettime(CLOCK_REALTIME, &exact);
    *now = (struct timeval){exact.tv_sec, exact.tv_nsec / 1000};
    return status;
}

time_t time(time_t *copy)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    if (copy)
        *copy = now.tv_sec;
    return now.tv_sec;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
