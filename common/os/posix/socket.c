#include "common/os/socket.h"

#include "common/os/file.h"

#include <errno.h>
#include <netdb.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

static int listen_on(const struct addrinfo *info)
{
    int yes = 1;
    int listener = socket(info->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (listener >= 0 && setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes) == 0 &&
        bind(listener, info->ai_addr, info->ai_addrlen) == 0 && listen(listener, SOMAXCONN) == 0)
        return listener;
    os_close(listener);
    return -1;
}

int os_listen(char host[OS_NAME_SIZE], char port[OS_NAME_SIZE], const char **cause)
{
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV}, *found;
    int status = getaddrinfo(host, port, &hints, &found);
    int listener = status == 0 ? listen_on(found) : -1;
    *cause = status == 0 ? strerror(errno) : gai_strerror(status);
    if (listener >= 0 && getsockname(listener, found->ai_addr, &found->ai_addrlen) == 0)
        getnameinfo(found->ai_addr, found->ai_addrlen, host, OS_NAME_SIZE, port, OS_NAME_SIZE,
                    NI_NUMERICHOST | NI_NUMERICSERV);
    if (status == 0)
        freeaddrinfo(found);
    return listener;
}

void os_socket_address(uint8_t bytes[16], const void *address)
{
    if (((const struct sockaddr *)address)->sa_family == AF_INET6)
        memcpy(bytes, &((const struct sockaddr_in6 *)address)->sin6_addr, 16);
    else
        memcpy(bytes + 12, &((const struct sockaddr_in *)address)->sin_addr, 4);
}

bool os_has_hung_up(int socket)
{
    char byte;
    ssize_t got = recv(socket, &byte, 1, MSG_PEEK | MSG_DONTWAIT);
    return got == 0 || (got < 0 && errno != EAGAIN && errno != EINTR);
}

void os_hang_up(int socket)
{
    shutdown(socket, SHUT_RDWR);
}

static bool attach(int fd, const char *path, bool bound)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "%s", path);
    if (!bound)
        return connect(fd, (struct sockaddr *)&address, sizeof address) == 0;
    unlink(path);
    return bind(fd, (struct sockaddr *)&address, sizeof address) == 0;
}

/* A socket's address holds about 100 bytes, and uv_pipe_bind would cut a longer path short. So such
 * a path is reached from inside its folder. */
static bool attach_in(int fd, const char *folder, const char *name, bool bound)
{
    char path[sizeof((struct sockaddr_un){0}).sun_path];
    if ((size_t)snprintf(path, sizeof path, "%s/%s", folder, name) < sizeof path)
        return attach(fd, path, bound);
    int here = os_open(".", O_RDONLY | O_DIRECTORY, 0);
    if (here < 0)
        return false;
    bool ok = chdir(folder) == 0 && attach(fd, name, bound);
    ok = fchdir(here) == 0 && ok;
    os_close(here);
    return ok;
}

int os_channel(const char *folder, const char *name, bool bound)
{
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fd < 0 || attach_in(fd, folder, name, bound))
        return fd;
    os_close(fd);
    return -1;
}

bool os_channel_send(int channel, const char *text, int patience_seconds)
{
    struct timeval patience = {.tv_sec = patience_seconds};
    setsockopt(channel, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    return send(channel, text, strlen(text), MSG_NOSIGNAL) == (ssize_t)strlen(text);
}
