#include "server/scheduler/reservations.h"

#include "common/base/memory.h"
#include "common/range/locate.h"
#include "server/scheduler/ranges.h"
#include "server/store/masks.h"
#include "server/store/reservations.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* At one n, the sizes for any two values of d differ by less than this. */
#define DIGITS_OF_D 20

typedef struct assigned_range {
    int64_t id;
    range_t range;
    double least_digits, most_digits;
} assigned_range_t;

void reservations_clear(reservations_t *reservations)
{
    for (size_t i = 0; i < reservations->count; i++)
        range_clear(&reservations->ranges[i].range);
    free(reservations->ranges);
    free(reservations->mark);
    memset(reservations, 0, sizeof *reservations);
}

/* Only the released forms are known to rise with n. Others may dip between their ends. */
static void bound_sizes(assigned_range_t *assigned)
{
    const range_t *range = &assigned->range;
    double first = ranges_digits_at(range, range->n_lo),
           last = ranges_digits_at(range, range->n_hi);
    assigned->least_digits = range_is_released(range) ? first - DIGITS_OF_D : 0;
    assigned->most_digits = range_is_released(range) || range->row_count == 1
                                ? fmax(first, last) + DIGITS_OF_D
                                : INFINITY;
}

/* False if no range reserves anything. */
static bool refresh(reservations_t *reservations, store_t *store)
{
    char *mark = store_reservations_mark(store);
    if (mark && reservations->mark && strcmp(mark, reservations->mark) == 0) {
        free(mark);
        return true;
    }
    reservations_clear(reservations);
    reservations->mark = mark;
    for (assigned_range_t next = {0};
         mark && (next.id = store_next_unopened_reserver(store, next.id));) {
        if (!ranges_load(store, next.id, NULL, &next.range))
            continue;
        bound_sizes(&next);
        reservations->ranges =
            mem_resize(reservations->ranges, reservations->count + 1, sizeof next);
        reservations->ranges[reservations->count++] = next;
    }
    return mark != NULL;
}

/* Where looking a number up could hold up the loop, it is reserved only once its band is open. */
static bool locate(const range_t *range, const char *expression, size_t *row, uint64_t *n)
{
    sparse_t terms;
    err_t unused;
    if (range->kind == SEQUENCE_GENERAL)
        return false;
    if (number_parse_terms(&terms, expression, &unused))
        return range_locate(range, &terms, row, n);
    bool is_product = range->kind == SEQUENCE_FACTORIAL || range->kind == SEQUENCE_PRIMORIAL;
    return (number_is_quick(expression) || (is_product && strpbrk(expression, "!#"))) &&
           range_locate_text(range, expression, row, n);
}

static bool will_hold(store_t *store, const assigned_range_t *assigned, const char *expression,
                      double digits)
{
    size_t row;
    uint64_t n;
    return digits >= assigned->least_digits && digits <= assigned->most_digits &&
           locate(&assigned->range, expression, &row, &n) &&
           store_mask_allows(store, assigned->id, &assigned->range, row, n);
}

/* The range for which the number is reserved; or 0. */
static int64_t reserved_for(const reservations_t *reservations, store_t *store, int64_t number_id,
                            uint64_t digits)
{
    int64_t range_id = store_reserver_of(store, number_id);
    if (range_id || reservations->count == 0)
        return range_id;
    char *expression = store_expression(store, number_id);
    for (size_t i = 0; expression && !range_id && i < reservations->count; i++)
        if (will_hold(store, &reservations->ranges[i], expression, (double)digits))
            range_id = reservations->ranges[i].id;
    free(expression);
    return range_id;
}

size_t reservations_withhold(reservations_t *reservations, store_t *store, int64_t range_id,
                             const batch_t *batch)
{
    if (!refresh(reservations, store))
        return 0;
    size_t withheld = 0;
    for (size_t i = 0; i < batch->count; i++) {
        int64_t id = batch->numbers[i].id;
        int64_t assigned_id = reserved_for(reservations, store, id, batch->numbers[i].digits);
        if (assigned_id)
            store_reserve(store, range_id, id, assigned_id);
        withheld += assigned_id != 0;
    }
    return withheld;
}
