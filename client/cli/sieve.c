/* curio sieve: one range, or the bands of a file one after another. */
#include "client/sieve/sieve.h"
#include "client/cli/commands.h"
#include "client/cli/foreground.h"
#include "client/cli/output.h"
#include "client/cli/range_options.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/files/file_bands.h"
#include "common/files/writer.h"
#include "common/os/clock.h"
#include "common/os/machine.h"
#include "common/os/process.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    range_args_t range;
    const char *input, *output, *factors, *dir, *kernel;
    uint64_t from, to;
    int threads, format;
} args_t;

static const option_t sieve_options[] = {
    {"input", OPTION_TEXT(args_t, input), "FILE",
     "In place of a range, sieve the candidates in this file deeper; - is standard input"},
    {"from", OPTION_COUNT(args_t, from), "P",
     "The least prime to try (default: 2, or just past the depth of --input)"},
    {"to", OPTION_COUNT(args_t, to), "P", "The largest prime to try, such as 1e10; at most 2^62",
     .required = true},
    {"output", OPTION_TEXT(args_t, output), "FILE",
     "Write the candidates that are left here, and not to standard output"},
    {"format", OPTION_CHOICE(args_t, format), "NAME", "How to write them", .initial = "abc",
     .choices = writer_format_names},
    {"factors", OPTION_TEXT(args_t, factors), "FILE",
     "Write a line 'p | EXPR' for each one removed. With --input, the file's lines are kept"},
    {"threads", OPTION_INT(args_t, threads), "T", "Use T threads (default: one for each core)",
     .min = 1, .max = 4096},
    {"kernel", OPTION_TEXT(args_t, kernel), "NAME",
     "The instruction set: auto, avx512, avx2 or generic", .initial = "auto"},
    {"dir", OPTION_TEXT(args_t, dir), "DIR",
     "Keep the checkpoint here (default: ~/.local/state/curio)"},
    {0},
};

typedef struct {
    const args_t *args;
    range_t range;       /* without --input */
    file_bands_t *input; /* with it */
    size_t bands;
    uint64_t depth; /* to which the candidates that are left will have been sieved */

    band_t band;
    sieve_task_t job;
    char *dir;
    output_t output, factors;

    uint64_t removed, left, gaps;
    meter_t meter;
    const atomic_bool *stop_asked;
} sieve_command_t;

static void on_removed(void *context, factor_t factor)
{
    sieve_command_t *run = context;
    run->removed++;
    if (run->factors.stream)
        writer_factor(run->factors.stream, factor.p, &run->band.range,
                      band_row(&run->band, factor.index), band_n(&run->band, factor.index));
}

static bool on_progress(void *context, const sieve_progress_t *progress)
{
    sieve_command_t *run = context;
    if (progress->reached <= FACTOR_TINY_MAX) /* their pace says nothing of the rest */
        log_progress("p = %" PRIu64 ", %" PRIu64 " candidates", progress->reached, progress->alive);
    else
        meter_show(&run->meter, progress->fraction, "p = %.4g, %" PRIu64 " candidates",
                   (double)progress->reached, progress->alive);
    return !*run->stop_asked;
}

static bool check_args(const args_t *args, err_t *err)
{
    if (args->input && range_args_given(&args->range))
        return err_set(err, ERR_INPUT, "give either a range or --input, not both");
    if (!args->input && !range_args_given(&args->range))
        return err_set(err, ERR_INPUT,
                       "give a range, such as --form nines --n 3..2000, or --input");
    if (args->to > FACTOR_MAX)
        return err_set(err, ERR_INPUT, "--to %" PRIu64 " is above the sieve's limit of 2^62",
                       args->to);
    if (args->from > args->to)
        return err_set(err, ERR_INPUT, "--from %" PRIu64 " is above --to %" PRIu64, args->from,
                       args->to);
    const char *others[] = {args->input, args->output};
    for (size_t i = 0; i < COUNT_OF(others) && args->factors; i++)
        if (others[i] && strcmp(others[i], args->factors) == 0)
            return err_set(err, ERR_INPUT, "--factors needs a file of its own");
    return true;
}

static bool load_band(sieve_command_t *run, size_t index, err_t *err)
{
    band_clear(&run->band);
    if (!run->input)
        return band_init(&run->band, &run->range, err);
    file_bands_build(&run->band, run->input, index);
    return true;
}

/* Everything that can be refused is refused here, before any work. */
static bool load_candidates(sieve_command_t *run, err_t *err)
{
    const args_t *args = run->args;
    candidates_t *file = args->input ? candidates_open(text_open(args->input, err)) : NULL;
    run->input = file ? file_bands_read(file, NULL, err) : NULL;
    candidates_close(file);
    if (args->input ? !run->input : !range_from_args(&run->range, &args->range, err))
        return false;
    run->bands = run->input ? file_bands_count(run->input) : 1;
    for (size_t i = 0; i < run->bands; i++)
        if (!load_band(run, i, err) ||
            !writer_check((writer_format_t)args->format, &run->band.range, err))
            return false;
    return true;
}

/* The depth that is written is one that no prime has been skipped below. */
static void choose_stretch(sieve_command_t *run, bool from_given)
{
    uint64_t depth = run->input ? file_bands_depth(run->input) : 0;
    uint64_t next = depth < 2 ? 2 : depth < FACTOR_MAX ? depth + 1 : FACTOR_MAX + 1;
    run->job.from = from_given ? run->args->from : next;
    run->job.to = run->args->to;
    run->depth = run->job.from <= next && run->job.to > depth ? run->job.to : depth;
    if (run->input && run->job.from > run->job.to)
        log_info("the file has been sieved to %" PRIu64 " already", depth);
}

static bool open_files(sieve_command_t *run, err_t *err)
{
    const args_t *args = run->args;
    return output_open(&run->output, args->output ? args->output : "-", false, err) &&
           (!args->factors || output_open(&run->factors, args->factors, run->input != NULL, err)) &&
           foreground_folder(&run->dir, args->dir, err);
}

static bool sieve_band(sieve_command_t *run, err_t *err)
{
    if (run->job.from > run->job.to)
        return true;
    sieve_t *sieve = sieve_open(&run->job, err);
    bool ok = sieve && sieve_run(sieve, err);
    sieve_close(sieve);
    log_progress_clear();
    if (!ok && err->kind == ERR_STOPPED && run->job.dir)
        return err_set(err, ERR_STOPPED, "stopped; the same command goes on from here");
    return ok;
}

/* A checkpoint is known by the band as it was at the start, so each is loaded again. */
static void discard_checkpoints(sieve_command_t *run)
{
    err_t ignored;
    for (size_t i = 0; i < run->bands && run->job.dir && load_band(run, i, &ignored); i++) {
        sieve_t *sieve = sieve_open(&run->job, &ignored);
        if (sieve)
            sieve_discard(sieve);
        sieve_close(sieve);
    }
}

static bool sieve_all(sieve_command_t *run, err_t *err)
{
    double started = os_awake_clock();
    run->job.dir = run->dir;
    run->stop_asked = os_catch_stop_signals();
    writer_t writer;
    writer_init(&writer, run->output.stream, (writer_format_t)run->args->format, run->depth,
                run->input);
    for (size_t i = 0; i < run->bands; i++) {
        if (!load_band(run, i, err) || !sieve_band(run, err))
            return false;
        if (!range_is_released(&run->band.range)) /* those are written as the release wrote them */
            run->gaps += band_remove_gaps(&run->band);
        run->left += band_count(&run->band);
        writer_put(&writer, &run->band);
    }
    /* The factors go first: the output may replace the input, from which they could be found. */
    if (!output_commit(&run->factors, err) || !output_commit(&run->output, err))
        return false;
    discard_checkpoints(run);
    if (run->gaps > 0 && (run->input || run->band.range.kind != SEQUENCE_PRIMORIAL))
        log_info("left out %" PRIu64
                 " values that are below 2, not whole or repeated, or have a negative exponent",
                 run->gaps);
    log_info("removed %" PRIu64 " of %" PRIu64 " candidates in %s; %" PRIu64 " left", run->removed,
             run->removed + run->left, value_format_duration(os_awake_clock() - started).text,
             run->left);
    return true;
}

static bool run_command(const args_t *args, bool from_given, err_t *err)
{
    sieve_command_t run = {.args = args};
    run.job = (sieve_task_t){
        .band = &run.band,
        .threads = args->threads ? args->threads : os_cpus(),
        .removed = on_removed,
        .progress = on_progress,
        .context = &run,
    };
    range_init(&run.range);
    bool ok = kernel_parse(&run.job.kernel, args->kernel, err) && load_candidates(&run, err) &&
              open_files(&run, err);
    if (ok) {
        choose_stretch(&run, from_given);
        ok = sieve_all(&run, err);
    }
    output_close(&run.output);
    output_close(&run.factors);
    band_clear(&run.band);
    file_bands_free(run.input);
    range_clear(&run.range);
    free(run.dir);
    return ok;
}

bool cli_sieve(int argc, char **argv, err_t *err)
{
    args_t args = {0};
    options_t options = {
        .command = "curio sieve",
        .usage = "(RANGE | --input FILE) [--from P] --to P [OPTION...]",
        .about = "Removes every candidate N that has a prime factor p < N with from <= p <= to, "
                 "and writes the rest as a file that PFGW, PRST, mtsieve and Curio read.\n\n"
                 "After Ctrl-C or a crash, the same command goes on where it stopped.",
        .epilog = range_options_epilog,
        .groups = {{"Range", range_options, &args.range}, {"Options", sieve_options, &args}},
    };
    bool ok = options_parse(&options, argc, argv, err) && check_args(&args, err) &&
              run_command(&args, options_given(&options, "from"), err);
    options_clear(&options);
    return ok;
}
