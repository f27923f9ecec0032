#include "server/notify/deliver.h"

#include "common/base/memory.h"
#include "common/os/file.h"

#include <curl/curl.h>
#include <stdlib.h>
#include <string.h>
#include <uv.h>

/* A receiver that takes longer is taken to be stuck, and is tried again later. */
#define PATIENCE_MS 60000
#define WATCH_MS 100

bool deliver_parse_url(void *field, const char *text, err_t *err)
{
    CURLU *url = curl_url();
    bool ok = (strncasecmp(text, "http://", 7) == 0 || strncasecmp(text, "https://", 8) == 0) &&
              curl_url_set(url, CURLUPART_URL, text, 0) == CURLUE_OK;
    curl_url_cleanup(url);
    *(const char **)field = text;
    return ok || err_set(err, ERR_INPUT, "expected a URL that starts with http:// or https://");
}

/* NOLINTNEXTLINE(readability-non-const-parameter): libcurl sets the signature */
static size_t discard_reply(char *data, size_t size, size_t count, void *context)
{
    (void)data, (void)context;
    return size * count;
}

static int abort_if_stopped(void *stop, curl_off_t a, curl_off_t b, curl_off_t c, curl_off_t d)
{
    (void)a, (void)b, (void)c, (void)d;
    return atomic_load((const atomic_bool *)stop);
}

bool deliver_post(const char *target, const json_t *event, const atomic_bool *stop, err_t *err)
{
    char *body = json_dumps(event, JSON_COMPACT);
    struct curl_slist *headers = curl_slist_append(NULL, "Content-Type: application/json");
    CURL *curl = curl_easy_init();
    curl_easy_setopt(curl, CURLOPT_URL, target);
    curl_easy_setopt(curl, CURLOPT_POSTFIELDS, body);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(curl, CURLOPT_USERAGENT, "curio-server/" CURIO_VERSION);
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_TIMEOUT_MS, (long)PATIENCE_MS);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, discard_reply);
    curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 0L);
    curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, abort_if_stopped);
    curl_easy_setopt(curl, CURLOPT_XFERINFODATA, stop);
    CURLcode code = curl_easy_perform(curl);
    long status = 0;
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &status);
    curl_easy_cleanup(curl);
    curl_slist_free_all(headers);
    free(body);
    if (code != CURLE_OK)
        return err_set(err, ERR_SYSTEM, "%s", curl_easy_strerror(code));
    return status / 100 == 2 || err_set(err, ERR_SYSTEM, "it answered with status %ld", status);
}

typedef struct {
    uv_loop_t loop;
    uv_process_t process;
    uv_timer_t watch;
    uint64_t deadline;
    const atomic_bool *stop;
    int64_t status;
    int signal;
} child_t;

static void on_child_exit(uv_process_t *process, int64_t status, int signal)
{
    child_t *child = process->loop->data;
    child->status = status;
    child->signal = signal;
    uv_stop(&child->loop);
}

static void watch_child(uv_timer_t *timer)
{
    child_t *child = timer->loop->data;
    if (atomic_load(child->stop) || uv_now(&child->loop) > child->deadline)
        uv_kill(-child->process.pid, SIGKILL); /* its whole group */
}

static char *variable(const char *name, const json_t *event, const char *field)
{
    const char *value = json_string_value(json_object_get(event, field));
    return mem_printf("%s=%s", name, value ? value : "");
}

/* An event is a few kilobytes at most, so the pipe takes all of it at once. */
static bool open_input(int *input, const json_t *event, err_t *err)
{
    uv_file ends[2];
    int status = uv_pipe(ends, 0, UV_NONBLOCK_PIPE);
    if (status != 0)
        return err_set(err, ERR_SYSTEM, "cannot make a pipe: %s", uv_strerror(status));
    bool ok =
        (json_dumpfd(event, ends[1], JSON_COMPACT) == 0 && os_write_at(ends[1], "\n", 1, -1)) ||
        err_errno(err, "cannot pass the event on");
    os_close(ends[1]);
    if (!ok)
        os_close(ends[0]);
    *input = ends[0];
    return ok;
}

static int spawn(child_t *child, const char *command, const json_t *event, int input)
{
    char *arguments[] = {mem_strdup("env"),
                         variable("CURIO_EVENT", event, "kind"),
                         variable("CURIO_MESSAGE", event, "message"),
                         variable("CURIO_NUMBER", event, "number"),
                         mem_strdup("/bin/sh"),
                         mem_strdup("-c"),
                         mem_strdup(command),
                         NULL};
    uv_stdio_container_t streams[] = {{UV_INHERIT_FD, .data.fd = input},
                                      {UV_INHERIT_FD, .data.fd = fileno(stderr)},
                                      {UV_INHERIT_FD, .data.fd = fileno(stderr)}};
    uv_process_options_t options = {.file = "/usr/bin/env",
                                    .args = arguments,
                                    .flags = UV_PROCESS_DETACHED,
                                    .stdio = streams,
                                    .stdio_count = COUNT_OF(streams),
                                    .exit_cb = on_child_exit};
    int status = uv_spawn(&child->loop, &child->process, &options);
    for (char **argument = arguments; *argument; argument++)
        free(*argument);
    return status;
}

/* Returns 0, or libuv's reason why the command could not be started. */
static int run_child(child_t *child, const char *command, const json_t *event, int input)
{
    int status = uv_loop_init(&child->loop);
    if (status != 0)
        return status;
    child->loop.data = child;
    child->deadline = uv_now(&child->loop) + PATIENCE_MS;
    uv_timer_init(&child->loop, &child->watch);
    status = spawn(child, command, event, input);
    if (status == 0) {
        uv_timer_start(&child->watch, watch_child, WATCH_MS, WATCH_MS);
        uv_run(&child->loop, UV_RUN_DEFAULT);
    }
    uv_close((uv_handle_t *)&child->process, NULL);
    uv_close((uv_handle_t *)&child->watch, NULL);
    uv_run(&child->loop, UV_RUN_DEFAULT);
    uv_loop_close(&child->loop);
    return status;
}

bool deliver_run(const char *target, const json_t *event, const atomic_bool *stop, err_t *err)
{
    int input = -1;
    if (!open_input(&input, event, err))
        return false;
    child_t child = {.stop = stop};
    int status = run_child(&child, target, event, input);
    os_close(input);
    if (status != 0)
        return err_set(err, ERR_SYSTEM, "cannot start it: %s", uv_strerror(status));
    if (child.signal)
        return err_set(err, ERR_SYSTEM, "it took too long, or was ended by signal %d",
                       child.signal);
    return child.status == 0 ||
           err_set(err, ERR_SYSTEM, "it exited with status %d", (int)child.status);
}
