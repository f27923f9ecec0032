#include "server/http/http.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/os/clock.h"
#include "common/os/process.h"
#include "common/os/socket.h"
#include "server/http/epoll.h"
#include "server/http/exchange.h"

#include <math.h>
#include <stdlib.h>

/* For each connection: its headers, and a piece of its body. */
#define CONNECTION_BYTES 16384

/* Connections past the limit that are accepted just to be told so. */
#define SURPLUS_CONNECTIONS 64
#define SURPLUS_SECONDS 5

/* The library accepts ten connections in a run. One turn of the loop may take this many runs, so
 * that their requests share a commit. */
#define RUNS_IN_A_TURN 16

/* Descriptors for the database, its readers, kept answers, and the rest of the program. */
#define OTHER_FILES 96

/* A client may save up this many seconds of its rate, as a page does that loads its parts. */
#define BURST_SECONDS 10

#define SWEEP_MILLISECONDS 500

static void on_connection(void *data, struct MHD_Connection *handle, void **state,
                          enum MHD_ConnectionNotificationCode code)
{
    http_t *http = data;
    uint64_t *count = &http->coordinator->counts.connections;
    connection_t *connection = *state;
    if (code == MHD_CONNECTION_NOTIFY_CLOSED) {
        list_remove(&http->connections, connection);
        free(connection);
        --*count;
        return;
    }
    connection = *state = mem_alloc(1, sizeof *connection);
    connection->socket =
        MHD_get_connection_info(handle, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    connection->surplus = ++*count > (uint64_t)http->settings.connections;
    connection->deadline =
        os_clock() + (connection->surplus ? SURPLUS_SECONDS : http->settings.idle_seconds);
    http->accepted = true;
    list_insert(&http->connections, NULL, connection);
}

/* The library's own timeout starts afresh with every byte, so a trickle would never meet it. */
static void cut_slow_connections(uv_timer_t *timer)
{
    http_t *http = timer->data;
    double now = os_clock();
    for (connection_t *c = http->connections.first; c; c = c->link.next)
        if (c->deadline != 0 && now > c->deadline)
            os_hang_up(c->socket);
}

static void on_wake(uv_timer_t *timer)
{
    ((http_t *)timer->data)->due = true;
}

static void run_daemon(http_t *http)
{
    http->due = false;
    for (int run = 0; run < RUNS_IN_A_TURN; run++) {
        http->accepted = false;
        MHD_run(http->daemon);
        if (!http->accepted)
            break;
    }
    MHD_UNSIGNED_LONG_LONG milliseconds;
    if (MHD_get_timeout(http->daemon, &milliseconds) == MHD_YES)
        uv_timer_start(&http->wake, on_wake, milliseconds, 0);
    else
        uv_timer_stop(&http->wake);
}

static void on_readable(uv_poll_t *poll, int status, int events)
{
    (void)status, (void)events;
    run_daemon(poll->data);
}

static void before_sleep(uv_prepare_t *prepare)
{
    http_t *http = prepare->data;
    if (http->due)
        run_daemon(http);
}

/* Raises the limit on open files as far as allowed. A long body takes a second descriptor. */
static int affordable_connections(int wanted)
{
    uint64_t spare = SURPLUS_CONNECTIONS + OTHER_FILES, needed = 2 * (uint64_t)wanted + spare;
    uint64_t limit = os_raise_file_limit(needed);
    if (limit >= needed)
        return wanted;
    int affordable = limit > spare + 2 ? (int)(limit - spare) / 2 : 1;
    log_info("the limit on open files allows %d connections", affordable);
    return affordable;
}

static bool read_proxies(http_t *http, err_t *err)
{
    const option_list_t *list = &http->settings.proxies;
    http->proxies = mem_alloc(list->count + 1, sizeof *http->proxies);
    for (size_t i = 0; i < list->count; i++)
        if (!network_parse(&http->proxies[i], list->items[i], err))
            return err_prefix(err, "trusted-proxy");
    return true;
}

static bool start_daemon(http_t *http, err_t *err)
{
    int listener = address_listen(http->settings.listen, &http->url, err);
    if (listener < 0)
        return false;
    http->settings.connections = affordable_connections(http->settings.connections);
    unsigned connections = (unsigned)http->settings.connections;
    /* No one address may take them all, unless it may be a proxy's. */
    unsigned per_address =
        http->settings.proxies.count ? 0 : connections / 2 + 2 * SURPLUS_CONNECTIONS;
    // clang-format off
    http->daemon = MHD_start_daemon(
        DAEMON_POLLING | MHD_ALLOW_SUSPEND_RESUME, 0, NULL, NULL, exchange_advance, http,
        MHD_OPTION_LISTEN_SOCKET, listener,
        MHD_OPTION_NOTIFY_COMPLETED, exchange_end, http,
        MHD_OPTION_NOTIFY_CONNECTION, on_connection, http,
        MHD_OPTION_CONNECTION_LIMIT, connections + SURPLUS_CONNECTIONS,
        MHD_OPTION_PER_IP_CONNECTION_LIMIT, per_address,
        MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)CONNECTION_BYTES,
        MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)ceil(http->settings.idle_seconds),
        MHD_OPTION_SIGPIPE_HANDLED_BY_APP, 1, /* or it would copy files, 4 kB at a time */
        MHD_OPTION_END);
    // clang-format on
    return http->daemon || err_errno(err, "cannot start the HTTP server");
}

static void watch_daemon(http_t *http)
{
    uv_loop_t *loop = http->coordinator->loop;
    uv_poll_init(loop, &http->poll, daemon_descriptor(http->daemon));
    uv_prepare_init(loop, &http->prepare);
    uv_timer_init(loop, &http->wake);
    uv_timer_init(loop, &http->sweep);
    http->poll.data = http->prepare.data = http->wake.data = http->sweep.data = http;
    uv_poll_start(&http->poll, UV_READABLE, on_readable);
    uv_prepare_start(&http->prepare, before_sleep);
    uv_timer_start(&http->sweep, cut_slow_connections, SWEEP_MILLISECONDS, SWEEP_MILLISECONDS);
    http->due = true;
}

http_t *http_open(coordinator_t *coordinator, const http_settings_t *settings, err_t *err)
{
    http_t *http = mem_alloc(1, sizeof *http);
    http->coordinator = coordinator;
    http->settings = *settings;
    double rate = settings->requests_per_second, hourly = settings->registrations_per_hour;
    rate_init(&http->by_address, rate, rate * BURST_SECONDS);
    rate_init(&http->by_worker, rate, rate * BURST_SECONDS);
    rate_init(&http->registrations, hourly / 3600, hourly);
    if (!read_proxies(http, err) || !start_daemon(http, err)) {
        http_free(http);
        return NULL;
    }
    watch_daemon(http);
    return http;
}

void http_stop(http_t *http)
{
    uv_close((uv_handle_t *)&http->poll, NULL);
    uv_close((uv_handle_t *)&http->prepare, NULL);
    uv_close((uv_handle_t *)&http->wake, NULL);
    uv_close((uv_handle_t *)&http->sweep, NULL);
}

void http_free(http_t *http)
{
    if (!http)
        return;
    if (http->daemon) {
        MHD_run(http->daemon); /* the last replies */
        MHD_stop_daemon(http->daemon);
    }
    free(http->proxies);
    free(http->url);
    free(http);
}
