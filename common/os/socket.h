/* Sockets: the one on which a server listens, and a channel between processes of one machine. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* A TCP socket that listens, and never waits. `host` and `port` are replaced by the numbers that it
 * was given. On failure *cause says why, since errno cannot speak for a name that is unknown. */
#define OS_NAME_SIZE 1025
int os_listen(char host[OS_NAME_SIZE], char port[OS_NAME_SIZE], const char **cause);

/* Copies the address in a struct sockaddr to the end of `bytes`. One of IPv4 leaves the first 12.
 */
void os_socket_address(uint8_t bytes[16], const void *address);

bool os_has_hung_up(int socket); /* without waiting, or taking anything from it */
void os_hang_up(int socket);     /* without closing it */

/* One end of the channel FOLDER/NAME: bound, for uv_pipe_open, or else connected. Binding replaces
 * what a crash has left. Call it before any thread is started. */
int os_channel(const char *folder, const char *name, bool bound);

/* Sends the text. A read of the answer fails with EAGAIN once it has waited for `patience`. */
bool os_channel_send(int channel, const char *text, int patience_seconds);
