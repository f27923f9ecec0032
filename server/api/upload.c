#include "server/api/upload.h"

#include "common/base/memory.h"
#include "common/number/quick.h"
#include "common/range/mask.h"
#include "server/scheduler/ranges.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

/* A batch ends early once its texts are this long, or after this many lines. */
#define BATCH_BYTES (4 << 20)
#define BATCH_LINES (4 * UPLOAD_BATCH)

#define MAX_METHOD_LENGTH 32

/* From this size a test costs some hundred times as much as a look for tiny factors. */
#define PRESIEVE_DIGITS 5000

upload_t *upload_open(int file, bool has_own_range, err_t *err)
{
    text_t *text = text_open_descriptor("upload", file, err);
    if (!text)
        return NULL;
    upload_t *upload = mem_alloc_aligned(alignof(upload_t), sizeof *upload);
    upload->has_own_range = has_own_range;
    upload->results.text = text;
    subject_init(&upload->subject);
    crypto_generichash_init(&upload->hash, NULL, 0, sizeof(fingerprint_t));
    return upload;
}

static void clear_facts(upload_t *upload)
{
    while (upload->count > 0) {
        const record_t *record = &upload->facts[--upload->count].record;
        free((void *)record->number);
        free((void *)record->factor);
        free((void *)record->res64);
        free((void *)record->method);
    }
}

void upload_free(upload_t *upload)
{
    clear_facts(upload);
    subject_clear(&upload->subject);
    results_clear(&upload->results);
    text_close(upload->results.text);
    snapshot_clear(&upload->target);
    snapshot_clear(&upload->ignored);
    free(upload);
}

static const char *copy(const char *text)
{
    return text ? mem_strdup(text) : NULL;
}

static void keep(upload_t *upload, record_t record, uint64_t d_index)
{
    const subject_t *subject = &upload->subject;
    record.number = copy(record.number);
    record.factor = copy(record.factor);
    record.res64 = copy(record.res64);
    record.method = copy(record.method);
    fact_t *fact = &upload->facts[upload->count++];
    *fact = (fact_t){record,
                     subject->is_sparse ? ranges_key_of_sparse(&subject->sparse, record.digits)
                                        : ranges_key_of_number(&subject->number),
                     d_index};
    if (record.kind == RECORD_CANDIDATE) {
        crypto_generichash_update(&upload->hash, fact->key.bytes, sizeof fact->key);
        upload->members++;
    }
}

/* Such a candidate has no row. A larger factor is kept without looking, which would be slow. */
static bool is_presieved(const range_t *range, const record_t *record, const sparse_t *number)
{
    if (range_is_trivial(range, record->d, record->n))
        return true;
    return record->kind == RECORD_FACTOR ? strtod(record->factor, NULL) <= FACTOR_TINY_MAX
                                         : quick_tiny_factor(number) != 0;
}

static bool place(upload_t *upload, record_t *record, err_t *err)
{
    const snapshot_t *target = &upload->target;
    const sparse_t *number = &upload->subject.sparse;
    if (!range_locate(&target->range, number, &record->d, &record->n)) {
        imports_leave_out(&upload->counts.outside, record->number);
        return true;
    }
    size_t d_index = (size_t)range_d_index(&target->range, record->d);
    if (is_presieved(&target->range, record, number)) {
        if (record->kind == RECORD_PRIME)
            imports_leave_out(&upload->counts.not_prime, record->number);
        else
            upload->counts.known++;
        return !record->proved || err_set(err, ERR_INPUT, "%.100s is not prime", record->number);
    }
    if (target->has_mask && !mask_allows(&target->mask, d_index, record->n)) {
        imports_leave_out(&upload->counts.outside, record->number);
        return true;
    }
    record->has_place = true;
    keep(upload, *record, d_index);
    return true;
}

/* A worker of the first release that is asked for a proof tries no division first. */
static void keep_member(upload_t *upload, record_t record)
{
    quick_factor_t factor;
    if (record.digits >= PRESIEVE_DIGITS && upload->target.sieved_to < FACTOR_TINY_MAX &&
        quick_factor(&factor, record.number))
        record.factor = factor.text;
    keep(upload, record, 0);
}

static bool take_record(upload_t *upload, record_t *record, err_t *err)
{
    if (upload->has_own_range && !upload->target.settings)
        return err_set(err, ERR_INPUT, "the first line must be of type 'range'");
    if (record->kind == RECORD_CANDIDATE && (!upload->has_own_range || upload->target.has_form))
        return err_set(err, ERR_INPUT, "only a new list can have lines of type 'candidate'");
    if (record->method && strlen(record->method) > MAX_METHOD_LENGTH)
        return err_set(err, ERR_INPUT, "a method's name has at most %d bytes", MAX_METHOD_LENGTH);
    if (!record_check(record, &upload->subject, err))
        return false;
    record->has_place = false;
    if (upload->target.has_form)
        return place(upload, record, err);
    if (record->kind == RECORD_CANDIDATE)
        keep_member(upload, *record);
    else
        keep(upload, *record, 0);
    return true;
}

static bool take_line(upload_t *upload, result_line_t *line, err_t *err)
{
    if (line->kind == LINE_END) {
        upload->has_ended = true;
        if (upload->has_own_range && !upload->target.has_form && upload->members == 0)
            return err_set(err, ERR_INPUT, "there is no range here, and no list");
        return snapshot_check_end(upload->has_own_range ? &upload->target : &upload->ignored, err);
    }
    if (line->kind == LINE_LAYOUT)
        return snapshot_read(upload->has_own_range ? &upload->target : &upload->ignored, line->json,
                             err);
    /* `curio range import` decides whether those are like ours, by repeating some tests. */
    if (line->kind == LINE_UNUSABLE || (line->record.res64 && line->program != PROGRAM_CURIO))
        return err_set(err, ERR_INPUT,
                       "other programs' composites go through `curio range import`");
    return take_record(upload, &line->record, err);
}

void upload_read(upload_t *upload)
{
    clear_facts(upload);
    results_t *results = &upload->results;
    size_t bytes = 0;
    err_t err;
    for (int lines = 0; lines < BATCH_LINES && upload->count < UPLOAD_BATCH &&
                        bytes < BATCH_BYTES && !upload->has_ended;
         lines++) {
        if (!results_next(results, &err) ||
            !(take_line(upload, &results->line, &err) || text_blame(results->text, &err))) {
            upload->err = err;
            return;
        }
        if (results->line.kind == LINE_RECORD)
            bytes += strlen(results->line.record.number);
    }
}

fingerprint_t upload_fingerprint(upload_t *upload)
{
    const band_t *mask = &upload->target.mask;
    if (upload->target.has_mask) {
        char *text = range_text(&mask->range);
        crypto_generichash_update(&upload->hash, (const uint8_t *)text, strlen(text));
        crypto_generichash_update(&upload->hash, mask->alive, band_bytes(mask));
        free(text);
    }
    fingerprint_t fingerprint;
    crypto_generichash_final(&upload->hash, fingerprint.bytes, sizeof fingerprint);
    return fingerprint;
}
