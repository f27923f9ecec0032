#include "client/cli/search_server.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/os/file.h"
#include "common/os/process.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define READY "listening on "
#define PROGRAM "curio-server"

typedef enum {
    LINE_READ,
    LINE_PENDING,
    LINE_ENDED
} line_t;

/* Reads byte by byte, since there is next to nothing to read. */
static line_t read_line(search_server_t *server)
{
    char byte;
    int64_t count;
    while ((count = os_read(server->output, &byte, 1, -1)) == 1 && byte != '\n')
        if (server->length < sizeof server->line - 1)
            server->line[server->length++] = byte;
    if (count != 1)
        return count < 0 && errno == EAGAIN ? LINE_PENDING : LINE_ENDED;
    server->line[server->length] = '\0';
    server->length = 0;
    return LINE_READ;
}

static int reap(search_server_t *server, const char **signal)
{
    os_close(server->lifeline);
    int status = os_wait(server->pid, signal);
    os_close(server->output);
    server->pid = 0;
    return status;
}

/* Its last words are the cause, if it exited by itself. */
static bool describe_end(search_server_t *server, err_t *err)
{
    const char *signal;
    int status = reap(server, &signal);
    if (signal || strncmp(server->line, PROGRAM ": ", strlen(PROGRAM ": ")) != 0)
        return err_set(err, ERR_SYSTEM, "the search's coordinator has ended (%s)",
                       signal ? signal : "it was told to");
    return err_set(err, status == 2 ? ERR_INPUT : ERR_SYSTEM, "%s",
                   server->line + strlen(PROGRAM ": "));
}

static void pass_on(const search_server_t *server)
{
    if (strncmp(server->line, PROGRAM ": ", strlen(PROGRAM ": ")) != 0)
        log_warning("coordinator: %s", server->line);
}

/* It is in the folder of the running program. */
static char *find_program(err_t *err)
{
    char self[4096];
    int status = uv_exepath(self, &(size_t){sizeof self});
    if (status != 0) {
        err_set(err, ERR_SYSTEM, "cannot find " PROGRAM " without /proc: %s", uv_strerror(status));
        return NULL;
    }
    char *path = mem_printf("%s/" PROGRAM, os_parent(self));
    if (os_access(path, X_OK))
        return path;
    err_errno(err, "cannot run %s", path);
    free(path);
    return NULL;
}

/* The coordinator inherits this lock. So a search that follows a killed one waits here for the
 * moment that the old coordinator takes to leave. */
static int lock_for_child(const char *folder, err_t *err)
{
    char *path = mem_printf("%s/coordinator.lock", folder);
    int fd = os_open(path, UV_FS_O_RDWR | UV_FS_O_CREAT, 0600);
    if (fd < 0)
        err_errno(err, "cannot write %s", path);
    else
        os_lock(fd, true);
    free(path);
    return fd;
}

/* It gets a process group of its own, so that Ctrl-C does not end it before the worker has done. */
static bool spawn(search_server_t *server, const char *const *arguments, int lock, err_t *err)
{
    int input[2], output[2];
    if (!os_check(uv_pipe(input, 0, 0)) || !os_check(uv_pipe(output, 0, 0)))
        return err_errno(err, "cannot make a pipe");
    server->pid = os_spawn(arguments, input[0], output[1], lock);
    os_close(input[0]);
    os_close(output[1]);
    server->lifeline = input[1];
    server->output = output[0];
    return server->pid > 0 || err_errno(err, "cannot run %s", arguments[0]);
}

static bool await_address(search_server_t *server, err_t *err)
{
    for (line_t line; (line = read_line(server)) != LINE_ENDED;) {
        if (line == LINE_READ && strncmp(server->line, READY, strlen(READY)) == 0) {
            server->url = mem_strdup(server->line + strlen(READY));
            os_never_wait(server->output);
            return true;
        }
        if (line == LINE_READ)
            pass_on(server);
    }
    return describe_end(server, err);
}

bool search_server_start(search_server_t *server, const char *folder, const char *listen,
                         err_t *err)
{
    char *program = find_program(err);
    char *database = mem_printf("%s/search.db", folder);
    server->token_path = mem_printf("%s.token", database);
    /* The rate limit is far above what the worker can reach, which it must never hold up. */
    const char *arguments[] = {program,
                               "--db",
                               database,
                               "--listen",
                               listen,
                               "--log-level=warning",
                               "--rate-limit=10000",
                               "--exit-with-stdin",
                               NULL};
    int lock = program ? lock_for_child(folder, err) : -1;
    bool ok = lock >= 0 && spawn(server, arguments, lock, err);
    os_close(lock);
    free(database);
    free(program);
    return ok && await_address(server, err);
}

bool search_server_check(search_server_t *server, err_t *err)
{
    line_t line;
    while ((line = read_line(server)) == LINE_READ)
        pass_on(server);
    return line == LINE_PENDING || describe_end(server, err);
}

void search_server_stop(search_server_t *server)
{
    const char *signal;
    if (server->pid > 0)
        reap(server, &signal);
    free(server->url);
    free(server->token_path);
    *server = (search_server_t){0};
}
