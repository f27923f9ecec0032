/* Expressions that differ only in their numbers, held in about a byte for each number that changes.
 * For this folder only.
 *
 * The outline of 3*2^103-1 is @*@^@+@. Each @ is a slot, which takes the
 * sign before it where that changes nothing, so 3*2^103+1 has the same outline. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define OUTLINE_SLOT '@'
#define OUTLINE_MAX_SLOTS 64

/* One slot's values in all the expressions. Each is below 10^18 in size. */
typedef struct {
    int64_t first, last, least, most;
    uint64_t unchanged; /* how many at the start equal the first */
    uint8_t *steps;     /* from each value to the next, after those */
    size_t size, capacity;
} outline_slot_t;

/* All zeros is an outline of no expressions. */
typedef struct {
    char *text;
    outline_slot_t slots[OUTLINE_MAX_SLOTS];
    int slot_count;
    uint64_t count; /* of expressions */
    bool is_broken; /* by an expression that did not fit. It is then empty */
} outline_t;

void outline_clear(outline_t *outline);

/* Adds an expression, or breaks the outline. It does not check that the expression is well formed.
 */
void outline_add(outline_t *outline, const char *expression);

/* Starts as all zeros but for `slot`. */
typedef struct {
    const outline_slot_t *slot;
    uint64_t taken;
    size_t offset;
    int64_t value;
} slot_reader_t;

/* The slot's value in the next expression, of which there must be one. */
int64_t outline_next(slot_reader_t *reader);
