/* curio-server: starts the parts, runs the loop until a signal, and stops them in order. */
#include "common/arith/mod.h"
#include "common/base/command.h"
#include "common/base/log.h"
#include "common/os/file.h"
#include "common/os/process.h"
#include "common/protocol/findings.h"
#include "common/version.h"
#include "server/api/public_queue.h"
#include "server/api/waiting_room.h"
#include "server/scheduler/inspection.h"
#include "server/scheduler/scheduler.h"
#include "server/settings.h"
#include "server/store/maintenance.h"
#include "server/store/token_file.h"

#include <microhttpd.h>
#include <sodium.h>
#include <sqlite3.h>

/* What ends the loop. */
typedef struct {
    uv_signal_t terminate, interrupt;
    uv_poll_t input;
} exits_t;

static bool print_version(void)
{
    version_print("curio-server");
    printf("SQLite %s\nlibmicrohttpd %s\nkernel %s\n", sqlite3_libversion(), MHD_get_version(),
           kernel_name(kernel_best()));
    return true;
}

/* The file comes first: a crash before the commit only means that it is written again. */
static bool issue_token(store_t *store, err_t *err)
{
    secret_t token = protocol_secret();
    if (!store_write_token_file(store, token.text, err))
        return false;
    store_set_operator(store, token.text);
    return true;
}

static bool apply_settings(store_t *store, const server_settings_t *settings, err_t *err)
{
    store_begin(store);
    bool needs_token = settings->new_token || !store_has_operator(store);
    bool ok = store_failed(store) || !needs_token || issue_token(store, err);
    if (options_given(&settings->options, "registration"))
        store_set_registration(store, (registration_mode_t)settings->registration);
    return store_end(store, ok, err) && ok && store_commit(store, err);
}

static void on_signal(uv_signal_t *signal, int number)
{
    (void)number;
    uv_stop(signal->loop);
}

static void on_input(uv_poll_t *input, int status, int events)
{
    (void)events;
    char ignored[256];
    if (status < 0 || os_read(fileno(stdin), ignored, sizeof ignored, -1) == 0)
        uv_stop(input->loop);
}

static bool watch_exits(exits_t *exits, uv_loop_t *loop, bool with_stdin, err_t *err)
{
    uv_signal_init(loop, &exits->terminate);
    uv_signal_init(loop, &exits->interrupt);
    uv_signal_start(&exits->terminate, on_signal, SIGTERM);
    uv_signal_start(&exits->interrupt, on_signal, SIGINT);
    if (!with_stdin)
        return true;
    if (uv_poll_init(loop, &exits->input, fileno(stdin)) != 0)
        return err_set(err, ERR_INPUT, "--exit-with-stdin needs a pipe as standard input");
    uv_poll_start(&exits->input, UV_READABLE, on_input);
    return true;
}

static void close_exits(exits_t *exits)
{
    uv_close((uv_handle_t *)&exits->terminate, NULL);
    uv_close((uv_handle_t *)&exits->interrupt, NULL);
    if (exits->input.loop)
        uv_close((uv_handle_t *)&exits->input, NULL);
}

static void run(coordinator_t *coordinator, http_t *http)
{
    scheduler_start(coordinator);
    waiting_room_open(coordinator);
    public_queue_open(coordinator, http->settings.connections);
    printf("listening on %s\n", http->url);
    fflush(stdout);
    os_notify("READY=1");
    uv_run(coordinator->loop, UV_RUN_DEFAULT);
    os_notify("STOPPING=1");
}

static bool serve(store_t *store, const server_settings_t *settings, err_t *err)
{
    coordinator_t coordinator = {
        .loop = uv_default_loop(), .store = store, .policy = settings->policy};
    exits_t exits = {0};
    http_t *http = NULL;
    bool ok = watch_exits(&exits, coordinator.loop, settings->exit_with_stdin, err);
    ok = coordinator_init(&coordinator, err) && ok &&
         (http = http_open(&coordinator, &settings->http, err)) &&
         apply_settings(store, settings, err);
    notifier_t *notifier = ok ? notifier_start(&coordinator, &settings->notifications) : NULL;
    if (ok)
        run(&coordinator, http);

    close_exits(&exits);
    coordinator_stop(&coordinator);
    if (ok) {
        waiting_room_close(&coordinator);
        public_queue_close(&coordinator);
    }
    if (http)
        http_stop(http);
    uv_run(coordinator.loop, UV_RUN_DEFAULT);
    http_free(http);
    public_queue_free(&coordinator);
    notifier_free(notifier);
    if (ok)
        scheduler_clear(&coordinator);
    coordinator_clear(&coordinator);
    uv_loop_close(coordinator.loop);
    return ok;
}

static bool check(const char *db, err_t *err)
{
    json_t *findings = inspection_run(db, 0, NULL, err);
    if (!findings)
        return false;
    findings_print(findings);
    bool sound = findings_are_sound(findings, err);
    json_decref(findings);
    return sound;
}

static bool start(const server_settings_t *settings, err_t *err)
{
    if (sodium_init() < 0)
        return err_set(err, ERR_SYSTEM, "cannot start libsodium");
    /* Counting its memory takes one lock, on which the loop would wait for threads that read. */
    sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);
    os_survive_broken_pipes();
    os_survive_file_size_limit(); /* which is then a full disk like any other */
    log_set_level((log_level_t)settings->log_level);
    log_use_timestamps();
    if (settings->check)
        return check(settings->db, err);
    if (settings->restore && !store_restore(settings->db, settings->restore, err))
        return false;
    store_t *store = store_open(settings->db, err);
    bool ok =
        store && (settings->new_token || settings->restore ? apply_settings(store, settings, err)
                                                           : serve(store, settings, err));
    store_close(store);
    return ok;
}

int main(int argc, char **argv)
{
    os_fill_standard_streams();
    err_t err = {0};
    server_settings_t settings;
    bool ok = server_settings_read(&settings, argc, argv, &err) &&
              (settings.version ? print_version() : start(&settings, &err));
    options_clear(&settings.options);
    return command_exit_status("curio-server", ok, &err);
}
