/* curio range import. Every file is read and checked here, where the messages can name its lines,
 * before anything is sent. The coordinator checks it all again. */
#include "client/cli/range.h"

#include "client/cli/columns.h"
#include "client/cli/json_fields.h"
#include "client/cli/range_steer.h"
#include "client/cli/range_transfer.h"
#include "client/cli/residues.h"
#include "common/base/log.h"
#include "common/files/snapshot.h"

#include <inttypes.h>
#include <string.h>

typedef struct {
    remote_args_t remote;
    int residues;
    bool primes, json;
} args_t;

/* In the order of residues_policy_t. */
static const char *const residues_names[] = {"check", "trust", "skip", NULL};

static const option_t table[] = {
    {"primes", OPTION_FLAG(args_t, primes),
     .help = "The files are lists of primes, such as pfgw.log, in any format of candidates"},
    {"residues", OPTION_CHOICE(args_t, residues), "HOW",
     "Whether other programs' residues are of the base-3 Fermat test: check a sample, trust that "
     "they are, or skip them",
     .initial = "check", .choices = residues_names},
    {"json", OPTION_FLAG(args_t, json), .help = "Print the counts as JSON"},
    {0},
};

typedef struct {
    const args_t *args;
    uint64_t id; /* 0 when the file is a whole range */
    FILE *upload;
    subject_t subject;
    snapshot_t snapshot;
    uint64_t unusable;
} import_t;

static bool read_primes(import_t *import, const char *path, err_t *err)
{
    candidates_t *file = candidates_open(text_open(path, err));
    bool ok = file && transfer_put_rows(import->upload, file, RECORD_PRIME, err);
    candidates_close(file);
    return ok;
}

static bool take_layout(import_t *import, json_t *line, err_t *err)
{
    if (!snapshot_read(&import->snapshot, line, err))
        return false;
    if (import->id == 0)
        record_put_line(import->upload, json_incref(line));
    return true;
}

static bool take_line(import_t *import, result_line_t *line, residues_t *residues, err_t *err)
{
    if (line->kind == LINE_LAYOUT)
        return take_layout(import, line->json, err);
    if (import->id == 0 && !import->snapshot.settings)
        return err_set(err, ERR_INPUT,
                       "this is not a whole export, so give a range's ID before it");
    if (line->kind == LINE_UNUSABLE) {
        import->unusable++;
        return true;
    }
    record_t *record = &line->record;
    if (record->kind == RECORD_CANDIDATE && !import->snapshot.settings)
        return err_set(err, ERR_INPUT, "this is a candidate, and not a result");
    if (!record_check(record, &import->subject, err))
        return false;
    if (line->is_other_base)
        residues_doubt(residues, line->program);
    if (record->kind == RECORD_RESIDUE && line->program != PROGRAM_CURIO)
        return residues_add(residues, line->program, record, &import->subject, err);
    if (record->kind != RECORD_CANDIDATE || import->id == 0)
        record_put_json(import->upload, record);
    return true;
}

static bool read_results(import_t *import, const char *path, err_t *err)
{
    results_t results = {.text = text_open(path, err)};
    if (!results.text)
        return false;
    residues_t *residues = residues_new((residues_policy_t)import->args->residues, results.text);
    bool ok = true;
    while (ok && (ok = results_next(&results, err)) && results.line.kind != LINE_END)
        ok = take_line(import, &results.line, residues, err) || text_blame(results.text, err);
    ok = ok && (snapshot_check_end(&import->snapshot, err) || text_blame(results.text, err)) &&
         residues_release(residues, import->upload, &import->unusable, err);
    if (ok && results.remarks > 0)
        log_info("%s: passed over the commentary, which holds no result (lines: %" PRIu64 ")",
                 text_name(results.text), results.remarks);
    snapshot_clear(&import->snapshot);
    residues_free(residues);
    results_clear(&results);
    text_close(results.text);
    return ok;
}

static void print_counts(const import_t *import, const reply_t *reply)
{
    json_t *counts = json_object_get(reply->json, "imported");
    json_object_set_new(counts, "unusable", json_integer((json_int_t)import->unusable));
    range_warn_of_ignored(reply->json);
    if (field_number(counts, "not_prime") > 0)
        log_warning(
            "%.0f of the primes are left out, since they are known to be composite, such as %s",
            field_number(counts, "not_prime"), field_text(counts, "first_not_prime"));
    if (import->args->json) {
        columns_print_json(reply->json);
        return;
    }
    printf("%s %.0f: imported %.0f factors, %.0f residues and %.0f primes; %.0f were known\n",
           reply->status == 201 ? "added range" : "range", field_number(reply->json, "id"),
           field_number(counts, "factors"), field_number(counts, "residues"),
           field_number(counts, "primes"), field_number(counts, "known"));
    if (field_number(counts, "outside") > 0)
        log_warning("%.0f lines are left out, since their numbers are not in the range, such as %s",
                    field_number(counts, "outside"), field_text(counts, "first_outside"));
    if (import->unusable > 0)
        log_warning("%" PRIu64 " composites are left out, since they have no factor and no residue "
                    "like ours: they will be tested again",
                    import->unusable);
}

/* Then the ID is probably wrong. */
static bool check_any_inside(const reply_t *reply, err_t *err)
{
    const json_t *counts = json_object_get(reply->json, "imported");
    double inside = field_number(counts, "factors") + field_number(counts, "residues") +
                    field_number(counts, "primes") + field_number(counts, "known") +
                    field_number(counts, "not_prime");
    return inside > 0 || field_number(counts, "outside") == 0 ||
           err_set(err, ERR_INPUT, "none of these numbers, such as %s, is in range %.0f",
                   field_text(counts, "first_outside"), field_number(reply->json, "id"));
}

static bool run(import_t *import, const remote_t *remote, const char **paths, int count, err_t *err)
{
    if (count > 1 && paths[0][strspn(paths[0], "0123456789")] == '\0') {
        if (!value_parse_count(&import->id, *paths++, err) || import->id == 0)
            return err_set(err, ERR_INPUT, "there is no range %.20s", paths[-1]);
        count--;
    } else if (count > 1 || import->args->primes) {
        return err_set(err, ERR_INPUT, "give the range's ID before the files");
    }
    bool ok = (import->upload = transfer_scratch(err)) != NULL;
    for (int i = 0; ok && i < count; i++)
        ok = (import->args->primes ? read_primes : read_results)(import, paths[i], err);
    reply_t reply = {0};
    ok = ok && transfer_upload(remote, import->id, import->upload, &reply, err) &&
         check_any_inside(&reply, err);
    if (ok)
        print_counts(import, &reply);
    reply_clear(&reply);
    if (import->upload)
        fclose(import->upload);
    return ok;
}

bool cli_range_import(int argc, char **argv, err_t *err)
{
    args_t args = {0};
    options_t options = {
        .command = "curio range import",
        .usage = "[ID] FILE... [OPTION...] --server URL --token-file FILE",
        .about =
            "Imports factor files, the results of PFGW, LLR and PRST, and Curio's exports into "
            "the range ID. Each factor is checked, a residue counts as a first test, and a "
            "prime is proved again. One bad line refuses the whole import, and importing twice "
            "changes nothing.\n\nWithout ID, FILE is a whole export, and its range is added.",
        .groups = {{"Options", table, &args}, REMOTE_OPTION_GROUPS(&args.remote)},
        .min_operands = 1,
        .max_operands = OPTIONS_ANY,
    };
    remote_t remote = {0};
    import_t import = {.args = &args};
    subject_init(&import.subject);
    bool ok = options_parse(&options, argc, argv, err) &&
              remote_init_operator(&remote, &args.remote, err) &&
              run(&import, &remote, options.operands, options.operand_count, err);
    subject_clear(&import.subject);
    remote_clear(&remote);
    options_clear(&options);
    return ok;
}
