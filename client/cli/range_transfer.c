#include "client/cli/range_transfer.h"

#include "client/sieve/parts.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/files/file_bands.h"
#include "common/files/snapshot.h"
#include "common/os/file.h"
#include "common/range/mask.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* A file that would give more ranges than this, such as one of many bases, becomes a list. */
#define MAX_RANGES 32

/* The status page shows every range, and each is sieved by itself. */
#define MAX_STOPPING_RANGES 100

FILE *transfer_scratch(err_t *err)
{
    FILE *scratch = tmpfile();
    if (!scratch)
        err_errno(err, "cannot make a temporary file");
    return scratch;
}

bool transfer_rewind(FILE *scratch, err_t *err)
{
    return (fflush(scratch) == 0 && !ferror(scratch) && fseek(scratch, 0, SEEK_SET) == 0) ||
           err_errno(err, "cannot write a temporary file");
}

bool transfer_copy(FILE *to, FILE *from, const char *name, err_t *err)
{
    char buffer[BUFSIZ];
    while (!feof(from) && !ferror(from))
        fwrite(buffer, 1, fread(buffer, 1, sizeof buffer, from), to);
    return !ferror(from) || err_errno(err, "cannot read %s", name);
}

bool transfer_upload(const remote_t *remote, uint64_t id, FILE *scratch, reply_t *reply, err_t *err)
{
    *reply = (reply_t){0};
    char *path = id ? mem_printf("/api/v1/ranges/%" PRIu64 "/import", id)
                    : mem_strdup("/api/v1/ranges/import");
    remote_request_t request = {.path = path,
                                .upload = scratch,
                                .content_type = "application/jsonl",
                                .patience = REQUEST_LONG_PATIENCE};
    bool ok = transfer_rewind(scratch, err) && request_send(remote, &request, reply, err) &&
              (reply->json ||
               err_set(err, ERR_SYSTEM, "%s did not answer as a coordinator does", remote->url));
    free(path);
    return ok;
}

typedef struct {
    const char *path;
    const json_t *settings;
    transfer_range_fn *add;
    void *context;
    FILE *copy; /* of a file that can be read only once */
} range_file_t;

static bool keep_copy(range_file_t *source, err_t *err)
{
    bool is_stdin = strcmp(source->path, "-") == 0;
    if (!is_stdin && !os_status(source->path).is_pipe)
        return true;
    FILE *pipe = is_stdin ? stdin : os_open_stream(source->path, UV_FS_O_RDONLY, 0);
    bool ok = (pipe || err_errno(err, "cannot read %s", source->path)) &&
              (source->copy = transfer_scratch(err)) &&
              transfer_copy(source->copy, pipe, source->path, err);
    if (pipe && !is_stdin)
        fclose(pipe);
    return ok;
}

static const char *name_of(const range_file_t *source)
{
    return strcmp(source->path, "-") == 0 ? "standard input" : source->path;
}

static candidates_t *open_source(const range_file_t *source, err_t *err)
{
    if (!source->copy)
        return candidates_open(text_open(source->path, err));
    if (!transfer_rewind(source->copy, err))
        return NULL;
    return candidates_open(text_open_descriptor(name_of(source), fileno(source->copy), err));
}

/* Takes over `text`, which is the range, or the title of a list. A list claims version 1, since an
 * old coordinator names any number that it cannot read. */
static void put_first_line(FILE *scratch, const range_file_t *source, const char *key, char *text,
                           uint64_t depth, bool is_released)
{
    json_t *line = json_deep_copy(source->settings);
    json_object_set_new(line, key, json_string(text));
    json_object_set_new(line, "sieved_to", json_integer((json_int_t)depth));
    snapshot_put_range(scratch, line, is_released);
    free(text);
}

static bool add_band(const range_file_t *source, const band_t *band, uint64_t depth, err_t *err)
{
    FILE *scratch = transfer_scratch(err);
    if (!scratch)
        return false;
    put_first_line(scratch, source, "range", range_text(&band->range), depth,
                   range_is_released(&band->range));
    if (depth > 0 || band_count(band) < band->size)
        snapshot_put_mask(scratch, band);
    snapshot_put_end(scratch);
    bool ok = source->add(source->context, scratch, err);
    fclose(scratch);
    return ok;
}

/* A band that is too large for one mask is cut across n. */
static bool add_in_spans(const range_file_t *source, const band_t *band, uint64_t depth, err_t *err)
{
    if (band->size <= SNAPSHOT_MAX_MASK)
        return add_band(source, band, depth, err);
    range_t span = band->range;
    bool ok = true;
    for (; ok && span.n_lo <= band->range.n_hi; span.n_lo = span.n_hi + 1) {
        span.n_hi = MIN(band->range.n_hi, span.n_lo + SNAPSHOT_MAX_MASK / span.row_count - 1);
        band_t part;
        if (!band_init(&part, &span, err))
            return false;
        mask_apply(&part, band);
        ok = band_count(&part) == 0 || add_band(source, &part, depth, err);
        band_clear(&part);
    }
    return ok;
}

/* {number_primes,$a,1} becomes a range for each d, which stops at its first prime. */
static bool add_each_d(range_file_t source, const band_t *band, uint64_t depth, err_t *err)
{
    json_t *settings = json_deep_copy(source.settings);
    json_object_set_new(settings, "stop_at_prime", json_true());
    source.settings = settings;
    bool ok = true;
    for (size_t i = 0; ok && i < band->range.row_count; i++) {
        band_t part;
        if (!(ok = parts_copy(&part, band, i, 1, err)))
            break;
        ok = add_band(&source, &part, depth, err);
        band_clear(&part);
    }
    json_decref(settings);
    return ok;
}

static bool add_bands(const range_file_t *source, const file_bands_t *bands, err_t *err)
{
    uint64_t primes_per_d = file_bands_primes_per_d(bands), depth = file_bands_depth(bands);
    uint64_t gaps = 0;
    bool ok = true;
    for (size_t i = 0; ok && i < file_bands_count(bands); i++) {
        band_t band;
        file_bands_build(&band, bands, i);
        bool can_stop = primes_per_d == 1 && band.range.row_count <= MAX_STOPPING_RANGES;
        if (primes_per_d > 0 && !can_stop)
            log_warning("{number_primes,...} is left out: ranges can stop only at the first prime, "
                        "and for at most %d values of k",
                        MAX_STOPPING_RANGES);
        ok = can_stop ? add_each_d(*source, &band, depth, err)
                      : add_in_spans(source, &band, depth, err);
        gaps += band_remove_gaps(&band);
        band_clear(&band);
    }
    if (ok && gaps > 0)
        log_warning("left out %" PRIu64
                    " values that are below 2 or not whole, or have a negative exponent",
                    gaps);
    return ok;
}

static bool put_row(FILE *scratch, const candidate_row_t *row, record_kind_t kind,
                    subject_t *subject, err_t *err)
{
    if (kind == RECORD_CANDIDATE && strchr(row->header->joints, '&'))
        return err_set(err, ERR_INPUT, "templates joined by & are for `curio test --file` only");
    bool ok = true;
    for (size_t i = 0; ok && i < row->header->count; i++) {
        char *expression = candidates_expression(row, i);
        record_t record = {kind, .number = expression};
        if ((ok = record_check(&record, subject, err)))
            record_put_json(scratch, &record);
        free(expression);
    }
    return ok;
}

bool transfer_put_rows(FILE *scratch, candidates_t *file, record_kind_t kind, err_t *err)
{
    subject_t subject;
    subject_init(&subject);
    const candidate_row_t *row;
    bool ok = true;
    while (ok && (ok = candidates_next(file, &row, err)) && row)
        ok = !scratch || put_row(scratch, row, kind, &subject, err) ||
             text_blame(candidates_text(file), err);
    subject_clear(&subject);
    return ok;
}

/* The depth is known only after the last row, so the rows are read once more than they are sent. */
static bool read_list(FILE *scratch, const range_file_t *source, uint64_t *depth, err_t *err)
{
    candidates_t *file = open_source(source, err);
    if (!file)
        return false;
    text_keep_quiet(candidates_text(file));
    bool ok = transfer_put_rows(scratch, file, RECORD_CANDIDATE, err);
    *depth = candidates_depth(file);
    candidates_close(file);
    return ok;
}

static bool add_list(const range_file_t *source, err_t *err)
{
    uint64_t depth;
    FILE *scratch = read_list(NULL, source, &depth, err) ? transfer_scratch(err) : NULL;
    if (!scratch)
        return false;
    const char *slash = strrchr(source->path, '/');
    put_first_line(scratch, source, "title", log_escape(slash ? slash + 1 : name_of(source)), depth,
                   true);
    bool ok = read_list(scratch, source, &depth, err);
    snapshot_put_end(scratch);
    if (ok)
        log_info("%s is not of one template or a few of Curio's forms, so it will be tested but "
                 "not sieved",
                 name_of(source));
    ok = ok && source->add(source->context, scratch, err);
    fclose(scratch);
    return ok;
}

bool transfer_candidates(const char *path, const json_t *settings, transfer_range_fn *add,
                         void *context, err_t *err)
{
    range_file_t source = {path, settings, add, context, NULL};
    candidates_t *file = keep_copy(&source, err) ? open_source(&source, err) : NULL;
    bool formless = false;
    file_bands_t *bands = file ? file_bands_read(file, &formless, err) : NULL;
    candidates_close(file);

    size_t count = bands ? file_bands_count(bands) : 0;
    bool ok =
        bands && (count > 0 || err_set(err, ERR_INPUT, "%s has no candidates", name_of(&source)));
    if (formless || count > MAX_RANGES || (ok && file_bands_is_guessed(bands)))
        ok = add_list(&source, err);
    else if (ok)
        ok = add_bands(&source, bands, err);
    file_bands_free(bands);
    if (source.copy)
        fclose(source.copy);
    return ok;
}
