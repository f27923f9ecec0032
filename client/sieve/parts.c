#include "client/sieve/parts.h"

#include "common/base/memory.h"

#include <assert.h>

enum {
    /* The tables of the plan and of the logarithms, and the factors with their report. */
    FIXED_BYTES = 4 << 20,

    /* Its place in the plan, and its powers, roots and equations for the smallest chunk of primes.
     */
    BYTES_PER_ROW = 2304,

    /* A unit's bitmap is also held as text, as JSON and in the task's record. */
    BITMAP_COPIES = 4,

    /* However little memory there is, smaller parts would save next to nothing. */
    FEWEST_ROWS = 256,
};

typedef struct {
    const sieve_task_t *whole;
    band_t band;
    uint64_t first; /* the index in the whole band at which this one starts */
} part_t;

/* Rows of several kinds are sieved as copies, with their bits. */
static uint64_t fixed_memory(const range_t *range)
{
    uint64_t rows = range->row_count * sizeof *range->rows, bits = range_size(range) / 8;
    uint64_t sections = range->kind == SEQUENCE_GENERAL ? rows + bits : 0;
    return FIXED_BYTES + rows + bits * BITMAP_COPIES + sections;
}

uint64_t parts_memory(const range_t *range)
{
    return fixed_memory(range) + BYTES_PER_ROW * range->row_count;
}

static void pass_factor(void *context, factor_t factor)
{
    const part_t *part = context;
    factor.index += part->first;
    band_remove(part->whole->band, factor.index);
    if (part->whole->removed)
        part->whole->removed(part->whole->context, factor);
}

static bool pass_progress(void *context, const sieve_progress_t *progress)
{
    const part_t *part = context;
    const sieve_task_t *whole = part->whole;
    sieve_progress_t overall = *progress;
    overall.fraction = ((double)part->first + progress->fraction * (double)part->band.size) /
                       (double)whole->band->size;
    return !whole->progress || whole->progress(whole->context, &overall);
}

bool parts_copy(band_t *part, const band_t *whole, size_t first_row, size_t row_count, err_t *err)
{
    assert(first_row + row_count <= whole->range.row_count);
    range_t range = range_part(&whole->range, first_row, row_count);
    if (!band_init(part, &range, err))
        return false;
    for (uint64_t i = 0, first = first_row * whole->width; i < part->size; i++)
        if (!band_is_alive(whole, first + i))
            band_remove(part, i);
    return true;
}

static bool sieve_whole(const sieve_task_t *task, err_t *err)
{
    sieve_t *sieve = sieve_open(task, err);
    bool ok = sieve && sieve_run(sieve, err);
    sieve_close(sieve);
    return ok;
}

static bool sieve_part(const sieve_task_t *whole, size_t first_row, size_t row_count, err_t *err)
{
    part_t part = {.whole = whole, .first = first_row * whole->band->width};
    if (!parts_copy(&part.band, whole->band, first_row, row_count, err))
        return false;
    sieve_task_t task = *whole;
    task.band = &part.band;
    task.removed = pass_factor;
    task.progress = pass_progress;
    task.context = &part;
    bool ok = sieve_whole(&task, err);
    band_clear(&part.band);
    return ok;
}

bool parts_sieve(const sieve_task_t *task, uint64_t memory, err_t *err)
{
    const range_t *range = &task->band->range;
    uint64_t spare = memory - MIN(memory, fixed_memory(range));
    size_t most = MAX(FEWEST_ROWS, spare / BYTES_PER_ROW);
    if (range->row_count <= most)
        return sieve_whole(task, err);
    bool ok = true;
    for (size_t first = 0; ok && first < range->row_count; first += most)
        ok = sieve_part(task, first, MIN(most, range->row_count - first), err);
    return ok;
}
