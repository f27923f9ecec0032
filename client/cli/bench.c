/* curio bench: the Fermat test's time for each squaring, beside GMP's. */
#include "client/cli/commands.h"
#include "common/base/memory.h"
#include "common/base/options.h"
#include "common/number/number.h"
#include "common/os/clock.h"
#include "common/os/machine.h"
#include "common/primality/fermat.h"

#include <inttypes.h>
#include <jansson.h>
#include <math.h>

/* The fastest of several turns counts, so that a busy moment does not. */
#define TURNS 5

/* GMP's own set-up would distort a shorter exponent. */
#define FEWEST_GMP_BITS 16
#define SQUARINGS_PER_PRODUCT 14

typedef struct {
    const char *kernel;
    int threads;
    double seconds;
    bool json, gmp;
} args_t;

static const option_t bench_options[] = {
    {"threads", OPTION_INT(args_t, threads), "T", "Share each product among at most T threads",
     .initial = "1", .min = 1, .max = 4096},
    {"kernel", OPTION_TEXT(args_t, kernel), "NAME",
     "The arithmetic: auto, avx512, avx2, neon, generic or gmp", .initial = "auto"},
    {"seconds", OPTION_DURATION(args_t, seconds), "TIME",
     "About how long to time each number; a test that fits is run whole", .initial = "0.6",
     .max = 86400},
    {"gmp", OPTION_FLAG(args_t, gmp), .help = "Time GMP's mpz_powm too; --no-gmp leaves it out",
     .initial = "yes"},
    {"json", OPTION_FLAG(args_t, json), .help = "Print a JSON line for each number"},
    {0},
};

static const char *const usual_numbers[] = {
    "10^2001-4*10^1000-1",
    "10^20105-4*10^10052-1",
    "10^100001-4*10^50000-1",
    "10^1000001-4*10^500000-1",
};

/* Seconds for each bit of the exponent. */
typedef struct {
    double ours, gmp;
    bool whole; /* `ours` is from whole tests, with their set-up and their error checks */
    mod_stats_t stats;
} speed_t;

/* Processor time is not fooled by other programs, but only the wall clock can time a team. */
static double clock_for(int threads)
{
    return threads > 1 ? os_awake_clock() : os_thread_clock();
}

static uint64_t bits_of(const number_t *number)
{
    return mpz_sizeinbase(number->value, 2);
}

/* How many steps of that pace fill the time, from `fewest` up to the whole test. */
static uint64_t steps_within(double seconds, double pace, uint64_t fewest, const number_t *number)
{
    return (uint64_t)fmin(fmax(seconds / pace, (double)fewest), (double)bits_of(number));
}

static double time_steps(mod_t *mod, residue_t *x, uint64_t steps)
{
    int threads = mod_stats(mod).threads;
    double start = clock_for(threads);
    mod_power_steps(mod, x, FERMAT_BASE, mod_modulus(mod), steps, 0);
    return (clock_for(threads) - start) / (double)steps;
}

static bool time_whole_tests(speed_t *speed, const number_t *number, const task_t *task,
                             double seconds, err_t *err)
{
    mpz_t residue;
    mpz_init(residue);
    double now = clock_for(speed->stats.threads), end = now + seconds;
    bool ok = true;
    speed->ours = INFINITY;
    while (ok && (now < end || isinf(speed->ours))) {
        double start = now;
        ok = fermat_test(residue, number->value, &number->sparse, FERMAT_BASE, task, err);
        now = clock_for(speed->stats.threads);
        speed->ours = fmin(speed->ours, (now - start) / (double)bits_of(number));
    }
    mpz_clear(residue);
    return ok;
}

static bool time_ours(speed_t *speed, const number_t *number, const task_t *task, double seconds,
                      err_t *err)
{
    mod_t *mod = mod_new(number->value, &number->sparse, &task->arithmetic);
    residue_t *x = mod_residue(mod);
    mod_set_si(mod, x, FERMAT_BASE);
    speed->ours = time_steps(mod, x, 32); /* by now x fills every word */
    speed->whole = speed->ours * (double)bits_of(number) <= seconds;
    for (int turn = 0; turn < TURNS && !speed->whole; turn++) {
        double pace = time_steps(mod, x, steps_within(seconds / TURNS, speed->ours, 1, number));
        speed->ours = turn == 0 ? pace : fmin(speed->ours, pace);
    }
    speed->stats = mod_stats(mod);
    mod_free(mod);
    return !speed->whole || time_whole_tests(speed, number, task, seconds, err);
}

/* A short exponent is given the share of products that GMP's windows leave in a long one. */
static double time_powm(const number_t *number, uint64_t bits)
{
    mpz_t power, exponent;
    mpz_init_set_ui(power, FERMAT_BASE);
    mpz_init(exponent);
    if (bits == bits_of(number))
        mpz_sub_ui(exponent, number->value, 1);
    else
        for (uint64_t bit = (bits - 1) % SQUARINGS_PER_PRODUCT; bit < bits;
             bit += SQUARINGS_PER_PRODUCT)
            mpz_setbit(exponent, bit);
    double start = os_thread_clock();
    mpz_powm(power, power, exponent, number->value);
    double seconds = os_thread_clock() - start;
    mpz_clears(power, exponent, NULL);
    return seconds / (double)bits;
}

static double time_gmp(const number_t *number, double seconds)
{
    double end = os_thread_clock() + seconds, best = time_powm(number, FEWEST_GMP_BITS);
    for (int turn = 0; turn < TURNS && os_thread_clock() < end; turn++) {
        double pace =
            time_powm(number, steps_within(seconds / TURNS, best, FEWEST_GMP_BITS, number));
        best = turn == 0 ? pace : fmin(best, pace);
    }
    return best;
}

static void print_json(const number_t *number, const speed_t *speed)
{
    json_t *line =
        json_pack("{s:s, s:I, s:s, s:s, s:I, s:i, s:b, s:f, s:f}", "number", number->text, "digits",
                  (json_int_t)number->digits, "engine", speed->stats.engine, "kernel",
                  kernel_name(speed->stats.kernel), "length", (json_int_t)speed->stats.length,
                  "threads", speed->stats.threads, "whole_test", speed->whole, "microseconds",
                  speed->ours * 1e6, "test_seconds", speed->ours * (double)bits_of(number));
    if (speed->gmp > 0) {
        json_object_set_new(line, "gmp_microseconds", json_real(speed->gmp * 1e6));
        json_object_set_new(line, "times_gmp", json_real(speed->gmp / speed->ours));
    }
    json_dumpf(line, stdout, JSON_COMPACT | JSON_REAL_PRECISION(5));
    putchar('\n');
    json_decref(line);
}

static void print_heading(const args_t *args, kernel_t kernel)
{
    char processor[OS_CPU_NAME_SIZE];
    os_cpu_name(processor);
    printf("%s, %s kernel\n\n", processor,
           kernel_name(kernel == KERNEL_AUTO ? kernel_best() : kernel));
    printf("%-30s %9s %-8s %8s %7s %12s %12s", "number", "digits", "engine", "words", "threads",
           "Fermat test", "us/squaring");
    printf(args->gmp ? "          GMP  times GMP\n" : "\n");
}

static void print_row(const number_t *number, const speed_t *speed)
{
    printf("%-30.60s %9" PRIu64 " %-8s %8zu %7d %12s %12.3f", number->text, number->digits,
           speed->stats.engine, speed->stats.length, speed->stats.threads,
           value_format_duration(speed->ours * (double)bits_of(number)).text, speed->ours * 1e6);
    if (speed->gmp > 0)
        printf(" %12.2f %10.1f", speed->gmp * 1e6, speed->gmp / speed->ours);
    putchar('\n');
}

static bool parse_number(number_t *number, const char *text, err_t *err)
{
    if (!number_parse(number, text, err))
        return false;
    return mpz_cmp_ui(number->value, 2) > 0 ||
           err_set(err, ERR_INPUT, "%.60s is too small to time", number->text);
}

static bool bench_one(const args_t *args, const task_t *task, const number_t *number, err_t *err)
{
    speed_t speed = {0};
    if (!time_ours(&speed, number, task, args->seconds, err))
        return false;
    if (args->gmp)
        speed.gmp = time_gmp(number, args->seconds);
    (args->json ? print_json : print_row)(number, &speed);
    fflush(stdout);
    return true;
}

static bool bench_all(const args_t *args, const char *const *texts, size_t count, err_t *err)
{
    task_t task = {.arithmetic.threads = args->threads};
    number_t number;
    number_init(&number);
    bool ok = kernel_parse(&task.arithmetic.kernel, args->kernel, err);
    for (size_t i = 0; ok && i < count; i++) {
        ok = parse_number(&number, texts[i], err);
        if (ok && i == 0 && !args->json)
            print_heading(args, task.arithmetic.kernel);
        ok = ok && bench_one(args, &task, &number, err);
    }
    number_clear(&number);
    return ok;
}

bool cli_bench(int argc, char **argv, err_t *err)
{
    args_t args = {0};
    options_t options = {
        .command = "curio bench",
        .usage = "[OPTION...] [EXPR...]",
        .about = "Times the Fermat test on this machine, beside GMP's mpz_powm. With no EXPR it "
                 "takes palindromes of 2,000 to a million digits. A short test is run whole; the "
                 "time of a long one is worked out from some of its squarings.",
        .groups = {{"Options", bench_options, &args}},
        .max_operands = OPTIONS_ANY,
    };
    bool ok = options_parse(&options, argc, argv, err);
    if (ok && options.operand_count > 0)
        ok = bench_all(&args, options.operands, (size_t)options.operand_count, err);
    else if (ok)
        ok = bench_all(&args, usual_numbers, COUNT_OF(usual_numbers), err);
    options_clear(&options);
    return ok;
}
