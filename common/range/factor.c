/* A tiny p is small enough to list every square root and every logarithm mod p.
 *
 * p divides a*x^2 + b*x + c when y = 1/x is a root of c*y^2 + b*y + a. As c is 1 or -1, the roots
 * y = c * (-b +- sqrt(b^2 - 4ac)) / 2 need no inverse, and hold for a = 0 too. */
#include "common/range/factor.h"

#include "common/base/memory.h"
#include "common/number/word.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#define NONE UINT16_MAX

/* From this n on, base^n is so far above any coefficient that no candidate is near a tiny prime. */
#define LARGE_N 64

typedef struct {
    band_t *band;
    uint64_t p;
    factor_fn *removed;
    void *context;
    uint64_t period;                       /* of base^n mod p, or the band's width if it is less */
    uint16_t offset[FACTOR_TINY_MAX];      /* the least n - n_lo with base^-n = y, or NONE */
    uint16_t square_root[FACTOR_TINY_MAX]; /* or NONE */
} tiny_t;

void factor_list_add(factor_list_t *list, factor_t factor)
{
    if (list->count == list->capacity) {
        list->capacity = 2 * list->capacity + 16;
        list->items = mem_resize(list->items, list->capacity, sizeof *list->items);
    }
    list->items[list->count++] = factor;
}

static int compare_factors(const void *left, const void *right)
{
    const factor_t *x = left, *y = right;
    if (x->p != y->p)
        return x->p < y->p ? -1 : 1;
    return (x->index > y->index) - (x->index < y->index);
}

void factor_list_sort(factor_list_t *list)
{
    if (list->count)
        qsort(list->items, list->count, sizeof *list->items, compare_factors);
}

sequence_kind_t factor_kind(const range_t *range)
{
    sequence_t sequence;
    range_sequence(&sequence, range, range->d[0]);
    return sequence.kind;
}

/* Tries the candidates from `index` up to `end` by `step`, which are all equal mod p. So one check
 * of a large one serves for the rest. */
static void remove_class(const tiny_t *tiny, uint64_t index, uint64_t end, uint64_t step)
{
    band_t *band = tiny->band;
    for (bool checked = false; index < end; index += step) {
        if (!band_is_alive(band, index))
            continue;
        if (!checked) {
            checked = band_n(band, index) >= LARGE_N;
            if (!band_has_factor(band, index, tiny->p)) {
                if (checked)
                    return;
                continue;
            }
        }
        band_remove(band, index);
        if (tiny->removed)
            tiny->removed(tiny->context, (factor_t){tiny->p, index});
    }
}

static void fill_tables(tiny_t *tiny)
{
    uint32_t p = (uint32_t)tiny->p;
    memset(tiny->square_root, UINT8_MAX, p * sizeof *tiny->square_root);
    for (uint32_t root = 0; root <= p / 2; root++)
        tiny->square_root[root * root % p] = (uint16_t)root;

    memset(tiny->offset, UINT8_MAX, p * sizeof *tiny->offset);
    uint32_t inverse = (uint32_t)word_pow(tiny->band->range.base, p - 2, p);
    uint32_t y = (uint32_t)word_pow(inverse, tiny->band->range.n_lo, p);
    for (; tiny->period < tiny->band->width && tiny->offset[y] == NONE; y = y * inverse % p)
        tiny->offset[y] = (uint16_t)tiny->period++;
}

static void remove_roots(const tiny_t *tiny, const sequence_t *sequence, uint64_t first)
{
    uint64_t p = tiny->p;
    int64_t a = (int64_t)sparse_mod(&sequence->a, p), b = (int64_t)sparse_mod(&sequence->b, p);
    int64_t root = tiny->square_root[word_reduce(b * b - 4 * a * sequence->c, p)];
    if (root == NONE)
        return;
    for (int64_t sign = -1; sign <= 1; sign += 2) {
        uint64_t y = word_half(word_reduce(sequence->c * (sign * root - b), p), p);
        if (tiny->offset[y] != NONE)
            remove_class(tiny, first + tiny->offset[y], first + tiny->band->width, tiny->period);
    }
}

void factor_remove_by(band_t *band, uint64_t p, factor_fn *removed, void *context)
{
    assert(p <= FACTOR_TINY_MAX);
    tiny_t tiny = {.band = band, .p = p, .removed = removed, .context = context};
    bool constant = p == 2 || band->range.base % p == 0; /* base^n mod p is, from n = 1 on */
    if (!constant)
        fill_tables(&tiny);
    for (size_t i = 0; i < band->range.d_count; i++) {
        sequence_t sequence;
        range_sequence(&sequence, &band->range, band->range.d[i]);
        uint64_t first = i * band->width, end = first + band->width;
        if (sequence.kind == SEQUENCE_FERMAT) {
            for (uint64_t index = first; index < end; index++)
                remove_class(&tiny, index, index + 1, 1);
        } else if (constant) {
            remove_class(&tiny, first, end, 1);
        } else {
            remove_roots(&tiny, &sequence, first);
        }
    }
}

void factor_remove_tiny(band_t *band)
{
    for (uint64_t p = 2; p <= FACTOR_TINY_MAX; p++)
        if (word_is_prime(p))
            factor_remove_by(band, p, NULL, NULL);
}
