/* curio test: the numbers on the command line, then those of a file. */
#include "client/cli/commands.h"
#include "client/cli/foreground.h"
#include "client/cli/test_report.h"
#include "client/cli/test_unevaluated.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/options.h"
#include "common/files/file_test.h"
#include "common/files/pfgw.h"
#include "common/number/quick.h"
#include "common/os/process.h"
#include "common/primality/checkpoint.h"
#include "common/primality/primality.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *method, *kernel, *dir, *file;
    option_list_t params;
    int threads;
    double checkpoint_seconds;
    bool json, pfgw, explain, sieved;
} args_t;

static const option_t test_options[] = {
    {"method", OPTION_TEXT(args_t, method), "NAME", "The test to run, from the list below",
     .initial = "auto"},
    {"param", OPTION_LIST(args_t, params), "NAME=VALUE", "Set a parameter of the named test"},
    {"file", OPTION_TEXT(args_t, file), "FILE",
     "Test the candidates of a list, or an ABC, ABCD, ABC2, NewPGen or srsieve file; - is "
     "standard input"},
    {"sieved", OPTION_FLAG(args_t, sieved), .help = "Leave out trial division"},
    {"json", OPTION_FLAG(args_t, json), .help = "Print a JSON line for each number"},
    {"pfgw", OPTION_FLAG(args_t, pfgw), .help = "Print result lines as PFGW does"},
    {"explain", OPTION_FLAG(args_t, explain),
     .help = "Show the theorem, its hypotheses, its constants, and the first and last values"},
    {"threads", OPTION_INT(args_t, threads), "T", "Share each long number among T threads",
     .initial = "1", .min = 1, .max = 4096},
    {"kernel", OPTION_TEXT(args_t, kernel), "NAME",
     "The arithmetic: auto, avx512, avx2, neon, generic or gmp", .initial = "auto"},
    {"dir", OPTION_TEXT(args_t, dir), "DIR",
     "Keep checkpoints here (default: ~/.local/state/curio)"},
    {"checkpoint-every", OPTION_DURATION(args_t, checkpoint_seconds), "TIME",
     "The time between checkpoints (default: 10 s at first, and a minute later on)"},
    {0},
};

typedef struct {
    const args_t *args;
    primality_request_t request;
    task_t task;
    char *dir;

    /* Of the number under way. */
    const number_t *number;
    const char *stage;
    meter_t meter;
} session_t;

static void on_progress(void *context, const task_progress_t *progress)
{
    session_t *session = context;
    if (progress->stage != session->stage)
        session->meter = (meter_t){0};
    session->stage = progress->stage;
    meter_show(&session->meter, (double)progress->done / (double)progress->total, "%.48s, %s",
               session->number->text, progress->stage);
}

static void on_notice(void *context, const char *message)
{
    const session_t *session = context;
    log_info("%.48s: %s", session->number->text, message);
}

static bool print_result(const args_t *args, const number_t *number, const result_t *result,
                         err_t *err)
{
    if (args->json) {
        char *line = result_json_line(result, number->text, number->digits);
        (void)puts(line);
        free(line);
    } else if (args->pfgw) {
        pfgw_put_result(stdout, number->text, result);
    } else {
        test_report_result(stdout, number, result);
    }
    if (result->alarm)
        log_error("%.48s: the tests disagree; try another --kernel or machine", number->text);
    return fflush(stdout) == 0 || err_errno(err, "cannot write the result");
}

static bool test_number(session_t *session, const number_t *number, bool *is_prime, err_t *err)
{
    session->number = number;
    session->stage = NULL;
    result_t result = {0};
    session->task.stop = os_catch_stop_signals();
    bool ok = task_stopping(&session->task)
                  ? err_set(err, ERR_STOPPED, "stopped")
                  : primality_test(&result, number, &session->request, &session->task, err);
    session->number = NULL;
    log_progress_clear();
    ok = ok && print_result(session->args, number, &result, err);
    if (ok)
        checkpoint_discard(&session->task, number->value);
    else if (err->kind == ERR_STOPPED && session->dir)
        err_set(err, ERR_STOPPED, "stopped; the same command goes on from here");
    if (session->args->file && strcmp(session->args->file, "-") == 0)
        os_release_stop_signals();
    *is_prime = result.verdict == VERDICT_PRIME || result.verdict == VERDICT_PROBABLE_PRIME;
    result_clear(&result);
    return ok;
}

static bool test_expression(void *context, const char *expression, bool *is_prime, err_t *err)
{
    session_t *session = context;
    const args_t *args = session->args;
    number_t number;
    result_t result = {0};
    number_init(&number);
    *is_prime = false;
    bool ok =
        test_unevaluated(&result, &number, expression, &session->request, args->json || args->pfgw)
            ? print_result(args, &number, &result, err)
            : number_parse(&number, expression, err) &&
                  test_number(session, &number, is_prime, err);
    result_clear(&result);
    number_clear(&number);
    return ok;
}

/* A mistake in the last expression should not wait for hours of work on the others. */
static bool check_expressions(const options_t *options, err_t *err)
{
    number_t number;
    number_init(&number);
    bool ok = true;
    for (int i = 0; ok && i < options->operand_count; i++) {
        sparse_t terms;
        quick_factor_t factor;
        ok = number_parse_sparse(&terms, options->operands[i], err) ||
             quick_factor(&factor, options->operands[i]) ||
             number_parse(&number, options->operands[i], err);
    }
    number_clear(&number);
    return ok;
}

static bool test_file(session_t *session, err_t *err)
{
    const args_t *args = session->args;
    char *job = NULL;
    size_t size = 0;
    FILE *stream = mem_stream(&job, &size);
    (void)fputs(args->method, stream);
    for (size_t i = 0; i < args->params.count; i++)
        (void)fprintf(stream, " %s", args->params.items[i]);
    (void)fclose(stream);
    bool ok =
        file_test_run(&(file_test_t){args->file, session->dir, job, test_expression, session}, err);
    free(job);
    return ok;
}

static bool check_args(const args_t *args, const options_t *options, err_t *err)
{
    if (!options->operand_count && !args->file)
        return err_set(err, ERR_INPUT, "give a number, such as '10^53-10^26-1', or --file");
    if (args->pfgw && (args->json || args->explain))
        return err_set(err, ERR_INPUT, "--pfgw cannot be used with --%s",
                       args->json ? "json" : "explain");
    return true;
}

static bool run_session(const args_t *args, const options_t *options, err_t *err)
{
    session_t session = {
        .args = args,
        .request = {args->method, args->params.items, args->params.count, args->sieved,
                    args->explain},
        .task = {.arithmetic.threads = args->threads,
                 .progress = on_progress,
                 .notice = on_notice,
                 .context = &session,
                 .checkpoint_seconds = args->checkpoint_seconds},
    };
    if (!check_args(args, options, err) || !primality_check(&session.request, err) ||
        !kernel_parse(&session.task.arithmetic.kernel, args->kernel, err) ||
        !check_expressions(options, err) || !foreground_folder(&session.dir, args->dir, err))
        return false;
    /* A result discards every checkpoint of its number, so each method has a folder of its own. */
    char *checkpoints = session.dir ? mem_printf("%s/test-%s", session.dir, args->method) : NULL;
    session.task.checkpoint_dir = checkpoints;
    bool ok = true, is_prime;
    for (int i = 0; ok && i < options->operand_count; i++)
        ok = test_expression(&session, options->operands[i], &is_prime, err);
    ok = ok && (!args->file || test_file(&session, err));
    free(checkpoints);
    free(session.dir);
    return ok;
}

bool cli_test(int argc, char **argv, err_t *err)
{
    args_t args = {0};
    char *methods = test_report_methods();
    options_t options = {
        .command = "curio test",
        .usage = "[OPTION...] [--file FILE] [EXPR...]",
        .about = "Tests numbers, written in PFGW's notation, and proves the primes among them.\n\n"
                 "After Ctrl-C or a crash, the same command goes on where it stopped.",
        .epilog = methods,
        .groups = {{"Options", test_options, &args}},
        .max_operands = OPTIONS_ANY,
    };
    bool ok = options_parse(&options, argc, argv, err) && run_session(&args, &options, err);
    options_clear(&options);
    free(methods);
    return ok;
}
