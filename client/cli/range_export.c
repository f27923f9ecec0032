/* curio range export. The coordinator sends a snapshot, and every other format is made from it. */
#include "client/cli/range.h"

#include "client/cli/output.h"
#include "client/cli/range_transfer.h"
#include "common/base/memory.h"
#include "common/files/export.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    remote_args_t remote;
    const char *output;
    int format; /* -1 until it is chosen */
    int kind;
    uint64_t id;
} args_t;

/* In the order of record_kind_t. */
static const char *const part_names[] = {"candidates", "factors", "residues",
                                         "primes",     "all",     NULL};

static const option_t table[] = {
    {"output", OPTION_TEXT(args_t, output), "FILE", "Write to FILE, not to standard output"},
    {"format", OPTION_CHOICE(args_t, format), "NAME",
     "The format. By default it follows FILE's ending, or else the table below",
     .choices = export_format_names},
    {0},
};

static const char epilog[] =
    "Parts, and their formats with the default first:\n"
    "  all          jsonl: the whole range, for `curio range import`; or csv, text\n"
    "  candidates   those that remain to be tested: abc, abcd, newpgen, list, csv, jsonl\n"
    "  factors      text (p | EXPR), csv, jsonl\n"
    "  residues     text (PFGW's result lines), csv, jsonl\n"
    "  primes       text (PFGW's result lines), list, csv, jsonl\n";

static int default_format(const args_t *args)
{
    const char *dot = args->output ? strrchr(args->output, '.') : NULL;
    const char *ending = !dot ? "" : strcasecmp(dot, ".npg") == 0 ? "newpgen" : dot + 1;
    int format;
    err_t unused;
    if (value_parse_choice(&format, ending, export_format_names, &unused))
        return format;
    return args->kind == RECORD_KINDS       ? EXPORT_JSONL
           : args->kind == RECORD_CANDIDATE ? WRITER_ABC
                                            : EXPORT_TEXT;
}

static bool read_operands(args_t *args, const options_t *options, err_t *err)
{
    if (!value_parse_count(&args->id, options->operands[0], err))
        return err_prefix(err, "the range's ID");
    if (options->operand_count > 1 &&
        !value_parse_choice(&args->kind, options->operands[1], part_names, err))
        return false;
    if (args->format < 0)
        args->format = default_format(args);
    return export_can_hold((export_format_t)args->format, (record_kind_t)args->kind) ||
           err_set(err, ERR_INPUT, "%s cannot be written as %s", part_names[args->kind],
                   export_format_names[args->format]);
}

static bool download(const args_t *args, const remote_t *remote, FILE *file, err_t *err)
{
    char *path = mem_printf("/api/v1/ranges/%" PRIu64 "/export%s", args->id,
                            args->kind == RECORD_PRIME ? "?primes_only=1" : "");
    bool ok = request_download(remote, path, file, err);
    free(path);
    return ok;
}

static bool write_part(const args_t *args, const remote_t *remote, FILE *out, err_t *err)
{
    if (args->kind == RECORD_KINDS && args->format == EXPORT_JSONL)
        return download(args, remote, out, err);
    FILE *scratch = transfer_scratch(err);
    if (!scratch)
        return false;
    text_t *text = download(args, remote, scratch, err) && transfer_rewind(scratch, err)
                       ? text_open_descriptor(remote->url, fileno(scratch), err)
                       : NULL;
    bool ok = text && export_write(out, (export_format_t)args->format, (record_kind_t)args->kind,
                                   text, err);
    text_close(text);
    fclose(scratch);
    return ok;
}

bool cli_range_export(int argc, char **argv, err_t *err)
{
    args_t args = {.format = -1, .kind = RECORD_KINDS};
    options_t options = {
        .command = "curio range export",
        .usage = "ID [PART] [OPTION...] --server URL --token-file FILE",
        .about = "Writes a range, or a part of it, for other programs or for another coordinator.",
        .epilog = epilog,
        .groups = {{"Options", table, &args}, REMOTE_OPTION_GROUPS(&args.remote)},
        .min_operands = 1,
        .max_operands = 2,
    };
    remote_t remote = {0};
    output_t output = {0};
    bool ok = options_parse(&options, argc, argv, err) && read_operands(&args, &options, err) &&
              remote_init_operator(&remote, &args.remote, err) &&
              output_open(&output, args.output ? args.output : "-", false, err) &&
              write_part(&args, &remote, output.stream, err) && output_commit(&output, err);
    output_close(&output);
    remote_clear(&remote);
    options_clear(&options);
    return ok;
}
