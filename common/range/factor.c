/* Each shape names the classes of n that a tiny p may divide. A class is removed only once one of
 * its members has been checked as a number, so nothing but a proper factor removes a candidate.
 *
 * A tiny p is small enough to list every square root and every logarithm mod p. It divides
 * a*x^2 + b*x + c when y = 1/x is a root of c*y^2 + b*y + a, and c is mostly its own inverse. */
#include "common/range/factor.h"

#include "common/base/memory.h"
#include "common/number/word.h"
#include "common/range/walk.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#define NONE UINT16_MAX

typedef struct {
    band_t *band;
    uint64_t p;
    factor_fn *removed;
    void *context;
    const sequence_t *row;                 /* being worked on */
    uint64_t first;                        /* its index at n_lo */
    walker_t *walk;                        /* for every row, or NULL until it is needed */
    uint64_t base;                         /* that the tables are for, or 0 */
    uint64_t period;                       /* of base^n mod p, or the band's width if it is less */
    uint16_t offset[FACTOR_TINY_MAX];      /* the least n - n_lo with base^-n = y, or NONE */
    uint16_t square_root[FACTOR_TINY_MAX]; /* or NONE */
    uint16_t inverse[FACTOR_TINY_MAX];     /* all 0 until they are needed */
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

static void remove_one(const tiny_t *tiny, uint64_t index)
{
    band_remove(tiny->band, index);
    if (tiny->removed)
        tiny->removed(tiny->context, (factor_t){tiny->p, index});
}

/* Tries the row's n - n_lo from `offset` on by `step`. Those that are regular candidates are all
 * equal mod p, so where there are no gaps one check serves for the rest. */
static void remove_class(const tiny_t *tiny, uint64_t offset, uint64_t step)
{
    band_t *band = tiny->band;
    const sequence_t *row = tiny->row;
    for (bool is_known = false; offset < band->width; offset += step) {
        uint64_t index = tiny->first + offset, n = band->range.n_lo + offset;
        if (!band_is_alive(band, index))
            continue;
        bool is_typical = row->is_gapless && sequence_is_regular(row, n);
        if ((is_typical && is_known) || band_has_factor(band, index, tiny->p)) {
            remove_one(tiny, index);
            is_known |= is_typical;
        } else if (is_typical) {
            offset += (row->regular_hi - n) / step * step;
        }
    }
}

static void remove_all_classes(const tiny_t *tiny, uint64_t period)
{
    for (uint64_t offset = 0; offset < MIN(period, tiny->band->width); offset++)
        remove_class(tiny, offset, period);
}

/* The highest power of p that divides q, or the band's width if that is less. */
static uint64_t part_of_divisor(const tiny_t *tiny)
{
    uint64_t power = 1;
    for (uint64_t q = tiny->row->q; q % tiny->p == 0; q /= tiny->p)
        power *= tiny->p;
    return MIN(power, tiny->band->width);
}

static void fill_tables(tiny_t *tiny)
{
    uint32_t p = (uint32_t)tiny->p;
    if (tiny->base == 0) {
        memset(tiny->square_root, UINT8_MAX, p * sizeof *tiny->square_root);
        for (uint32_t root = 0; root <= p / 2; root++)
            tiny->square_root[root * root % p] = (uint16_t)root;
    }
    tiny->base = tiny->row->base;
    memset(tiny->offset, UINT8_MAX, p * sizeof *tiny->offset);
    uint32_t inverse = (uint32_t)word_inverse(tiny->base % p, p);
    uint32_t y = (uint32_t)word_pow(inverse, tiny->band->range.n_lo, p);
    for (tiny->period = 0; tiny->period < tiny->band->width && tiny->offset[y] == NONE;
         y = y * inverse % p)
        tiny->offset[y] = (uint16_t)tiny->period++;
}

static void remove_root(const tiny_t *tiny, int64_t y)
{
    uint16_t offset = tiny->offset[word_reduce(y, tiny->p)];
    if (offset != NONE)
        remove_class(tiny, offset, tiny->period);
}

static void remove_roots(const tiny_t *tiny)
{
    uint64_t p = tiny->p;
    int64_t a = (int64_t)sparse_mod(&tiny->row->a, p), b = (int64_t)sparse_mod(&tiny->row->b, p);
    int64_t c = (int64_t)sparse_mod(&tiny->row->c, p);
    if (c == 0 && b != 0) {
        remove_root(tiny, -a * (int64_t)word_inverse((uint64_t)b, p));
    } else if (c == 0 && a == 0) {
        remove_class(tiny, 0, 1);
    } else if (c != 0) {
        int64_t root = tiny->square_root[word_reduce(b * b - 4 * a * c, p)];
        if (root == NONE)
            return;
        int64_t half = (int64_t)word_half(word_inverse((uint64_t)c, p), p);
        remove_root(tiny, (-root - b) * half);
        if (root != 0)
            remove_root(tiny, (root - b) * half);
    }
}

/* If p^k divides q, N mod p depends on x mod p^(k+1), which repeats after p^k * (p - 1) steps. */
static void remove_in_x(tiny_t *tiny)
{
    uint64_t p = tiny->p;
    bool divides_q = tiny->row->q % p == 0;
    if (tiny->row->base % p == 0) {
        remove_all_classes(tiny, divides_q ? tiny->band->width : 1);
    } else if (divides_q || p == 2) {
        remove_all_classes(tiny, part_of_divisor(tiny) * (p - 1));
    } else {
        if (tiny->base != tiny->row->base)
            fill_tables(tiny);
        remove_roots(tiny);
    }
}

static void remove_in_progression(const tiny_t *tiny)
{
    uint64_t p = tiny->p, b = sparse_mod(&tiny->row->b, p), c = sparse_mod(&tiny->row->c, p);
    if (tiny->row->q % p == 0) {
        remove_all_classes(tiny, part_of_divisor(tiny) * p);
    } else if (b != 0) {
        uint64_t n = word_mul(p - c, word_inverse(b, p), p);
        remove_class(tiny, word_sub(n, tiny->band->range.n_lo % p, p), p);
    } else if (c == 0) {
        remove_class(tiny, 0, 1);
    }
}

/* An odd prime factor of y^(2^k)+1 is 1 mod 2^(k+1), here and for Fermat numbers. */
static void remove_in_power(const tiny_t *tiny)
{
    uint64_t p = tiny->p;
    if (tiny->row->q % p == 0) {
        remove_all_classes(tiny, tiny->band->width);
    } else if (p == 2 || p % (2 * tiny->row->degree) == 1) {
        for (uint64_t offset = 0; offset < MIN(p, tiny->band->width); offset++)
            if (word_pow(tiny->band->range.n_lo + offset, tiny->row->degree, p) == p - 1)
                remove_class(tiny, offset, p);
    }
}

static void remove_in_fermat(const tiny_t *tiny)
{
    for (uint64_t offset = 0; offset < tiny->band->width; offset++)
        if (tiny->p == 2 || tiny->p % (UINT64_C(2) << (tiny->band->range.n_lo + offset)) == 1)
            remove_class(tiny, offset, tiny->band->width);
}

static bool is_tiny_prime(uint32_t n)
{
    for (uint32_t divisor = 2; divisor * divisor <= n; divisor++)
        if (n % divisor == 0)
            return false;
    return n >= 2;
}

/* From n = p on, p divides n! and n#, and so divides a candidate only if it divides c0. */
static void remove_in_product(const tiny_t *tiny)
{
    const range_t *range = &tiny->band->range;
    uint32_t p = (uint32_t)tiny->p, value = (uint32_t)word_reduce(tiny->row->k0, p);
    uint64_t wanted = word_reduce(-tiny->row->c0, p);
    for (uint32_t n = 0; n < p && n <= range->n_hi && range->n_lo < p; n++) {
        if (n >= 2 && (tiny->row->kind == SEQUENCE_FACTORIAL || is_tiny_prime(n)))
            value = value * n % p;
        if (value == wanted && n >= range->n_lo)
            remove_class(tiny, n - range->n_lo, tiny->band->width);
    }
    if (wanted == 0)
        remove_class(tiny, MAX(p, range->n_lo) - range->n_lo, 1);
}

static void remove_by_walking(tiny_t *tiny)
{
    band_t *band = tiny->band;
    walker_t *walk = tiny->walk = tiny->walk ? tiny->walk : walk_new(tiny->row, tiny->p);
    walk_switch(walk, tiny->row);
    for (uint64_t offset = 0; offset < band->width; offset++) {
        uint64_t index = tiny->first + offset;
        if (band_is_alive(band, index) && walk_to(walk, band->range.n_lo + offset) == 0 &&
            band_has_factor(band, index, tiny->p))
            remove_one(tiny, index);
    }
}

static void fill_inverses(tiny_t *tiny)
{
    uint32_t p = (uint32_t)tiny->p;
    tiny->inverse[1] = 1;
    for (uint32_t i = 2; i < p; i++)
        tiny->inverse[i] = (uint16_t)((p - p / i) * tiny->inverse[p % i] % p);
}

/* A step of p - 1 in n leaves x as it is mod p, and takes k1*x + c1 from the numerator. */
static void remove_in_cullen(tiny_t *tiny)
{
    const sequence_t *row = tiny->row;
    uint64_t p = tiny->p, n_lo = tiny->band->range.n_lo, base = row->base % p;
    uint64_t k1 = word_reduce(row->k1, p), k0 = word_reduce(row->k0, p);
    uint64_t c1 = word_reduce(row->c1, p), c0 = word_reduce(row->c0, p);
    uint64_t x = word_pow(base, n_lo, p);
    if (tiny->inverse[1] == 0)
        fill_inverses(tiny);
    for (uint64_t offset = 0; offset < p - 1; offset++, x = x * base % p) {
        uint64_t slope = (k1 * x + c1) % p, value = (slope * (n_lo + offset) + k0 * x + c0) % p;
        if (slope != 0)
            remove_class(tiny, offset + value * tiny->inverse[slope] % p * (p - 1), p * (p - 1));
        else if (value == 0)
            remove_class(tiny, offset, p - 1);
    }
}

/* In a band that is narrower than p, it is quicker to walk. */
static bool has_cullen_classes(const tiny_t *tiny)
{
    const sequence_t *row = tiny->row;
    return row->kind == SEQUENCE_CULLEN && row->q % tiny->p != 0 && row->base % tiny->p != 0 &&
           tiny->band->width >= tiny->p;
}

void factor_remove_by(band_t *band, uint64_t p, factor_fn *removed, void *context)
{
    assert(p <= FACTOR_TINY_MAX);
    tiny_t tiny = {.band = band, .p = p, .removed = removed, .context = context};
    for (size_t row = 0; row < band->range.row_count; row++) {
        tiny.row = &band->range.rows[row];
        tiny.first = row * band->width;
        if (sequence_is_in_x(tiny.row))
            remove_in_x(&tiny);
        else if (tiny.row->kind == SEQUENCE_PROGRESSION)
            remove_in_progression(&tiny);
        else if (tiny.row->kind == SEQUENCE_POWER)
            remove_in_power(&tiny);
        else if (tiny.row->kind == SEQUENCE_FERMAT)
            remove_in_fermat(&tiny);
        else if (tiny.row->kind == SEQUENCE_FACTORIAL || tiny.row->kind == SEQUENCE_PRIMORIAL)
            remove_in_product(&tiny);
        else if (has_cullen_classes(&tiny))
            remove_in_cullen(&tiny);
        else
            remove_by_walking(&tiny);
    }
    free(tiny.walk);
}

void factor_remove_tiny(band_t *band, const atomic_bool *stop)
{
    for (uint64_t p = 2; p <= FACTOR_TINY_MAX && !(stop && *stop); p++)
        if (word_is_prime(p))
            factor_remove_by(band, p, NULL, NULL);
}
