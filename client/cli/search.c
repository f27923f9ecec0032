/* curio search: a whole search on one machine, by a coordinator of its own and a worker. */
#include "client/cli/commands.h"

#include "client/cli/dry_run.h"
#include "client/cli/json_fields.h"
#include "client/cli/range_options.h"
#include "client/cli/search_server.h"
#include "client/cli/work_setup.h"
#include "client/net/request.h"
#include "client/worker/pace.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/number/result.h"
#include "common/os/clock.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Between looks at the range. Its own worker's primes are printed at once in either case. */
#define TERMINAL_SECONDS 0.5
#define LOG_SECONDS 60.0

/* Long enough to make the exchanges cheap, and short enough for a lively progress bar. */
#define UNIT_SECONDS 2.0

/* Work in hand for each core, so that none waits for an exchange between two units. */
#define STOCK_SECONDS 0.05

enum {
    BAR_WIDTH = 24
};

typedef struct {
    range_args_t range;
    const char *listen;
    bool json;

    work_setup_t setup;
    search_server_t server;
    remote_t as_operator; /* borrows from the setup */
    double range_id, last_prime_id;
    json_t *state; /* the range, as the coordinator last described it */
    size_t primes, unproved;
    double looked_at;
    pace_t pace;
} search_t;

static const option_t table[] = {
    {"dir", OPTION_TEXT(search_t, setup.dir), "DIR",
     "Keep the database and the checkpoints here, in place of ~/.local/state/curio"},
    {"listen", OPTION_TEXT(search_t, listen), "HOST:PORT",
     "Serve the status page, and any further workers, here", .initial = "127.0.0.1:0"},
    {"json", OPTION_FLAG(search_t, json), .help = "Print a line of JSON for each prime"},
    {0},
};

static void print_json(const json_t *prime, bool is_proved)
{
    const char *res64 = field_text(prime, "res64");
    result_t result = {
        .verdict = is_proved ? VERDICT_PRIME : VERDICT_PROBABLE_PRIME,
        .method = field_text(prime, "method"),
        .has_res64 = *res64,
        .res64 = strtoull(res64, NULL, 16),
        .q = (uint64_t)field_number(prime, "q"),
        .base = (long)field_number(prime, "base"),
        .seconds = field_number(prime, "seconds"),
    };
    char *line = result_json_line(&result, field_text(prime, "number"),
                                  (uint64_t)field_number(prime, "digits"));
    puts(line);
    free(line);
}

static void print_prime(search_t *search, const json_t *prime)
{
    bool is_proved = strcmp(field_text(prime, "verdict"), verdict_name(VERDICT_PRIME)) == 0;
    *(is_proved ? &search->primes : &search->unproved) += 1;
    search->last_prime_id = field_number(prime, "id");
    log_progress_clear();
    if (search->json)
        print_json(prime, is_proved);
    else
        printf("%s%s\n", field_text(prime, "number"), is_proved ? "" : " (probable prime)");
}

/* Reads the range's state, and prints its primes that have not been printed by this run. */
static bool look(search_t *search, err_t *err)
{
    size_t count;
    do {
        char *path =
            mem_printf("/api/v1/ranges/%.0f?after=%.0f", search->range_id, search->last_prime_id);
        json_decref(search->state);
        search->state = request_json(&search->as_operator, "GET", path, NULL, err);
        free(path);
        const json_t *primes = json_object_get(search->state, "primes");
        count = json_array_size(primes);
        for (size_t i = 0; i < count; i++)
            print_prime(search, json_array_get(primes, i));
    } while (count > 0);
    return search->state && (fflush(stdout) == 0 || err_errno(err, "cannot print the primes"));
}

static void show_progress(search_t *search, bool is_due)
{
    double fraction = fmin(field_number(search->state, "fraction"), 1);
    pace_note(&search->pace, os_awake_clock(), fraction);
    double left = pace_left(&search->pace, NAN);
    bool shows_time = log_is_terminal() && !isnan(left);
    char *text =
        mem_printf("%3.0f%%  %.0f to test, %zu found%s%s%s", floor(100 * fraction),
                   field_number(search->state, "remaining"), search->primes + search->unproved,
                   shows_time ? ", " : "", shows_time ? value_format_duration(ceil(left)).text : "",
                   shows_time ? " left" : "");
    char bar[BAR_WIDTH + 1] = "";
    memset(bar, '-', BAR_WIDTH);
    memset(bar, '#', (size_t)(BAR_WIDTH * fraction));
    if (log_is_terminal())
        log_progress("[%s] %s", bar, text);
    else if (is_due)
        log_info("%s", text);
    free(text);
}

static bool watch(void *context, bool found, err_t *err)
{
    search_t *search = context;
    double now = os_awake_clock();
    bool is_due = now - search->looked_at >= (log_is_terminal() ? TERMINAL_SECONDS : LOG_SECONDS);
    if (!search_server_check(&search->server, err))
        return false;
    if (!is_due && !found)
        return true;
    if (is_due)
        search->looked_at = now;
    if (!look(search, err))
        return false;
    show_progress(search, is_due);
    return true;
}

static bool open_folder(search_t *search, const char *range, err_t *err)
{
    work_setup_t *setup = &search->setup;
    if (!work_setup_locate(setup, err))
        return false;
    char *path = folder_named(setup->folder, "search", range);
    char *what = mem_printf("this search in %s", setup->folder);
    bool ok = work_setup_open(setup, path, what, err);
    free(what);
    free(path);
    return ok;
}

/* The worker joins with the operator's token, so it is trusted, and nothing is tested twice. */
static bool connect_to_server(search_t *search, err_t *err)
{
    work_setup_t *setup = &search->setup;
    setup->remote.server = search->server.url;
    setup->remote.token_file = search->server.token_path;
    if (!work_setup_connect(setup, err))
        return false;
    setup->coordinator.is_loopback = true; /* whichever of this machine's addresses it is on */
    search->as_operator = setup->coordinator;
    search->as_operator.token = setup->read_token;
    return true;
}

static bool add_range(search_t *search, const char *range, err_t *err)
{
    json_t *body = json_pack("{ss}", "range", range);
    search->state = request_json(&search->as_operator, "POST", "/api/v1/ranges", body, err);
    json_decref(body);
    search->range_id = field_number(search->state, "id");
    return search->state != NULL;
}

static bool work(search_t *search, err_t *err)
{
    worker_config_t *worker = &search->setup.worker;
    worker->until_idle = worker->is_quiet = true;
    worker->unit_seconds = UNIT_SECONDS;
    worker->stock = STOCK_SECONDS;
    worker->signal_status = EXIT_FAILURE;
    worker->watch = watch;
    worker->context = search;
    search->looked_at = os_awake_clock();
    worker_outcome_t outcome;
    bool ok = work_setup_run(&search->setup, WORKER_WORK, &outcome, err) && look(search, err);
    log_progress_clear();
    if (!ok || json_is_true(json_object_get(search->state, "complete")))
        return ok;
    if (outcome.was_stopped)
        return err_set(err, ERR_STOPPED, "stopped at %.0f%%; the same command goes on from there",
                       floor(100 * field_number(search->state, "fraction")));
    if (field_number(search->state, "aside") > 0)
        return err_set(err, ERR_SYSTEM,
                       "%.0f candidates failed again and again, and are not tested",
                       field_number(search->state, "aside"));
    return err_set(err, ERR_SYSTEM,
                   "%.0f candidates are left, which need more than --memory allows",
                   field_number(search->state, "remaining"));
}

static bool run(search_t *search, const char *range, err_t *err)
{
    double start = os_awake_clock();
    if (!open_folder(search, range, err) ||
        !search_server_start(&search->server, search->setup.home.path, search->listen, err) ||
        !connect_to_server(search, err) || !add_range(search, range, err))
        return false;
    log_info("status page: %s/", search->server.url);
    if (!look(search, err) || !work(search, err))
        return false;
    char unproved[64] = "";
    if (search->unproved)
        snprintf(unproved, sizeof unproved, " and %zu probable", search->unproved);
    log_info("%zu %s%s among %.0f candidates, in %s", search->primes,
             search->primes == 1 ? "prime" : "primes", unproved,
             field_number(search->state, "candidates"),
             value_format_duration(os_awake_clock() - start).text);
    double passed_over = field_number(search->state, "gaps");
    if (passed_over > 0)
        log_info("%.0f of those %s passed over as below 2, not whole, or a repeat of n#",
                 passed_over, passed_over == 1 ? "was" : "were");
    return true;
}

static bool search_range(search_t *search, err_t *err)
{
    range_t range;
    char *text = range_from_args(&range, &search->range, err) ? range_text(&range) : NULL;
    if (text)
        dry_run_warn(&range);
    range_clear(&range);
    bool ok = text && run(search, text, err);
    search_server_stop(&search->server);
    json_decref(search->state);
    free(text);
    return ok;
}

bool cli_search(int argc, char **argv, err_t *err)
{
    search_t search = {0};
    options_t options = {
        .command = "curio search",
        .usage = "(--form NAME | --formula EXPR) --n LO..HI [OPTION...]",
        .about = "Finds every prime in a range, with a coordinator and a worker on this machine. "
                 "A find that no test can prove is marked as a probable prime. After Ctrl-C the "
                 "same command goes on where it stopped, and prints the "
                 "earlier primes again.",
        .epilog = range_options_epilog,
        .groups = {{"Range", range_options, &search.range},
                   {"Options", table, &search},
                   {NULL, work_machine_options, &search.setup}},
    };
    bool ok = options_parse(&options, argc, argv, err) && search_range(&search, err);
    work_setup_clear(&search.setup);
    options_clear(&options);
    return ok;
}
