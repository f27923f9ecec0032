#include "client/worker/control.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

/* Longer than a worker takes to hand its work back. */
#define PATIENCE_SECONDS 60

const char *const order_names[ORDER_COUNT] = {"status", "pause",     "resume",
                                              "finish", "hand-back", "stop"};

static bool attach(int fd, const char *path, bool bound)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "%s", path);
    if (!bound)
        return connect(fd, (struct sockaddr *)&address, sizeof address) == 0;
    unlink(path); /* the holder of the folder's lock may replace what a crash has left */
    return bind(fd, (struct sockaddr *)&address, sizeof address) == 0;
}

/* A socket's address holds about 100 bytes, so a longer path is reached from inside its folder. */
static bool attach_in(int fd, const char *folder, bool bound)
{
    char path[sizeof((struct sockaddr_un){0}).sun_path];
    if ((size_t)snprintf(path, sizeof path, "%s/" CONTROL_SOCKET, folder) < sizeof path)
        return attach(fd, path, bound);
    int here = open(".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (here < 0)
        return false;
    bool ok = chdir(folder) == 0 && attach(fd, CONTROL_SOCKET, bound);
    int cause = errno;
    ok = fchdir(here) == 0 && ok;
    close(here);
    errno = cause;
    return ok;
}

int control_socket(const char *folder, bool bound)
{
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fd < 0 || attach_in(fd, folder, bound))
        return fd;
    int cause = errno;
    close(fd);
    errno = cause;
    return -1;
}

bool control_order(json_t **status, const char *folder, order_t order, err_t *err)
{
    *status = NULL;
    int fd = control_socket(folder, false);
    if (fd < 0)
        return errno == ENOENT || errno == ECONNREFUSED ||
               err_errno(err, "cannot reach the worker in %s", folder);
    struct timeval patience = {.tv_sec = PATIENCE_SECONDS};
    setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);

    char line[16];
    int length = snprintf(line, sizeof line, "%s\n", order_names[order]);
    FILE *answer = fdopen(fd, "r");
    if (answer && send(fd, line, (size_t)length, MSG_NOSIGNAL) == length)
        *status = json_loadf(answer, 0, NULL); /* which reads on until the worker hangs up */
    bool timed_out = answer && ferror(answer) && errno == EAGAIN;
    if (answer)
        fclose(answer);
    else
        close(fd);
    if (!timed_out)
        return true; /* with no answer, the worker was just ending */
    json_decref(*status);
    *status = NULL;
    return err_set(err, ERR_SYSTEM, "the worker in %s does not answer", folder);
}
