#include "common/primality/checkpoint.h"

#include "common/base/memory.h"
#include "common/base/pack.h"
#include "common/os/clock.h"
#include "common/primality/checkpoint_file.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Smaller numbers are tested in about the time that a save takes. */
#define MIN_SAVED_BITS 16600

/* In seconds. Saves start early and thin out, so a crash costs at most half of the work done. */
#define FIRST_SAVE 10.0
#define SAVE_INTERVAL 60.0
#define LONGEST_INTERVAL 600.0
#define REPORT_INTERVAL 0.1
#define STRIDE_TARGET 0.04

/* From some millions of digits, or on a slow disk, saves thin out further to keep to this share of
 * the time. */
#define SAVING_SHARE 0.003

/* A loop that took this many seconds saves its final state. Side files make that dearer. */
#define WORTH_KEEPING 2.0
#define WORTH_KEEPING_WITH_FILES 30.0

/* Steps times bits in the first stride: about STRIDE_TARGET even on GMP. */
#define FIRST_STRIDE_WORK (1U << 22)
#define MAX_STRIDE (1U << 20)
#define TESTING_STRIDE 50

struct checkpoint {
    const task_t *task;
    mod_t *mod;
    checkpoint_state_t state;
    char *path; /* NULL when nothing is saved */
    durable_lock_t lock;
    bool on_disk;
    bool failing; /* the last save failed, and that has been said */
    uint64_t stride;
    uint64_t polled_done;
    double opened_at, polled_at, reported_at, saved_at;
    double save_seconds; /* that the last one took */
};

static bool saves_always(const task_t *task)
{
    return task->checkpoint_seconds < 0;
}

static bool uses_disk(const task_t *task, const mpz_t n)
{
    return task->checkpoint_dir && (saves_always(task) || mpz_sizeinbase(n, 2) >= MIN_SAVED_BITS);
}

/* Everything that must match before a checkpoint is resumed. */
static void encode_identity(pack_t *bytes, const mod_t *mod, const checkpoint_state_t *state)
{
    pack_mpz(bytes, mod_modulus(mod));
    pack_u64(bytes, strlen(state->method));
    pack_bytes(bytes, state->method, strlen(state->method));
    pack_u64(bytes, state->total);
    pack_u64(bytes, state->counter_count);
    pack_u64(bytes, state->residue_count);
}

/* Version 1 holds N, the method, the total, the steps done, the counters and the residues. */
static void encode(pack_t *bytes, mod_t *mod, const checkpoint_state_t *state)
{
    encode_identity(bytes, mod, state);
    pack_u64(bytes, *state->done);
    for (size_t i = 0; i < state->counter_count; i++)
        pack_u64(bytes, state->counters[i]);
    mpz_t value;
    mpz_init(value);
    for (size_t i = 0; i < state->residue_count; i++) {
        mod_get(mod, value, state->residues[i]);
        pack_mpz(bytes, value);
    }
    mpz_clear(value);
}

static bool skip_identity(unpack_t *bytes, const mod_t *mod, const checkpoint_state_t *state)
{
    pack_t expected = {0};
    encode_identity(&expected, mod, state);
    const uint8_t *found = unpack_bytes(bytes, expected.size);
    bool same = found && memcmp(found, expected.data, expected.size) == 0;
    free(expected.data);
    return same;
}

static bool is_well_formed(unpack_t bytes, const mod_t *mod, const checkpoint_state_t *state)
{
    bool ok = unpack_u64(&bytes) <= state->total;
    unpack_bytes(&bytes, state->counter_count * sizeof(uint64_t));
    mpz_t value;
    mpz_init(value);
    for (size_t i = 0; ok && i < state->residue_count; i++) {
        unpack_mpz(&bytes, value);
        ok = mpz_cmp(value, mod_modulus(mod)) < 0;
    }
    mpz_clear(value);
    return ok && !bytes.failed;
}

/* Accepts any bytes. It leaves the state alone, and returns false, unless they are a well-formed
 * state of this very loop. */
static bool decode(const checkpoint_state_t *state, mod_t *mod, const void *data, size_t size)
{
    unpack_t bytes = {.data = data, .size = size};
    if (!skip_identity(&bytes, mod, state) || !is_well_formed(bytes, mod, state))
        return false;
    *state->done = unpack_u64(&bytes);
    for (size_t i = 0; i < state->counter_count; i++)
        state->counters[i] = unpack_u64(&bytes);
    mpz_t value;
    mpz_init(value);
    for (size_t i = 0; i < state->residue_count; i++) {
        unpack_mpz(&bytes, value);
        mod_set(mod, state->residues[i], value);
    }
    mpz_clear(value);
    return true;
}

static bool resume(checkpoint_t *checkpoint, err_t *err)
{
    const checkpoint_state_t *state = &checkpoint->state;
    durable_record_t record;
    if (!durable_record_read(&record, checkpoint->path, &checkpoint_format, err))
        return false;
    checkpoint->on_disk = record.data && decode(state, checkpoint->mod, record.data, record.size);
    if (record.damaged || (record.data && !checkpoint->on_disk))
        task_notice(checkpoint->task, "%s is damaged: %s", checkpoint->path,
                    checkpoint->on_disk ? "using the one before it" : "starting again");
    if (checkpoint->on_disk && *state->done < state->total)
        task_notice(checkpoint->task, "resuming the %s at %.1f%%", state->stage,
                    100.0 * (double)*state->done / (double)state->total);
    free(record.data);
    return true;
}

checkpoint_t *checkpoint_open(const task_t *task, mod_t *mod, const checkpoint_state_t *state,
                              err_t *err)
{
    mpz_srcptr n = mod_modulus(mod);
    checkpoint_t *checkpoint = mem_alloc(1, sizeof *checkpoint);
    *checkpoint = (checkpoint_t){.task = task, .mod = mod, .state = *state};
    if (state->method && uses_disk(task, n)) {
        checkpoint->path = checkpoint_file_path(task->checkpoint_dir, n, state->method);
        if (!durable_make_folder(task->checkpoint_dir, err) ||
            !checkpoint_file_lock(&checkpoint->lock, checkpoint->path, err) ||
            !resume(checkpoint, err)) {
            checkpoint_close(checkpoint);
            return NULL;
        }
    }
    checkpoint->stride =
        saves_always(task) ? TESTING_STRIDE : FIRST_STRIDE_WORK / mpz_sizeinbase(n, 2) + 1;
    checkpoint->polled_done = *state->done;
    checkpoint->opened_at = checkpoint->polled_at = os_awake_clock();
    checkpoint->reported_at = checkpoint->saved_at = checkpoint->opened_at;
    return checkpoint;
}

uint64_t checkpoint_stride(const checkpoint_t *checkpoint)
{
    uint64_t left = checkpoint->state.total - *checkpoint->state.done;
    return checkpoint->stride < left ? checkpoint->stride : left;
}

static void adapt_stride(checkpoint_t *checkpoint, double now)
{
    uint64_t done = *checkpoint->state.done;
    if (done > checkpoint->polled_done && !saves_always(checkpoint->task)) {
        double rate = (double)(done - checkpoint->polled_done) / (now - checkpoint->polled_at);
        double most = fmin(4.0 * (double)checkpoint->stride, MAX_STRIDE);
        checkpoint->stride = (uint64_t)fmax(1, fmin(rate * STRIDE_TARGET, most));
    }
    checkpoint->polled_done = done;
    checkpoint->polled_at = now;
}

static void report(checkpoint_t *checkpoint, double now)
{
    const task_t *task = checkpoint->task;
    const checkpoint_state_t *state = &checkpoint->state;
    if (!task->progress || (now < checkpoint->reported_at + REPORT_INTERVAL && !saves_always(task)))
        return;
    checkpoint->reported_at = now;
    task->progress(task->context, &(task_progress_t){state->stage, *state->done, state->total});
}

static bool save_is_due(const checkpoint_t *checkpoint, double now)
{
    const checkpoint_state_t *state = &checkpoint->state;
    double running = now - checkpoint->opened_at;
    double worth_keeping = state->before_save ? WORTH_KEEPING_WITH_FILES : WORTH_KEEPING;
    if (*state->done == state->total && (checkpoint->on_disk || running >= worth_keeping))
        return true;
    double interval = checkpoint->task->checkpoint_seconds;
    if (interval == 0)
        interval = fmax(fmin(SAVE_INTERVAL, fmax(FIRST_SAVE, running / 2)),
                        fmin(LONGEST_INTERVAL, checkpoint->save_seconds / SAVING_SHARE));
    return now - checkpoint->saved_at >= interval;
}

static void save(checkpoint_t *checkpoint)
{
    const checkpoint_state_t *state = &checkpoint->state;
    double started_at = os_awake_clock();
    err_t err;
    pack_t bytes = {0};
    bool ok = !state->before_save || state->before_save(state->context, &err);
    if (ok) {
        encode(&bytes, checkpoint->mod, state);
        ok = durable_record_write(checkpoint->path, &checkpoint_format, bytes.data, bytes.size,
                                  &err);
    }
    free(bytes.data);
    if (!ok && !checkpoint->failing)
        task_notice(checkpoint->task, "no checkpoint was saved: %s", err.message);
    checkpoint->failing = !ok;
    checkpoint->on_disk |= ok;
    checkpoint->saved_at = checkpoint->polled_at = os_awake_clock();
    checkpoint->save_seconds = checkpoint->saved_at - started_at;
}

bool checkpoint_poll(checkpoint_t *checkpoint, err_t *err)
{
    double now = os_awake_clock();
    adapt_stride(checkpoint, now);
    report(checkpoint, now);
    bool stopping = task_stopping(checkpoint->task);
    if (checkpoint->path && (stopping || save_is_due(checkpoint, now)))
        save(checkpoint);
    return !stopping || *checkpoint->state.done == checkpoint->state.total ||
           err_set(err, ERR_STOPPED, "stopped");
}

const char *checkpoint_path(const checkpoint_t *checkpoint)
{
    return checkpoint->path;
}

void checkpoint_close(checkpoint_t *checkpoint)
{
    if (!checkpoint)
        return;
    durable_unlock(&checkpoint->lock);
    free(checkpoint->path);
    free(checkpoint);
}

bool checkpoint_exists(const task_t *task, const mpz_t n)
{
    return uses_disk(task, n) && checkpoint_file_any(task->checkpoint_dir, n);
}

void checkpoint_discard(const task_t *task, const mpz_t n)
{
    if (uses_disk(task, n))
        checkpoint_file_remove_all(task->checkpoint_dir, n);
}
