#include "tests/faults/disk.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdio_ext.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(name) *)dlsym(RTLD_NEXT, #name))

static struct {
    const char *prefix;
    long at;
    fault_mode_t mode;
    atomic_long calls;
    const char *struck_file; /* made when a fault strikes */
    const char *full_file;   /* the disk is full while this exists */
} fault;

void disk_fault_set(const char *prefix, long n, fault_mode_t mode)
{
    fault.prefix = prefix;
    fault.at = n;
    fault.mode = mode;
    fault.calls = 0;
}

bool disk_fault_struck(void)
{
    return fault.at > 0 && fault.calls >= fault.at;
}

__attribute__((constructor)) static void read_environment(void)
{
    const char *at = getenv("CURIO_FAULT_AT");
    const char *mode = getenv("CURIO_FAULT_MODE");
    disk_fault_set(getenv("CURIO_FAULT_PREFIX"), at ? strtol(at, NULL, 10) : 0,
                   mode ? (fault_mode_t)strtol(mode, NULL, 10) : FAULT_ONCE);
    fault.struck_file = getenv("CURIO_FAULT_STRUCK");
    fault.full_file = getenv("CURIO_FAULT_FULL");
}

static bool fails_on_path(const char *path)
{
    if (!fault.prefix || strncmp(path, fault.prefix, strlen(fault.prefix)) != 0)
        return false;
    long call = ++fault.calls;
    return call == fault.at || (fault.mode == FAULT_FULL && disk_fault_struck()) ||
           (fault.full_file && access(fault.full_file, F_OK) == 0);
}

static bool fails_on(int fd)
{
    int saved = errno;
    char link[32];
    char path[PATH_MAX] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    bool fails = fault.prefix && readlink(link, path, sizeof path - 1) > 0 && fails_on_path(path);
    errno = saved;
    return fails;
}

static int strike(void)
{
    if (fault.struck_file)
        close(open(fault.struck_file, O_WRONLY | O_CREAT | O_CLOEXEC, 0600));
    if (fault.mode == FAULT_KILL)
        kill(getpid(), SIGKILL);
    errno = fault.mode == FAULT_ONCE && fault.at > 0 ? EIO : ENOSPC;
    return -1;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */

ssize_t write(int fd, const void *data, size_t size)
{
    bool fails = fails_on(fd);
    ssize_t written = REAL(write)(fd, data, fails ? size / 2 : size);
    return fails ? strike() : written;
}

ssize_t pwrite64(int fd, const void *data, size_t size, off64_t offset)
{
    bool fails = fails_on(fd);
    ssize_t written = REAL(pwrite64)(fd, data, fails ? size / 2 : size, offset);
    return fails ? strike() : written;
}

/* The C library's own calls of write() cannot be replaced, so a stream fails when it is flushed. */
int fflush(FILE *stream)
{
    if (!stream || !fails_on(fileno(stream)))
        return REAL(fflush)(stream);
    off_t lost = (off_t)(__fpending(stream) + 1) / 2;
    REAL(fflush)(stream);
    if (ftruncate(fileno(stream), ftello(stream) - lost) != 0)
        abort();
    return strike();
}

int fsync(int fd)
{
    return fails_on(fd) ? strike() : REAL(fsync)(fd);
}

int fdatasync(int fd)
{
    return fails_on(fd) ? strike() : REAL(fdatasync)(fd);
}

int rename(const char *from, const char *to)
{
    return fails_on_path(to) ? strike() : REAL(rename)(from, to);
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
