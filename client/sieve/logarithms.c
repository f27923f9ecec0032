/* An equation asks for y * base^n = 1 with n = n0 + stride * (j + length * i). So each equation
 * walks y * base^(n0 + stride * j) for j < length, and looks every step up in one table of
 * base^(-stride * length * i), which serves all the equations of the prime. */
#include "client/sieve/logarithms.h"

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

struct logarithms_table {
    const band_plan_t *plan;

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
} prime_search_t;

logarithms_table_t *logarithms_new(const band_plan_t *plan)
{
    logarithms_table_t *table = mem_alloc(1, sizeof *table);
    table->plan = plan;
    return table;
}

void logarithms_free(logarithms_table_t *table)
{
    free(table);
}

static void fill_table(logarithms_table_t *table, size_t entries)
{
    if (table->floor + entries > UINT16_MAX) {
        memset(table->newest, 0, table->used * sizeof *table->newest);
        table->floor = 0;
        table->used = 0;
    }
    size_t buckets = (size_t)1 << (64 - __builtin_clzll(entries * BUCKETS_PER_ENTRY));
    buckets = buckets < MAX_BUCKETS ? buckets : MAX_BUCKETS;
    table->used = buckets > table->used ? buckets : table->used;
    size_t mask = table->mask = buckets - 1, first = table->floor + 1;
#pragma GCC unroll 4
    for (size_t i = 0; i < entries; i++) {
        size_t bucket = table->entries[i] & mask;
        table->older[i] = table->newest[bucket];
        table->newest[bucket] = (uint16_t)(first + i);
    }
}

/* Adds the row's places that need a closer look, without a branch, and returns the new count. */
static size_t list_suspects(logarithms_table_t *table, size_t count, size_t from, size_t to)
{
    size_t mask = table->mask;
    uint16_t floor = (uint16_t)table->floor;
#pragma GCC unroll 4
    for (size_t at = from; at < to; at++) {
        table->suspects[count] = (uint16_t)at;
        count += table->newest[table->walks[at] & mask] > floor;
    }
    return count;
}

static void report(const logarithms_table_t *table, const prime_search_t *search, size_t equation,
                   uint64_t step)
{
    const band_t *band = table->plan->band;
    const equations_t *equations = search->equations;
    uint64_t offset = equations->n[equation] - band->range.n_lo + step * search->stride;
    uint64_t index = table->plan->sequences[equations->sequence[equation]].first + offset;
    if (offset < band->width && band_is_alive(band, index))
        factor_list_add(search->found, (factor_t){search->p, index});
}

/* Walks `rows` equations from step `done` for `length` steps. A base of small order repeats itself
 * in the table, so a match does not end a bucket's chain. */
static void walk_rows(logarithms_table_t *table, const lanes_t *lanes, const prime_search_t *search,
                      size_t first, size_t rows, size_t done, size_t length)
{
    size_t row_size = lanes_padded(length), count = 0;
    lanes->walk(table->walks, search->equations->y + first, rows, search->ratio, search->p, length);
    for (size_t row = 0; row < rows; row++)
        count = list_suspects(table, count, row * row_size, row * row_size + length);
    for (size_t k = 0; k < count; k++) {
        size_t at = table->suspects[k];
        uint64_t value = table->walks[at];
        for (size_t number = table->newest[value & table->mask]; number > table->floor;) {
            size_t i = number - table->floor - 1;
            if (table->entries[i] == value)
                report(table, search, first + at / row_size,
                       done + at % row_size + search->length * i);
            number = table->older[i];
        }
    }
}

static void walk_equations(logarithms_table_t *table, const lanes_t *lanes,
                           const prime_search_t *search, size_t first, size_t end)
{
    if (search->length <= MAX_STEPS) {
        size_t rows = MAX_STEPS / lanes_padded(search->length);
        for (; first < end; first += rows)
            walk_rows(table, lanes, search, first, end - first < rows ? end - first : rows, 0,
                      search->length);
        return;
    }
    for (; first < end; first++) {
        for (size_t done = 0; done < search->length; done += MAX_STEPS) {
            size_t left = search->length - done, length = left < MAX_STEPS ? left : MAX_STEPS;
            walk_rows(table, lanes, search, first, 1, done, length);
            search->equations->y[first] =
                word_mul(table->walks[length - 1], search->ratio, search->p);
        }
    }
}

/* The table and the walks are made to cost the same, which makes their sum least. */
static void choose_sizes(prime_search_t *search, uint64_t width, size_t equations)
{
    uint32_t span = (uint32_t)(width - 1) / (uint32_t)search->stride + 1;
    uint32_t length = (uint32_t)sqrtf((float)ENTRY_COST * (float)span / (float)equations) + 1;
    uint32_t shortest = span / MAX_ENTRIES + 1;
    search->length = length > shortest ? length : shortest;
    search->entries = (span - 1) / (uint32_t)search->length + 1;
}

void logarithms_solve(logarithms_table_t *table, const lanes_t *lanes, classes_t *classes,
                      factor_list_t *found)
{
    equations_t *equations = &classes->equations;
    lanes->power(equations->base, equations->base, equations->n, equations->p, equations->count);
    lanes->multiply(equations->y, equations->y, equations->base, equations->p, equations->count);

    size_t count = classes->count;
    prime_search_t searches[PRIMES_CHUNK];
    uint64_t ratios[PRIMES_CHUNK], leaps[PRIMES_CHUNK];
    lanes->power(ratios, classes->base, classes->stride, classes->p, count);
    for (size_t i = 0; i < count; i++) {
        prime_search_t *search = &searches[i];
        *search =
            (prime_search_t){classes->p[i], classes->stride[i], ratios[i], 0, 0, equations, found};
        choose_sizes(search, table->plan->band->width, classes->first[i + 1] - classes->first[i]);
        leaps[i] = word_reduce(-(int64_t)search->length, search->p - 1);
    }
    lanes->power(leaps, ratios, leaps, classes->p, count);

    for (size_t i = 0; i < count; i++) {
        const prime_search_t *search = &searches[i];
        const uint64_t one = 1;
        lanes->walk(table->entries, &one, 1, leaps[i], search->p, search->entries);
        fill_table(table, search->entries);
        walk_equations(table, lanes, search, classes->first[i], classes->first[i + 1]);
        table->floor += (uint32_t)search->entries;
    }
}
