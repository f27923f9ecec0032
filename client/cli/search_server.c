#include "client/cli/search_server.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/system.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/wait.h>
#include <unistd.h>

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
    ssize_t count;
    while ((count = read(server->output, &byte, 1)) == 1 && byte != '\n')
        if (server->length < sizeof server->line - 1)
            server->line[server->length++] = byte;
    if (count != 1)
        return count < 0 && (errno == EAGAIN || errno == EINTR) ? LINE_PENDING : LINE_ENDED;
    server->line[server->length] = '\0';
    server->length = 0;
    return LINE_READ;
}

static int reap(search_server_t *server)
{
    int status = 0;
    close(server->lifeline);
    while (waitpid(server->pid, &status, 0) < 0 && errno == EINTR)
        continue;
    close(server->output);
    server->pid = 0;
    return status;
}

/* Its last words are the cause, if it exited by itself. */
static bool describe_end(search_server_t *server, err_t *err)
{
    int status = reap(server);
    if (WIFSIGNALED(status) || strncmp(server->line, PROGRAM ": ", strlen(PROGRAM ": ")) != 0)
        return err_set(err, ERR_SYSTEM, "the search's coordinator has ended (%s)",
                       WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "it was told to");
    return err_set(err, WEXITSTATUS(status) == 2 ? ERR_INPUT : ERR_SYSTEM, "%s",
                   server->line + strlen(PROGRAM ": "));
}

static void pass_on(const search_server_t *server)
{
    if (strncmp(server->line, PROGRAM ": ", strlen(PROGRAM ": ")) != 0)
        log_warning("coordinator: %s", server->line);
}

/* The coordinator inherits this lock. So a search that follows a killed one waits here for the
 * moment that the old coordinator takes to leave. */
static int lock_for_child(const char *folder, err_t *err)
{
    char *path = mem_printf("%s/coordinator.lock", folder);
    int fd = open(path, O_RDWR | O_CREAT, 0600);
    if (fd < 0)
        err_errno(err, "cannot write %s", path);
    else
        flock(fd, LOCK_EX);
    free(path);
    return fd;
}

/* It gets a process group of its own, so that Ctrl-C does not end it before the worker has done. */
static bool spawn(search_server_t *server, const char *const *arguments, err_t *err)
{
    int input[2], output[2];
    if (pipe2(input, O_CLOEXEC) != 0 || pipe2(output, O_CLOEXEC) != 0)
        return err_errno(err, "cannot make a pipe");
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, input[0], STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, output[1], STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, output[1], STDERR_FILENO);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    int status = posix_spawn(&server->pid, arguments[0], &actions, &attributes,
                             (char *const *)arguments, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    close(input[0]);
    close(output[1]);
    server->lifeline = input[1];
    server->output = output[0];
    if (status == 0)
        return true;
    server->pid = 0;
    return err_set(err, ERR_SYSTEM, "cannot run %s: %s", arguments[0], strerror(status));
}

static bool await_address(search_server_t *server, err_t *err)
{
    for (line_t line; (line = read_line(server)) != LINE_ENDED;) {
        if (line == LINE_READ && strncmp(server->line, READY, strlen(READY)) == 0) {
            server->url = mem_strdup(server->line + strlen(READY));
            fcntl(server->output, F_SETFL, O_NONBLOCK);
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
    char *program = system_sibling_program(PROGRAM, err);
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
    bool ok = lock >= 0 && spawn(server, arguments, err);
    if (lock >= 0)
        close(lock);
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
    if (server->pid)
        reap(server);
    free(server->url);
    free(server->token_path);
    *server = (search_server_t){0};
}
