/* How the loop waits for libmicrohttpd on Linux: on one descriptor, which stands for all the
 * daemon's sockets. A port to another system replaces this file. */
#pragma once

#include <microhttpd.h>

#define DAEMON_POLLING MHD_USE_EPOLL

/* It is readable whenever the daemon has a socket to serve. */
static inline int daemon_descriptor(struct MHD_Daemon *daemon)
{
    return MHD_get_daemon_info(daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd;
}
