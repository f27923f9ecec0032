/* The process's dealings with the kernel and with systemd. */
#include "common/base/system.h"

#include "common/base/memory.h"

#include <inttypes.h>
#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <time.h>
#include <unistd.h>
#include <uv.h>

bool system_lowest_priority(void)
{
    /* The lowest level of the best-effort class, as in ioprio_set(2). The idle class could hold a
     * checkpoint back for as long as another program used the disk. */
    enum {
        IOPRIO_WHO_PROCESS = 1,
        IOPRIO_LOWEST = 2 << 13 | 7
    };
    /* Each is a courtesy that a sandbox may refuse. */
    /* Under SCHED_IDLE a busy machine would keep the process from even exiting for seconds. */
    sched_setscheduler(0, SCHED_BATCH, &(struct sched_param){0});
    syscall(SYS_ioprio_set, IOPRIO_WHO_PROCESS, 0, IOPRIO_LOWEST);
    return setpriority(PRIO_PROCESS, 0, 19) == 0;
}

void system_lower_priority(void)
{
    setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + 10);
}

char *system_sibling_program(const char *name, err_t *err)
{
    char self[PATH_MAX];
    size_t size = sizeof self;
    int status = uv_exepath(self, &size);
    const char *slash = status == 0 ? strrchr(self, '/') : NULL;
    if (!slash) {
        err_set(err, ERR_SYSTEM, "cannot find %s without /proc: %s", name, uv_strerror(status));
        return NULL;
    }
    char *path = mem_printf("%.*s/%s", (int)(slash - self), self, name);
    if (access(path, X_OK) == 0)
        return path;
    err_errno(err, "cannot run %s", path);
    free(path);
    return NULL;
}

static double read_clock(clockid_t clock)
{
    struct timespec now = {0};
    clock_gettime(clock, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

double system_clock(void)
{
    return read_clock(CLOCK_BOOTTIME);
}

double system_awake_clock(void)
{
    return read_clock(CLOCK_MONOTONIC);
}

double system_thread_clock(void)
{
    return read_clock(CLOCK_THREAD_CPUTIME_ID);
}

void system_advise_huge_pages(void *block, size_t size)
{
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    size_t skipped = (page - (uintptr_t)block % page) % page;
    if (size >= skipped + page)
        madvise((char *)block + skipped, (size - skipped) / page * page, MADV_HUGEPAGE);
}

char *system_folder(system_folder_t folder, err_t *err)
{
    bool config = folder == SYSTEM_FOLDER_CONFIG;
    const char *variable = config ? "XDG_CONFIG_HOME" : "XDG_STATE_HOME";
    const char *base = getenv(variable);
    if (base && *base == '/') /* the specification says to ignore a relative path */
        return mem_printf("%s/curio", base);
    char home[PATH_MAX];
    size_t size = sizeof home;
    if (uv_os_homedir(home, &size) == 0 && size > 0)
        return mem_printf("%s/%s/curio", home, config ? ".config" : ".local/state");
    err_set(err, ERR_SYSTEM, "there is no home folder; set HOME or %s", variable);
    return NULL;
}

/* The protocol of sd_notify(3) is one datagram, which is not worth linking libsystemd for. */
void system_notify(const char *state)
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

bool system_logs_to_journal(void)
{
    /* The variable is inherited even where the stream is not, so it names the stream's file. */
    const char *journal = getenv("JOURNAL_STREAM");
    struct stat status;
    if (!journal || fstat(STDERR_FILENO, &status) != 0)
        return false;
    char ours[48];
    snprintf(ours, sizeof ours, "%ju:%ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
    return strcmp(journal, ours) == 0;
}
