#include "common/arith/layout.h"

#include "common/base/memory.h"

#include <assert.h>
#include <math.h>

/* Columns come in these numbers times a power of two. From 20 on, lengths step by under 10%. */
static const unsigned odd_parts[] = {1,  3,  5,  7,  9,  11, 13, 15, 21,  25,
                                     27, 33, 35, 45, 49, 63, 75, 81, 105, 135};

#define FEWEST_COLUMNS 2             /* one waits for its carries while the rest go on */
#define MOST_WORDS ((size_t)1 << 27) /* enough for a padded product of 100 million digits */

/* Groups cost a little more work, and pay once the data outgrows half a second-level cache. */
#define GROUPED_BYTES ((size_t)512 << 10)
#define FEWEST_GROUPS 6

/* With less data than this for each thread, moving it between the cores eats the gain. */
#define THREAD_BYTES ((size_t)128 << 10)

/* A core's fair share of a third-level cache, from which prefetching only costs time. */
#define PREFETCH_BYTES ((size_t)8 << 20)

/* Nanoseconds for one point, there and back: a least-squares fit to the times of some 650 layouts
 * on Zen 5. Large radices suffer where there are few registers.  */
typedef struct {
    double pass[MAX_RADIX + 1]; /* by radix */
    double leaf[MAX_LEAF + 1];  /* with the column pass */
} costs_t;

static const costs_t wide_costs = {
    .pass = {0, 0, 2.2, 2.3, 2.1, 2.7, 2.4, 3.1, 2.4, 3.3, 3.1, 5.0, 3.0, 6.2, 4.2, 4.1, 3.8},
    .leaf = {[1] = 11.3, [2] = 11.7, [4] = 12.4, [8] = 13.5},
};

static const costs_t narrow_costs = {
    .pass = {0, 0, 1.5, 1.8, 1.4, 2.0, 1.8, 3.4, 2.0, 3.4, 3.2, 6.0, 3.2, 7.6, 4.8, 4.2, 3.8},
    .leaf = {[1] = 12.5, [2] = 13.0, [4] = 13.6, [8] = 14.6},
};

typedef struct {
    const costs_t *costs;
    layout_t best, trial;
    double points; /* that the busiest thread has */
} layout_search_t;

size_t layout_next_length(const kernel_ops_t *ops, size_t words)
{
    size_t column = (size_t)2 * LEGS * ops->lanes, best = 0;
    size_t columns = words / column < FEWEST_COLUMNS ? FEWEST_COLUMNS : words / column + 1;
    for (size_t i = 0; i < COUNT_OF(odd_parts); i++) {
        size_t length = odd_parts[i];
        while (length < columns)
            length *= 2;
        best = !best || length < best ? length : best;
    }
    return best * column <= MOST_WORDS ? best * column : 0;
}

/* Tries every way to make up `rest` with further passes, of radix `largest` or less. */
static void add_passes(layout_search_t *search, size_t rest, unsigned largest, double cost)
{
    layout_t *trial = &search->trial;
    if (cost * search->points >= search->best.cost)
        return;
    if (rest == 1) {
        search->best = *trial;
        search->best.cost = cost * search->points;
        return;
    }
    for (unsigned radix = largest; radix >= 2 && trial->passes < MAX_PASSES; radix--) {
        if (rest % radix != 0)
            continue;
        trial->radices[trial->passes++] = radix;
        add_passes(search, rest / radix, radix, cost + search->costs->pass[radix]);
        trial->passes--;
    }
}

static void try_groups(layout_search_t *search, size_t words, size_t points, unsigned groups,
                       size_t threads)
{
    if (points / LEGS % groups != 0)
        return;
    layout_t *trial = &search->trial;
    *trial = (layout_t){.words = words, .groups = groups, .columns = points / LEGS / groups};
    trial->threads = threads < groups ? (unsigned)threads : groups; /* two stages each, at least */
    double stages = LEGS * groups / 2.0;
    search->points = (double)points * ceil(stages / trial->threads) / stages;
    if (trial->threads > 1) /* its first rows come from other cores before it can prefetch */
        search->points += (double)points / stages / 2;
    for (unsigned leaf = MAX_LEAF; leaf >= 1; leaf /= 2) {
        /* Groups need an even number of leaves in a row, and rows of whole transpositions. */
        size_t multiple = groups == 1 ? leaf : leaf == 1 ? MAX_LANES / 2 : 2 * leaf;
        trial->leaf = leaf;
        if (trial->columns % multiple == 0)
            add_passes(search, trial->columns / leaf, MAX_RADIX,
                       search->costs->pass[groups] + search->costs->leaf[leaf]);
    }
}

layout_t layout_choose(const kernel_ops_t *ops, size_t words, unsigned threads)
{
    size_t points = words / 2 / ops->lanes, bytes = words * sizeof(double);
    size_t useful = bytes / THREAD_BYTES < threads ? bytes / THREAD_BYTES : threads;
    layout_search_t search = {.costs = ops->lanes == MAX_LANES ? &wide_costs : &narrow_costs,
                              .best.cost = INFINITY};
    if (bytes >= GROUPED_BYTES || useful > 1) {
        for (unsigned groups = FEWEST_GROUPS; groups <= MAX_RADIX; groups++)
            try_groups(&search, words, points, groups, useful > 1 ? useful : 1);
    }
    if (!search.best.words)
        try_groups(&search, words, points, 1, 1);
    assert(search.best.words == words); /* every length has a layout in one group */
    search.best.prefetch = search.best.threads > 1 || bytes >= PREFETCH_BYTES;
    return search.best;
}
