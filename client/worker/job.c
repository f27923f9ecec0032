/* A job's record is the size of a JSON text, that text, and then three words for each factor.
 * The text has the protocol's "unit" and "report", and the progress for `curio status`. Factors
 * stay out of it because there can be a million. */
#include "client/worker/job.h"

#include "client/sieve/parts.h"
#include "client/worker/resources.h"
#include "common/base/durable.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/pack.h"
#include "common/number/number.h"

#include <assert.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define RECORD_PATH "%s/job"
#define PROOF_PATH "%s/proof-%" PRId64
#define FACTOR_BYTES (3 * sizeof(uint64_t))

static const durable_format_t job_format = {"job", 1, (size_t)1 << 30};
static const durable_format_t proof_format = {"proof", 1, PROTOCOL_MAX_PROOF};

/* An upper estimate, for a text that may be malformed. */
static void measure_number(job_t *job, const char *text)
{
    sparse_t sparse;
    err_t ignored;
    bool has_terms = number_parse_terms(&sparse, text, &ignored);
    uint64_t digits = has_terms ? (uint64_t)sparse_log10(&sparse) + 1 : number_most_digits(text);
    bool is_dense = !has_terms || mod_is_dense(&sparse);
    job->digits = MAX(job->digits, digits);
    job->memory =
        MAX(job->memory, resources_fastest_memory(digits, is_dense, job->unit.kind == UNIT_CLAIM));
}

static void measure(job_t *job)
{
    job->memory = resources_memory(0);
    for (size_t i = 0; i < job->unit.candidates.count; i++)
        measure_number(job, job->unit.candidates.items[i].number);
    range_t range;
    err_t ignored;
    range_init(&range);
    if (job->unit.kind == UNIT_SIEVE && job->unit.range &&
        range_parse(&range, job->unit.range, &ignored))
        job->memory = parts_memory(&range);
    range_clear(&range);
}

job_t *job_new(const char *folder, unit_t *unit)
{
    job_t *job = mem_alloc(1, sizeof *job);
    job->folder = mem_strdup(folder);
    job->unit = *unit;
    measure(job);
    job->report.lease = unit->lease;
    job->report.version = mem_strdup(CURIO_VERSION);
    /* Room for every result, so that none moves while the event loop looks at it. */
    job->report.results.items = mem_alloc(unit->candidates.count + 1, sizeof(unit_result_t));
    job->seconds_left = unit->seconds;
    job->unsaved = true;
    uv_mutex_init(&job->lock);
    *unit = (unit_t){0};
    return job;
}

void job_free(job_t *job)
{
    assert(!job->runner);
    uv_mutex_destroy(&job->lock);
    message_clear(&unit_type, &job->unit);
    message_clear(&report_type, &job->report);
    free(job->folder);
    free(job);
}

static pack_t encode(const job_t *job)
{
    report_t report = job->report;
    report.factors.items = NULL;
    report.factors.count = 0;
    json_t *json = json_pack("{so, so, sf, sf}", "unit", message_encode(&unit_type, &job->unit),
                             "report", message_encode(&report_type, &report), "fraction",
                             job->fraction, "seconds_left", job->seconds_left);
    char *text = json_dumps(json, JSON_COMPACT);
    json_decref(json);

    pack_t pack = {0};
    pack_u64(&pack, strlen(text));
    pack_bytes(&pack, text, strlen(text));
    free(text);
    for (size_t i = 0; i < job->report.factors.count; i++) {
        const unit_factor_t *factor = &job->report.factors.items[i];
        pack_u64(&pack, (uint64_t)factor->d_index);
        pack_u64(&pack, (uint64_t)factor->n);
        pack_u64(&pack, factor->p);
    }
    return pack;
}

static void decode_factors(job_t *job, unpack_t *rest)
{
    size_t count = rest->size / FACTOR_BYTES;
    unit_factor_t *factors = mem_alloc(count + 1, sizeof *factors);
    for (size_t i = 0; i < count; i++) {
        factors[i].d_index = (int64_t)unpack_u64(rest);
        factors[i].n = (int64_t)unpack_u64(rest);
        factors[i].p = unpack_u64(rest);
    }
    job_set_factors(job, factors, count);
}

static bool decode_work(job_t *job, json_t *json, unpack_t *rest, err_t *err)
{
    size_t room = job->unit.candidates.count;
    message_clear(&report_type, &job->report);
    if (!message_decode(&report_type, &job->report, json_object_get(json, "report"), err))
        return false;
    if (job->report.results.count > room)
        return err_set(err, ERR_SYSTEM, "there are more results than candidates");
    if (job->report.status == REPORT_PARTIAL && !job->report.results.count) {
        free((void *)job->report.version); /* this release will do all the work */
        job->report.version = mem_strdup(CURIO_VERSION);
    }
    job->report.results.items =
        mem_resize(job->report.results.items, room + 1, sizeof(unit_result_t));
    decode_factors(job, rest);
    job->fraction = json_number_value(json_object_get(json, "fraction"));
    job->seconds_left = json_number_value(json_object_get(json, "seconds_left"));
    return true;
}

static job_t *decode(const char *folder, const durable_record_t *record, err_t *err)
{
    unpack_t unpack = {.data = (const uint8_t *)record->data, .size = record->size};
    size_t size = unpack_u64(&unpack);
    const char *text = (const char *)unpack_bytes(&unpack, size);
    json_t *json = message_parse(text, text ? size : 0, err);
    unit_t unit;
    bool has_unit = json && message_decode(&unit_type, &unit, json_object_get(json, "unit"), err);
    job_t *job = has_unit ? job_new(folder, &unit) : NULL;
    if (job && !decode_work(job, json, &unpack, err)) {
        job_free(job);
        job = NULL;
    }
    json_decref(json);
    return job;
}

bool job_load(job_t **job, const char *folder, err_t *err)
{
    *job = NULL;
    char *path = mem_printf(RECORD_PATH, folder);
    durable_record_t record;
    bool ok = durable_record_read(&record, path, &job_format, err);
    if (ok && record.damaged)
        log_warning("%s is damaged; %s", path,
                    record.data ? "going back to the copy before it" : "its work will be redone");
    if (ok && record.data) {
        *job = decode(folder, &record, err);
        if (*job)
            (*job)->unsaved = record.damaged;
        else
            log_warning("%s cannot be used: %s", path, err->message);
        free(record.data);
    }
    free(path);
    return ok;
}

static bool write_record(const char *folder, const char *path, const durable_format_t *format,
                         const void *data, size_t size)
{
    err_t err;
    if (durable_make_folder(folder, &err) && durable_record_write(path, format, data, size, &err))
        return true;
    log_warning("%s", err.message);
    return false;
}

/* The lock is not held while the disk works. No two threads save one job at once, since the event
 * loop saves only jobs that no thread computes. */
bool job_save(job_t *job)
{
    uv_mutex_lock(&job->lock);
    pack_t pack = job->unsaved ? encode(job) : (pack_t){0};
    uv_mutex_unlock(&job->lock);
    if (!pack.data)
        return true;

    char *path = mem_printf(RECORD_PATH, job->folder);
    job->unsaved = !write_record(job->folder, path, &job_format, pack.data, pack.size);
    free(path);
    free(pack.data);
    return !job->unsaved;
}

void job_add_result(job_t *job, unit_result_t result)
{
    uv_mutex_lock(&job->lock);
    assert(job->report.results.count < job->unit.candidates.count);
    job->report.results.items[job->report.results.count++] = result;
    job->unsaved = true;
    uv_mutex_unlock(&job->lock);
}

void job_set_factors(job_t *job, unit_factor_t *factors, size_t count)
{
    uv_mutex_lock(&job->lock);
    free(job->report.factors.items);
    job->report.factors.items = factors;
    job->report.factors.count = count;
    job->unsaved = true;
    uv_mutex_unlock(&job->lock);
}

void job_add_seconds(job_t *job, double seconds)
{
    uv_mutex_lock(&job->lock);
    job->report.seconds += seconds;
    job->unsaved = true;
    uv_mutex_unlock(&job->lock);
}

void job_end(job_t *job, report_status_t status, const char *reason)
{
    uv_mutex_lock(&job->lock);
    assert(job->report.status == REPORT_PARTIAL && status != REPORT_PARTIAL);
    job->report.status = status;
    job->report.reason = reason ? mem_strdup(reason) : NULL;
    job->seconds_left = 0;
    job->unsaved = true;
    uv_mutex_unlock(&job->lock);
}

bool job_has_ended(job_t *job)
{
    return job_report(job).status != REPORT_PARTIAL;
}

bool job_is_waiting(job_t *job)
{
    return !job->runner && !job_has_ended(job);
}

report_t job_report(job_t *job)
{
    uv_mutex_lock(&job->lock);
    report_t report = job->report;
    uv_mutex_unlock(&job->lock);
    return report;
}

void job_save_proof(const job_t *job, int64_t candidate, const void *proof, size_t size)
{
    char *path = mem_printf(PROOF_PATH, job->folder, candidate);
    write_record(job->folder, path, &proof_format, proof, size);
    free(path);
}

char *job_load_proof(const job_t *job, int64_t candidate, size_t *size)
{
    char *path = mem_printf(PROOF_PATH, job->folder, candidate);
    durable_record_t record;
    err_t err;
    if (!durable_record_read(&record, path, &proof_format, &err))
        log_warning("%s", err.message);
    else if (record.damaged && !record.data)
        log_warning("%s is damaged; its result goes without a proof", path);
    free(path);
    *size = record.size;
    return record.data;
}
