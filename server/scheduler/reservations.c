#include "server/scheduler/reservations.h"

#include "common/base/memory.h"
#include "common/range/locate.h"
#include "server/scheduler/ranges.h"
#include "server/store/masks.h"
#include "server/store/reservations.h"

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
        next.least_digits = ranges_digits_at(&next.range, next.range.n_lo) - DIGITS_OF_D;
        next.most_digits = ranges_digits_at(&next.range, next.range.n_hi) + DIGITS_OF_D;
        reservations->ranges =
            mem_resize(reservations->ranges, reservations->count + 1, sizeof next);
        reservations->ranges[reservations->count++] = next;
    }
    return mark != NULL;
}

static bool will_hold(store_t *store, const assigned_range_t *assigned, const sparse_t *number,
                      double digits)
{
    size_t row;
    uint64_t n;
    return digits >= assigned->least_digits && digits <= assigned->most_digits &&
           range_locate(&assigned->range, number, &row, &n) &&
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
    sparse_t number;
    err_t unused;
    bool is_sparse = expression && number_parse_sparse(&number, expression, &unused);
    free(expression);
    for (size_t i = 0; is_sparse && i < reservations->count; i++)
        if (will_hold(store, &reservations->ranges[i], &number, (double)digits))
            return reservations->ranges[i].id;
    return 0;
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
