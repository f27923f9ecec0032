#include "common/arith/layout.h"

#include "common/base/memory.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* Columns come in these numbers times a power of two, so lengths step by 8% or less. */
static const unsigned odd_parts[] = {1, 3, 5, 7, 9, 11, 13, 15, 21, 25, 27, 35, 45, 49, 63};

#define FEWEST_COLUMNS 2
#define MOST_WORDS ((size_t)1 << 27) /* a padded product of 100 million digits */

static const double pass_cost[MAX_RADIX + 1] = {
    [2] = 1.2,  [3] = 1.4,  [4] = 1.5,  [5] = 1.8,  [6] = 1.8,  [7] = 2.1,  [8] = 2.0,  [9] = 2.4,
    [10] = 2.4, [11] = 3.0, [12] = 2.5, [13] = 3.4, [14] = 2.9, [15] = 3.0, [16] = 3.0,
};
static const double leaf_cost[MAX_LEAF + 1] = {[1] = 2.2, [2] = 2.2, [4] = 2.5, [8] = 3.5};
#define COLUMN_COST 8.0
#define GROUPED_BYTES (256 << 10)
#define THREAD_BYTES (128 << 10)

size_t layout_next_length(const kernel_ops_t *ops, size_t words)
{
    size_t column = (size_t)2 * LEGS * ops->lanes, best = 0;
    for (size_t i = 0; i < COUNT_OF(odd_parts); i++) {
        size_t length = odd_parts[i] * column;
        while (length <= words || length < FEWEST_COLUMNS * column)
            length *= 2;
        if (length <= MOST_WORDS && (!best || length < best))
            best = length;
    }
    return best;
}

/* Tries every way to finish `trial` with passes of radix `largest` or less that make up `rest`. */
static void add_passes(layout_t *best, layout_t *trial, size_t rest, unsigned largest, double cost)
{
    if (cost + log2((double)rest) * pass_cost[8] / 3 >= best->cost)
        return;
    if (rest == 1) {
        *best = *trial;
        best->cost = cost;
        return;
    }
    for (unsigned radix = largest; radix >= 2 && trial->passes < MAX_PASSES; radix--) {
        if (rest % radix != 0)
            continue;
        trial->radices[trial->passes++] = radix;
        add_passes(best, trial, rest / radix, radix, cost + pass_cost[radix]);
        trial->passes--;
    }
}

static void try_groups(layout_t *best, size_t words, size_t all_columns, unsigned groups)
{
    if (all_columns % groups != 0)
        return;
    layout_t trial = {.words = words, .groups = groups, .columns = all_columns / groups};
    for (trial.leaf = MAX_LEAF; trial.leaf >= 1; trial.leaf /= 2) {
        /* With groups, transform.c needs an even number of leaves in a row, and whole vectors. */
        size_t multiple = groups > 1 ? (trial.leaf < 2 ? 4 : 2 * trial.leaf) : trial.leaf;
        if (trial.columns % multiple == 0)
            add_passes(best, &trial, trial.columns / trial.leaf, MAX_RADIX,
                       COLUMN_COST + pass_cost[groups] + leaf_cost[trial.leaf]);
    }
}

layout_t layout_choose(const kernel_ops_t *ops, size_t words, unsigned threads)
{
    size_t points = words / 2 / ops->lanes, bytes = words * sizeof(double);
    layout_t best = {.cost = INFINITY};
    if (bytes >= GROUPED_BYTES) {
        for (unsigned groups = 8; groups <= MAX_RADIX; groups++)
            try_groups(&best, words, points / LEGS, groups);
    }
    if (!best.words)
        try_groups(&best, words, points / LEGS, 1);
    const char *force = getenv("LAYOUT");
    if (force) {
        char *p;
        best.groups = (unsigned)strtol(force, &p, 10);
        best.leaf = (unsigned)strtol(p + 1, &p, 10);
        best.columns = points / LEGS / best.groups;
        for (best.passes = 0; *p;)
            best.radices[best.passes++] = (unsigned)strtol(p + 1, &p, 10);
    }
    size_t most = bytes / THREAD_BYTES < best.groups ? bytes / THREAD_BYTES : best.groups;
    best.threads = threads < most ? threads : most > 1 ? (unsigned)most : 1;
    best.cost *= (double)points;
    return best;
}
