/* An equation asks for y * base^n = 1 with n = n0 + stride * (j + length * i). So each equation
 * walks y * base^(n0 + stride * j) for j < length, and looks every step up in one table of
 * base^(-stride * length * i), which serves all the equations of the prime. */
#include "client/sieve/steps.h"

#include "common/base/memory.h"
#include "common/number/word.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The table's entries have 16-bit numbers, and it is cleared when those run out. */
#define MAX_ENTRIES 16384
#define MAX_BUCKETS 65536

/* At least this many for each entry, so that nearly every look-up ends at an empty one. */
#define BUCKETS_PER_ENTRY 16

/* An entry costs this many look-ups. */
#define ENTRY_COST 1.3

/* The most steps that are walked before they are looked up, to stay in the level 1 cache. */
#define MAX_STEPS 2048

struct steps {
    const plan_t *plan;

    /* Entries are numbered on from one prime to the next, so a bucket whose newest entry is not
     * above `floor` is empty. Entry i of this prime has the number floor + 1 + i. */
    uint32_t floor;
    size_t mask;
    size_t used; /* buckets, since they were last cleared */
    uint16_t newest[MAX_BUCKETS];
    uint16_t older[MAX_ENTRIES];
    uint64_t entries[MAX_ENTRIES];

    uint64_t walks[MAX_STEPS];
    uint16_t suspects[MAX_STEPS]; /* places in `walks` whose buckets are not empty */
};

/* The search for one prime. */
typedef struct {
    uint64_t p, stride;
    uint64_t ratio; /* base^stride */
    size_t length, entries;
    const equations_t *equations;
    factor_list_t *found;
} search_t;

steps_t *steps_new(const plan_t *plan)
{
    steps_t *steps = mem_alloc(1, sizeof *steps);
    steps->plan = plan;
    return steps;
}

void steps_free(steps_t *steps)
{
    free(steps);
}

static void fill_table(steps_t *steps, size_t entries)
{
    if (steps->floor + entries > UINT16_MAX) {
        memset(steps->newest, 0, steps->used * sizeof *steps->newest);
        steps->floor = 0;
        steps->used = 0;
    }
    size_t buckets = (size_t)1 << (64 - __builtin_clzll(entries * BUCKETS_PER_ENTRY));
    buckets = buckets < MAX_BUCKETS ? buckets : MAX_BUCKETS;
    steps->used = buckets > steps->used ? buckets : steps->used;
    size_t mask = steps->mask = buckets - 1, first = steps->floor + 1;
#pragma GCC unroll 4
    for (size_t i = 0; i < entries; i++) {
        size_t bucket = steps->entries[i] & mask;
        steps->older[i] = steps->newest[bucket];
        steps->newest[bucket] = (uint16_t)(first + i);
    }
}

/* Adds the row's places that need a closer look, without a branch, and returns the new count. */
static size_t list_suspects(steps_t *steps, size_t count, size_t from, size_t to)
{
    size_t mask = steps->mask;
    uint16_t floor = (uint16_t)steps->floor;
#pragma GCC unroll 4
    for (size_t at = from; at < to; at++) {
        steps->suspects[count] = (uint16_t)at;
        count += steps->newest[steps->walks[at] & mask] > floor;
    }
    return count;
}

static void report(const steps_t *steps, const search_t *search, size_t equation, uint64_t step)
{
    const band_t *band = steps->plan->band;
    const equations_t *equations = search->equations;
    uint64_t offset = equations->n[equation] - band->range.n_lo + step * search->stride;
    uint64_t index = steps->plan->sequences[equations->sequence[equation]].first + offset;
    if (offset < band->width && band_is_alive(band, index))
        factor_list_add(search->found, (factor_t){search->p, index});
}

/* Walks `rows` equations from step `done` for `length` steps. A base of small order repeats itself
 * in the table, so a match does not end a bucket's chain. */
static void walk_rows(steps_t *steps, const lanes_t *lanes, const search_t *search, size_t first,
                      size_t rows, size_t done, size_t length)
{
    size_t row_size = lanes_padded(length), count = 0;
    lanes->walk(steps->walks, search->equations->y + first, rows, search->ratio, search->p, length);
    for (size_t row = 0; row < rows; row++)
        count = list_suspects(steps, count, row * row_size, row * row_size + length);
    for (size_t k = 0; k < count; k++) {
        size_t at = steps->suspects[k];
        uint64_t value = steps->walks[at];
        for (size_t number = steps->newest[value & steps->mask]; number > steps->floor;) {
            size_t i = number - steps->floor - 1;
            if (steps->entries[i] == value)
                report(steps, search, first + at / row_size,
                       done + at % row_size + search->length * i);
            number = steps->older[i];
        }
    }
}

static void walk_equations(steps_t *steps, const lanes_t *lanes, const search_t *search,
                           size_t first, size_t end)
{
    if (search->length <= MAX_STEPS) {
        size_t rows = MAX_STEPS / lanes_padded(search->length);
        for (; first < end; first += rows)
            walk_rows(steps, lanes, search, first, end - first < rows ? end - first : rows, 0,
                      search->length);
        return;
    }
    for (; first < end; first++) {
        for (size_t done = 0; done < search->length; done += MAX_STEPS) {
            size_t left = search->length - done, length = left < MAX_STEPS ? left : MAX_STEPS;
            walk_rows(steps, lanes, search, first, 1, done, length);
            search->equations->y[first] =
                word_mul(steps->walks[length - 1], search->ratio, search->p);
        }
    }
}

/* The table and the walks are made to cost the same, which makes their sum least. */
static void choose_sizes(search_t *search, uint64_t width, size_t equations)
{
    uint32_t span = (uint32_t)(width - 1) / (uint32_t)search->stride + 1;
    uint32_t length = (uint32_t)sqrtf((float)ENTRY_COST * (float)span / (float)equations) + 1;
    uint32_t shortest = span / MAX_ENTRIES + 1;
    search->length = length > shortest ? length : shortest;
    search->entries = (span - 1) / (uint32_t)search->length + 1;
}

void steps_solve(steps_t *steps, const lanes_t *lanes, classes_t *classes, factor_list_t *found)
{
    equations_t *equations = &classes->equations;
    lanes->power(equations->base, equations->base, equations->n, equations->p, equations->count);
    lanes->multiply(equations->y, equations->y, equations->base, equations->p, equations->count);

    size_t count = classes->count;
    search_t searches[PRIMES_BATCH];
    uint64_t ratios[PRIMES_BATCH], leaps[PRIMES_BATCH];
    lanes->power(ratios, classes->base, classes->stride, classes->p, count);
    for (size_t i = 0; i < count; i++) {
        search_t *search = &searches[i];
        *search = (search_t){classes->p[i], classes->stride[i], ratios[i], 0, 0, equations, found};
        choose_sizes(search, steps->plan->band->width, classes->first[i + 1] - classes->first[i]);
        leaps[i] = word_reduce(-(int64_t)search->length, search->p - 1);
    }
    lanes->power(leaps, ratios, leaps, classes->p, count);

    for (size_t i = 0; i < count; i++) {
        const search_t *search = &searches[i];
        const uint64_t one = 1;
        lanes->walk(steps->entries, &one, 1, leaps[i], search->p, search->entries);
        fill_table(steps, search->entries);
        walk_equations(steps, lanes, search, classes->first[i], classes->first[i + 1]);
        steps->floor += (uint32_t)search->entries;
    }
}
