#include "client/worker/control.h"

#include "common/base/memory.h"
#include "common/os/socket.h"

#include <errno.h>
#include <stdio.h>

/* Longer than a worker takes to hand its work back. */
#define PATIENCE_SECONDS 60

const char *const order_names[ORDER_COUNT] = {"status", "pause",     "resume",
                                              "finish", "hand-back", "stop"};

bool control_order(json_t **status, const char *folder, order_t order, err_t *err)
{
    *status = NULL;
    int fd = os_channel(folder, CONTROL_SOCKET, false);
    if (fd < 0)
        return errno == ENOENT || errno == ECONNREFUSED ||
               err_errno(err, "cannot reach the worker in %s", folder);
    char line[16];
    snprintf(line, sizeof line, "%s\n", order_names[order]);
    FILE *answer = mem_or_exit(fdopen(fd, "r"));
    if (os_channel_send(fd, line, PATIENCE_SECONDS))
        *status = json_loadf(answer, 0, NULL); /* which reads on until the worker hangs up */
    bool timed_out = ferror(answer) && errno == EAGAIN;
    fclose(answer);
    if (!timed_out)
        return true; /* with no answer, the worker was just ending */
    json_decref(*status);
    *status = NULL;
    return err_set(err, ERR_SYSTEM, "the worker in %s does not answer", folder);
}
