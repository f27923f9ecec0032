/* Command lines, and the settings files that are read through the same tables. */
#include "common/base/durable.h"
#include "common/base/memory.h"
#include "common/base/settings.h"
#include "tests/unit/unit.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static struct args {
    int threads, verify;
    uint64_t to, memory;
    double interval;
    const char *name, *ca;
    option_list_t params;
    bool json, once;
} args;

static const char *const verify_names[] = {"none", "double", "proof", NULL};

static const option_t first_table[] = {
    {"threads", OPTION_INT(struct args, threads), "T", "Threads", .min = 1, .max = 64},
    {"to", OPTION_COUNT(struct args, to), "P", "Depth"},
    {"max-memory", OPTION_SIZE(struct args, memory), "SIZE", "Memory"},
    {"interval", OPTION_DURATION(struct args, interval), "TIME", "Interval", "1m"},
    {0},
};

static const option_t second_table[] = {
    {"verify", OPTION_CHOICE(struct args, verify), "HOW", "Checks", "proof",
     .choices = verify_names},
    {"name", OPTION_TEXT(struct args, name), "NAME", "Name"},
    {"ca", OPTION_TEXT(struct args, ca), "FILE", "Certificate"},
    {"param", OPTION_LIST(struct args, params), "NAME=VALUE", "Parameter"},
    {"json", OPTION_FLAG(struct args, json), .help = "JSON"},
    {"once", OPTION_FLAG(struct args, once), .help = "Once", .command_line_only = true},
    {0},
};

static options_t options;
static err_t err;
static char folder[] = "/tmp/curio-options-XXXXXX";

#define PARSE(...) parse((const char *[]){"demo", __VA_ARGS__, NULL})

static bool parse(const char **words)
{
    options_clear(&options);
    args = (struct args){0};
    options = (options_t){
        .command = "demo",
        .groups = {{"Options", first_table, &args}, {NULL, second_table, &args}},
        .max_operands = 2,
    };
    int count = 0;
    while (words[count])
        count++;
    return options_parse(&options, count, (char **)words, &err);
}

static void assert_refused(bool ok, const char *message)
{
    assert_false(ok);
    assert_int_equal(err.kind, ERR_INPUT);
    assert_string_equal(err.message, message);
}

static void options_and_operands_mix(void **state)
{
    (void)state;
    assert_true(PARSE("-1+2^7", "--threads=3", "--to", "1e10", "--param", "q=11", "--json",
                      "--param=P=-1", "--threads", "4", "--", "--json"));
    assert_int_equal(args.threads, 4);
    assert_int_equal(args.to, 10000000000);
    assert_true(args.json && args.interval == 60 && args.verify == 2);
    assert_int_equal(args.params.count, 2);
    assert_string_equal(args.params.items[1], "P=-1");
    assert_int_equal(options.operand_count, 2);
    assert_string_equal(options.operands[0], "-1+2^7");
    assert_string_equal(options.operands[1], "--json");
    assert_true(options_given(&options, "to"));
    assert_false(options_given(&options, "interval"));

    assert_true(PARSE("--json", "--no-json"));
    assert_false(args.json);
}

static void usage_errors_name_the_cause(void **state)
{
    (void)state;
    assert_refused(PARSE("--thraeds", "2"), "unknown option '--thraeds'; did you mean --threads?");
    assert_refused(PARSE("--x"), "unknown option '--x'; see 'demo --help'");
    assert_refused(PARSE("-t"), "unknown option '-t'; see 'demo --help'");
    assert_refused(PARSE("--threads"), "--threads needs a value");
    assert_refused(PARSE("--name", "--json"), "--name needs a value");
    assert_refused(PARSE("--name="), "--name: the value is empty");
    assert_refused(PARSE("--threads", "0"), "--threads: '0' is less than 1");
    assert_refused(PARSE("--threads", "4294967297"), "--threads: '4294967297' is more than 64");
    assert_refused(PARSE("--verify", "x"), "--verify: 'x' is not one of none, double, proof");
    assert_refused(PARSE("a", "b", "c"), "unexpected argument 'c'; see 'demo --help'");
    assert_refused(options_require(&options, "to", &err), "--to is required; see 'demo --help'");
}

static bool load(const char *contents)
{
    assert_true(durable_write("a.ini", contents, strlen(contents), 0600, &err));
    return settings_load(&options, "a.ini", true, &err);
}

static void the_command_line_wins_over_settings(void **state)
{
    (void)state;
    assert_true(PARSE("--threads", "2", "--param", "a"));
    assert_true(load("version = 1\n[worker]\nthreads = 8\nparam = b\ninterval = 2m\nname =\n"));
    assert_true(args.threads == 2 && args.interval == 120 && !args.name);
    assert_int_equal(args.params.count, 1);
    assert_true(options_given(&options, "interval"));

    assert_true(settings_load(&options, "missing.ini", false, &err));
    assert_false(settings_load(&options, "missing.ini", true, &err));
}

static void settings_read_as_people_save_them(void **state)
{
    (void)state;
    assert_true(PARSE("--"));
    assert_true(load("\xEF\xBB\xBFMy laptop: settings\r\n\r\n[Worker]\r\n# a comment\r\n"
                     "  MAX_Memory\t=\t1K  # small\r\n\tname: Team #1 caf\xE9 # who\r\n"
                     "param = \"a ; b\" ; quoted\r\nJSON = Yes"));
    assert_true(args.memory == 1024 && args.json);
    assert_string_equal(args.name, "Team #1 café");
    assert_string_equal(args.params.items[0], "a ; b");

    char *long_line = mem_printf("name = %01000d\n", 7);
    assert_true(load(long_line));
    assert_int_equal(strlen(args.name), 1000);
    free(long_line);
}

static void mistakes_are_named_by_line(void **state)
{
    (void)state;
    assert_true(PARSE("--"));
    assert_refused(load("\nthread = 2\n"),
                   "a.ini:2: unknown setting 'thread'; did you mean threads?");
    assert_refused(load("[a]\n\nto = x\n"), "a.ini:3: to: 'x' is not a whole number of 0 or more");
    assert_refused(load("threads 4\n"),
                   "a.ini:1: 'threads 4' is neither 'key = value' nor '[section]'");
    assert_refused(load("[a\n"), "a.ini:1: '[a' is neither 'key = value' nor '[section]'");
    assert_refused(load("once = yes\n"), "a.ini:1: --once can only be given on the command line");
    assert_refused(load("version = 2\n"), "a.ini:1: version 2 of this file needs a newer Curio");
}

static void saved_settings_come_back(void **state)
{
    (void)state;
    assert_true(PARSE("--name", " a ; \"b\" ", "--threads", "3", "--ca", "ca.pem", "--param", "x",
                      "--param", "y", "--no-json", "--once"));
    assert_true(load("# mine\nto = 5\nThreads = 9\njson = yes\n"));
    assert_true(settings_save(&options, "a.ini", &err));

    assert_true(PARSE("--"));
    assert_true(settings_load(&options, "a.ini", true, &err));
    assert_string_equal(args.name, " a ; \"b\" ");
    assert_true(args.threads == 3 && args.to == 5 && args.params.count == 2);
    assert_true(!args.json && !args.once && args.ca[0] == '/');

    assert_true(PARSE("--name", "two\nthreads = 1"));
    assert_refused(settings_save(&options, "a.ini", &err), "the value of --name cannot be saved");
    char *text;
    size_t size;
    assert_true(durable_read("a.ini", 4096, &text, &size, &err));
    assert_memory_equal(text, "# mine\nto = 5\nthreads = 3\n", 26);
    free(text);
}

static int enter_folder(void **state)
{
    (void)state;
    return !mkdtemp(folder) || chdir(folder);
}

static int remove_folder(void **state)
{
    (void)state;
    options_clear(&options);
    return unlink("a.ini") || rmdir(folder);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(options_and_operands_mix),
        cmocka_unit_test(usage_errors_name_the_cause),
        cmocka_unit_test(the_command_line_wins_over_settings),
        cmocka_unit_test(settings_read_as_people_save_them),
        cmocka_unit_test(mistakes_are_named_by_line),
        cmocka_unit_test(saved_settings_come_back),
    };
    return cmocka_run_group_tests(tests, enter_folder, remove_folder);
}
