#include "server/settings.h"

#include "common/base/log.h"
#include "common/base/settings.h"
#include "common/os/machine.h"
#include "server/notify/deliver.h"
#include "server/store/people.h"

#define MOST_PROOF_THREADS 64

// clang-format off
static const option_t general[] = {
    {"db", OPTION_TEXT(server_settings_t, db), "FILE",
     .help = "The database. The first start creates it, and the operator's token in FILE.token"},
    {"config", OPTION_TEXT(server_settings_t, config), "FILE",
     "Read settings from this INI file, whose keys are these options", .command_line_only = true},
    {"registration", OPTION_CHOICE(server_settings_t, registration), "MODE",
     "Who may join. It is open at first, and stays as it was last set",
     .choices = registration_mode_names},
    {"log-level", OPTION_CHOICE(server_settings_t, log_level), "LEVEL", "How much to log",
     .initial = "info", .choices = log_level_names},
    {"new-token", OPTION_FLAG(server_settings_t, new_token),
     .help = "Replace a lost operator's token, and exit", .command_line_only = true},
    {"restore", OPTION_TEXT(server_settings_t, restore), "FILE",
     "Replace the database with this backup, issue a new operator's token, and exit",
     .command_line_only = true},
    {"check", OPTION_FLAG(server_settings_t, check),
     .help = "Check the database, which may be a backup or in use, and exit",
     .command_line_only = true},
    {"exit-with-stdin", OPTION_FLAG(server_settings_t, exit_with_stdin),
     .help = "Exit when standard input, a pipe, is closed", .command_line_only = true},
    {"version", OPTION_FLAG(server_settings_t, version),
     .help = "Print the version, the libraries and the kernel", .command_line_only = true},
    {0},
};

static const option_t network[] = {
    {"listen", OPTION_TEXT(http_settings_t, listen), "HOST:PORT",
     "Where to listen; port 0 picks a free one", .initial = "127.0.0.1:8080"},
    {"trusted-proxy", OPTION_LIST(http_settings_t, proxies), "ADDRESS",
     .help = "Believe X-Forwarded-For from this address or network; may be repeated"},
    {"max-connections", OPTION_INT(http_settings_t, connections), "N",
     "Connections that may be open at once", .initial = "4096", .min = 4, .max = 1000000},
    {"idle-timeout", OPTION_DURATION(http_settings_t, idle_seconds), "TIME",
     "Close a connection that takes this long over a request", .initial = "30s", .min = 1,
     .max = 3600},
    {"rate-limit", OPTION_REAL(http_settings_t, requests_per_second), "N",
     "Requests a second from one address or one worker; 0 for no limit", .initial = "200"},
    {"registration-limit", OPTION_REAL(http_settings_t, registrations_per_hour), "N",
     "Registrations an hour from one address; 0 for no limit", .initial = "2000"},
    {0},
};

static const option_t policy[] = {
    {"unit-seconds", OPTION_DURATION(policy_t, unit_seconds), "TIME",
     "The time that a unit is sized to take", .initial = "10m", .max = 86400},
    {"lease-seconds", OPTION_DURATION(policy_t, lease_seconds), "TIME",
     "The shortest lease; a unit's also lasts ten times its expected time", .initial = "60s",
     .min = 1, .max = 2592000},
    {"heartbeat-seconds", OPTION_DURATION(policy_t, heartbeat_seconds), "TIME",
     "The longest between a worker's heartbeats, and so before a unit that is called back stops",
     .initial = "45s", .min = 1, .max = 900},
    {"longest-hold", OPTION_DURATION(policy_t, longest_hold), "TIME",
     "The longest lease that a worker may ask for, to work offline", .initial = "30d",
     .max = PROTOCOL_MAX_HOLD},
    {"newcomer-leases", OPTION_INT(policy_t, newcomer_leases), "N",
     "Leases that a volunteer may hold before any of its work has checked", .initial = "16",
     .min = 1, .max = 1000000},
    {"audit-share", OPTION_REAL(policy_t, audit_share), "SHARE",
     "The share of accepted results that trusted workers test again", .initial = "2%", .max = 1},
    /* Below 20000 a second test is about as cheap as making, sending and checking a proof. */
    {"proof-digits", OPTION_COUNT(policy_t, proof_digits), "N",
     "Smaller numbers are double-checked in place of a residue proof", .initial = "20000"},
    {"claim-seconds", OPTION_DURATION(policy_t, claim_seconds), "TIME",
     "Hand out a residue proof's claim, blinded, if it would take longer than this",
     .initial = "2s"},
    {"proof-threads", OPTION_INT(policy_t, proof_threads), "T",
     "Threads that check residue proofs; by default one for each core but one", .min = 1,
     .max = MOST_PROOF_THREADS},
    {"own-digits", OPTION_COUNT(policy_t, own_digits), "N",
     "With no trusted worker, confirm primes and settle mismatches here up to this size",
     .initial = "300000"},
    {"private-primes", OPTION_FLAG(policy_t, private_primes),
     .help = "In new ranges, keep primes private until they are confirmed"},
    {0},
};

static const option_t notifications[] = {
    {"webhook", OPTION_CUSTOM(notifier_settings_t, webhook), "URL",
     "POST each prime and each alarm here as JSON, until it is accepted",
     .parse = deliver_parse_url},
    {"notify-command", OPTION_TEXT(notifier_settings_t, command), "COMMAND",
     .help = "Run this shell command for each, with the JSON on standard input, until it succeeds"},
    {0},
};
// clang-format on

bool server_settings_read(server_settings_t *settings, int argc, char **argv, err_t *err)
{
    *settings = (server_settings_t){0};
    int spare = os_cpus() - 1;
    settings->policy.proof_threads = spare < 1                    ? 1
                                     : spare < MOST_PROOF_THREADS ? spare
                                                                  : MOST_PROOF_THREADS;
    options_t *options = &settings->options;
    *options = (options_t){
        .command = "curio-server",
        .usage = "--db FILE [OPTION...]",
        .about = "Coordinates a search for primes: it keeps the ranges, hands out work, checks "
                 "what comes back, and serves the status page.",
        .groups = {{"Options", general, settings},
                   {"Network", network, &settings->http},
                   {"Work and trust", policy, &settings->policy},
                   {"Notifications", notifications, &settings->notifications}},
    };
    return options_parse(options, argc, argv, err) &&
           (settings->version ||
            ((!settings->config || settings_load(options, settings->config, true, err)) &&
             options_require(options, "db", err)));
}
