#include "common/files/export.h"

#include "common/base/memory.h"
#include "common/files/results.h"
#include "common/files/snapshot.h"
#include "common/range/factor.h"
#include "common/range/mask.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* A factor of this many digits fits a word. */
#define WORD_DIGITS 19

const char *const export_format_names[] = {"abc",  "abcd", "newpgen", "list",
                                           "text", "csv",  "jsonl",   NULL};

typedef struct {
    FILE *out;
    export_format_t format;
    record_kind_t kind;
    snapshot_t snapshot;
    band_t remaining; /* of a range with a form, once `alive` is set */
    char *member;     /* of a list: the latest, until a record shows that it is settled */
    uint64_t member_digits;
    bool has_header;
} exporter_t;

bool export_can_hold(export_format_t format, record_kind_t kind)
{
    if (format < EXPORT_TEXT)
        return kind == RECORD_CANDIDATE || (kind == RECORD_PRIME && format == EXPORT_LIST);
    return format != EXPORT_TEXT || kind != RECORD_CANDIDATE;
}

static csv_columns_t columns_of(const snapshot_t *snapshot)
{
    unsigned varying = snapshot->range.varying;
    return (csv_columns_t){varying & FORM_M, varying & FORM_BASE, snapshot->version > 1};
}

static void put_record(const exporter_t *export, const record_t *record)
{
    bool is_word_factor = record->factor && strlen(record->factor) <= WORD_DIGITS;
    if (export->format == EXPORT_JSONL)
        record_put_json(export->out, record);
    else if (export->format == EXPORT_CSV)
        record_put_csv(export->out, record, columns_of(&export->snapshot));
    else if (export->format != EXPORT_TEXT)
        fprintf(export->out, "%s\n", record->number);
    else if (is_word_factor && record->has_place)
        writer_factor(export->out, strtoull(record->factor, NULL, 10), &export->snapshot.range,
                      (size_t)record_find_row(record, &export->snapshot.range), record->n);
    else
        record_put_text(export->out, record);
}

/* The ABC file of a list has whole expressions for values, and so keeps its depth. */
static void put_member(exporter_t *export)
{
    if (export->format == (export_format_t)WRITER_ABC && !export->has_header)
        fprintf(export->out, "ABC $a // Sieved to %" PRIu64 "\n", export->snapshot.sieved_to);
    export->has_header = true;
    if (export->member)
        put_record(export,
                   &(record_t){RECORD_CANDIDATE, export->member, .digits = export->member_digits});
    free(export->member);
    export->member = NULL;
}

static void take_member(exporter_t *export, const record_t *record)
{
    if (record->kind == RECORD_CANDIDATE)
        put_member(export);
    free(export->member);
    export->member = record->kind == RECORD_CANDIDATE ? mem_strdup(record->number) : NULL;
    export->member_digits = record->digits;
}

/* The layout is whole by the first record. */
static bool start_remaining(exporter_t *export, err_t *err)
{
    const snapshot_t *snapshot = &export->snapshot;
    if (export->kind != RECORD_CANDIDATE || export->remaining.alive)
        return true;
    writer_format_t format = (writer_format_t) export->format;
    if (!snapshot->has_form)
        return (format != WRITER_ABCD && format != WRITER_NEWPGEN) ||
               err_set(err, ERR_INPUT, "a list of expressions cannot be written as %s",
                       export_format_names[format]);
    if (!writer_check(format, &snapshot->range, err) ||
        !band_init(&export->remaining, &snapshot->range, err))
        return false;
    if (snapshot->has_mask)
        mask_apply(&export->remaining, &snapshot->mask);
    factor_remove_tiny(&export->remaining, NULL);
    return true;
}

static bool take_record(exporter_t *export, const record_t *record, err_t *err)
{
    ptrdiff_t row = record_find_row(record, &export->snapshot.range);
    if (record->has_place && row < 0)
        return err_set(err, ERR_INPUT, "%.60s is outside the range", record->number);
    if (!start_remaining(export, err))
        return false;
    if (export->kind != RECORD_CANDIDATE) {
        if (export->kind == RECORD_KINDS ? record->kind != RECORD_CANDIDATE
                                         : record->kind == export->kind)
            put_record(export, record);
    } else if (!export->snapshot.has_form) {
        take_member(export, record);
    } else if (record->has_place) {
        band_remove(&export->remaining, band_index(&export->remaining, (size_t)row, record->n));
    }
    return true;
}

/* The first line gives the range, and so the columns of a CSV file. */
static bool take_layout(exporter_t *export, json_t *line, err_t *err)
{
    bool is_first = !export->snapshot.settings;
    if (!snapshot_read(&export->snapshot, line, err))
        return false;
    if (is_first && export->format == EXPORT_CSV)
        record_put_csv_header(export->out, columns_of(&export->snapshot));
    return true;
}

/* The least depth of any candidate that remains. */
static uint64_t remaining_depth(const exporter_t *export)
{
    const snapshot_t *snapshot = &export->snapshot;
    const band_t *band = &export->remaining;
    uint64_t least = UINT64_MAX;
    size_t at = 0;
    for (uint64_t i = band_next(band, 0); i < band->size; i = band_next(band, i + 1)) {
        uint64_t n = band_n(band, i);
        if (at > 0 && n <= snapshot->bands[at - 1].n_hi)
            at = 0;
        while (at < snapshot->band_count && n > snapshot->bands[at].n_hi)
            at++;
        bool is_in_band = at < snapshot->band_count && n >= snapshot->bands[at].n_lo;
        bool is_in_file =
            snapshot->has_mask && n >= snapshot->mask.range.n_lo && n <= snapshot->mask.range.n_hi;
        uint64_t depth = is_in_band   ? snapshot->bands[at].sieved_to
                         : is_in_file ? snapshot->sieved_to
                                      : 0;
        least = depth < least ? depth : least;
    }
    return least == UINT64_MAX || least < FACTOR_TINY_MAX ? FACTOR_TINY_MAX : least;
}

static void put_remaining(exporter_t *export)
{
    band_t *band = &export->remaining;
    band_remove_trivial(band);
    if (export->format <= EXPORT_LIST) {
        writer_band(export->out, (writer_format_t) export->format, band, remaining_depth(export));
        return;
    }
    for (uint64_t i = band_next(band, 0); i < band->size; i = band_next(band, i + 1)) {
        candidate_t number;
        band_candidate(&number, band, i);
        char *text = candidate_text(&number);
        record_t record = {RECORD_CANDIDATE, text, candidate_digits(&number)};
        record_set_place(&record, &band->range, band_row(band, i), number.n);
        put_record(export, &record);
        free(text);
    }
}

bool export_write(FILE *out, export_format_t format, record_kind_t kind, text_t *snapshot,
                  err_t *err)
{
    exporter_t export = {.out = out, .format = format, .kind = kind};
    results_t results = {.text = snapshot};
    const result_line_t *line = &results.line;
    bool ok = true;
    while (ok && (ok = results_next(&results, err)) && line->kind != LINE_END) {
        ok = line->kind == LINE_LAYOUT
                 ? take_layout(&export, line->json, err)
                 : line->kind != LINE_RECORD || take_record(&export, &line->record, err);
    }
    ok = ok && snapshot_check_end(&export.snapshot, err) && start_remaining(&export, err);
    if (ok && kind == RECORD_CANDIDATE)
        (export.snapshot.has_form ? put_remaining : put_member)(&export);
    if (export.remaining.alive)
        band_clear(&export.remaining);
    free(export.member);
    snapshot_clear(&export.snapshot);
    results_clear(&results);
    return ok;
}
