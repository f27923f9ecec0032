#include "common/os/process.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

/* uv_spawn gives a group only with a new session, to which Linux gives its own share of time. */
int os_spawn(const char *const *arguments, int input, int output, int held)
{
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, held, held); /* which clears FD_CLOEXEC */
    posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, output, STDERR_FILENO);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    pid_t child;
    int status =
        posix_spawn(&child, arguments[0], &actions, &attributes, (char *const *)arguments, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    errno = status;
    return status == 0 ? child : -1;
}

int os_wait(int child, const char **signal)
{
    int status = 0;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    *signal = WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : NULL;
    return WEXITSTATUS(status);
}

void os_fill_standard_streams(void)
{
    for (int file = STDIN_FILENO; file <= STDERR_FILENO; file++)
        if (fcntl(file, F_GETFD) < 0)
            (void)open("/dev/null", file == STDIN_FILENO ? O_WRONLY : O_RDONLY);
}

void os_never_wait(int pipe)
{
    fcntl(pipe, F_SETFL, O_NONBLOCK);
}

static atomic_bool stop_asked;

static void ask_to_stop(int number)
{
    (void)number;
    atomic_store(&stop_asked, true);
}

bool os_hangup_is_ignored(void)
{
    struct sigaction old;
    return sigaction(SIGHUP, NULL, &old) == 0 && old.sa_handler == SIG_IGN;
}

/* A script's background jobs inherit an ignored SIGINT, and are still stopped with it. */
static void handle_stop_signals(void (*handler)(int))
{
    struct sigaction action = {.sa_handler = handler, .sa_flags = (int)(SA_RESETHAND | SA_RESTART)};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    if (!os_hangup_is_ignored())
        sigaction(SIGHUP, &action, NULL);
}

const atomic_bool *os_catch_stop_signals(void)
{
    handle_stop_signals(ask_to_stop);
    return &stop_asked;
}

void os_release_stop_signals(void)
{
    handle_stop_signals(SIG_DFL);
}

void os_survive_broken_pipes(void)
{
    signal(SIGPIPE, SIG_IGN);
}

void os_survive_file_size_limit(void)
{
    signal(SIGXFSZ, SIG_IGN);
}

uint64_t os_raise_file_limit(uint64_t wanted)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) != 0)
        return wanted;
    if (limit.rlim_cur < wanted) {
        limit.rlim_cur = wanted < limit.rlim_max ? wanted : limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
    return limit.rlim_cur;
}
