/* The lengths that a transform may have, and how each is cut into passes. */
#pragma once

#include "common/arith/kernel.h"

#define MAX_PASSES 12

/* A segment has LEGS * groups * columns points, and columns = leaf * the product of the radices. */
typedef struct {
    size_t words;
    unsigned groups; /* 1 while the whole transform fits the fastest caches */
    size_t columns;
    unsigned passes, radices[MAX_PASSES];
    unsigned leaf;
    unsigned threads;
    bool prefetch; /* the data comes from other cores, or from memory */
    double cost;   /* nanoseconds for a squaring on the machine that the weights were measured on */
} layout_t;

/* The shortest length above `words`, or 0 past the longest. */
size_t layout_next_length(const kernel_ops_t *ops, size_t words);

/* The cheapest layout for one of those lengths, for at most `threads` threads. */
layout_t layout_choose(const kernel_ops_t *ops, size_t words, unsigned threads);
