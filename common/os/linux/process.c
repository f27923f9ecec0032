/* The part of process.h that only Linux has: its priorities, and systemd. */
#include "common/os/process.h"

#include "common/os/file.h"

#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <unistd.h>

bool os_lowest_priority(void)
{
    /* The lowest level of the best-effort class, as in ioprio_set(2). The idle class could hold a
     * checkpoint back for as long as another program used the disk. */
    enum {
        IOPRIO_WHO_PROCESS = 1,
        IOPRIO_LOWEST = 2 << 13 | 7
    };
    /* A sandbox may refuse any of these. */
    /* Under SCHED_IDLE a busy machine would keep the process from even exiting for seconds. */
    sched_setscheduler(0, SCHED_BATCH, &(struct sched_param){0});
    syscall(SYS_ioprio_set, IOPRIO_WHO_PROCESS, 0, IOPRIO_LOWEST);
    return setpriority(PRIO_PROCESS, 0, 19) == 0;
}

void os_lower_priority(void)
{
    setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + 10);
}

/* The protocol of sd_notify(3) is one datagram, which is not worth linking libsystemd for. */
void os_notify(const char *state)
{
    const char *path = getenv("NOTIFY_SOCKET");
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    size_t length = path ? strlen(path) : 0;
    if (length == 0 || length >= sizeof address.sun_path)
        return;
    memcpy(address.sun_path, path, length);
    if (*path == '@') /* an abstract name */
        address.sun_path[0] = '\0';
    int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (fd < 0)
        return;
    sendto(fd, state, strlen(state), MSG_NOSIGNAL, (const struct sockaddr *)&address,
           (socklen_t)(offsetof(struct sockaddr_un, sun_path) + length));
    close(fd);
}

bool os_logs_to_journal(void)
{
    /* The variable is inherited even where the stream is not, so it names the stream's file. */
    const char *journal = getenv("JOURNAL_STREAM");
    os_status_t status = os_file_status(STDERR_FILENO);
    char ours[48];
    snprintf(ours, sizeof ours, "%ju:%ju", (uintmax_t)status.device, (uintmax_t)status.inode);
    return journal && status.exists && strcmp(journal, ours) == 0;
}
