/* The program curio: its table of commands. */
#include "client/cli/commands.h"
#include "common/arith/mod.h"
#include "common/os/process.h"
#include "common/version.h"

#include <curl/curl.h>
#include <sodium.h>
#include <stdio.h>
#include <string.h>

static const char about[] =
    "Curio searches for primes of special form and proves them, on one machine or on thousands. "
    "'curio --version' names the release, its libraries and the kernel in use.";

static const command_t commands[] = {
    {"search", cli_search, "Find every prime in a range, on this machine"},
    {"test", cli_test, "Test numbers, and prove those that are prime"},
    {"sieve", cli_sieve, "Remove the candidates of a range that have small factors"},
    {"bench", cli_bench, "Measure this machine's speed"},
    {"work", cli_work, "Work for a coordinator"},
    {"status", cli_status, "Show what the worker is doing"},
    {"pause", cli_pause, "Pause the worker"},
    {"resume", cli_resume, "Let a paused worker go on"},
    {"stop", cli_stop, "Stop the worker"},
    {"bundle", cli_bundle, "Carry work to and from a machine with no network"},
    {"range", cli_range, "Add, list and manage a coordinator's ranges"},
    {"admin", cli_admin, "Manage a coordinator's workers, volunteers and alarms"},
    {0},
};

static void print_version(void)
{
    version_print("curio");
    printf("libcurl %s\n", curl_version_info(CURLVERSION_NOW)->version);
    printf("kernel %s\n", kernel_name(kernel_best()));
}

static bool run(int argc, char **argv, err_t *err)
{
    if (sodium_init() < 0)
        return err_set(err, ERR_SYSTEM, "cannot start libsodium");
    if (argc > 1 && strcmp(argv[1], "--version") == 0) {
        print_version();
        return true;
    }
    return command_dispatch("curio", about, commands, argc, argv, err);
}

int main(int argc, char **argv)
{
    os_fill_standard_streams();
    err_t err = {0};
    return command_exit_status("curio", run(argc, argv, &err), &err);
}
