/* An assigned range keeps its numbers from the open ranges that overlap it, however they spell
 * them. It may not be laid out that far yet, so a number is looked for in its formula too. This is
 * done as each is about to be handed out, and remembered, so it costs nothing ahead of time. */
#include "server/scheduler/state.h"

#include "common/base/memory.h"
#include "server/store/keeping.h"
#include "server/store/masks.h"

#include <stdlib.h>
#include <string.h>

/* At one n, the sizes for any two values of d differ by less than this. */
#define DIGITS_OF_D 20

/* Candidates that are put back in one step: about 10 ms. */
#define RELEASE_BATCH 1000

typedef struct {
    int64_t id;
    range_t range;
    double least_digits, most_digits;
} keeper_t;

/* Those that are not laid out, as they were when the store gave this mark. */
typedef struct keepers {
    char *mark;
    size_t count;
    keeper_t *items;
} keepers_t;

void keeping_clear(coordinator_t *coordinator)
{
    keepers_t *keepers = coordinator->scheduler->keepers;
    if (!keepers)
        return;
    for (size_t i = 0; i < keepers->count; i++)
        range_clear(&keepers->items[i].range);
    free(keepers->items);
    free(keepers->mark);
    free(keepers);
    coordinator->scheduler->keepers = NULL;
}

static keepers_t *load_keepers(store_t *store, const char *mark)
{
    keepers_t *keepers = mem_alloc(1, sizeof *keepers);
    keepers->mark = mem_strdup(mark);
    for (keeper_t keeper = {0}; (keeper.id = store_next_unlaid_keeper(store, keeper.id));) {
        if (!layout_load_range(store, keeper.id, NULL, &keeper.range))
            continue;
        keeper.least_digits = layout_digits_at(&keeper.range, keeper.range.n_lo) - DIGITS_OF_D;
        keeper.most_digits = layout_digits_at(&keeper.range, keeper.range.n_hi) + DIGITS_OF_D;
        keepers->items = mem_resize(keepers->items, keepers->count + 1, sizeof keeper);
        keepers->items[keepers->count++] = keeper;
    }
    return keepers;
}

/* NULL if no range keeps anything. */
static const keepers_t *current_keepers(coordinator_t *coordinator)
{
    scheduler_t *scheduler = coordinator->scheduler;
    char *mark = store_keepers_mark(coordinator->store);
    if (!mark || (scheduler->keepers && strcmp(scheduler->keepers->mark, mark) != 0))
        keeping_clear(coordinator);
    if (mark && !scheduler->keepers)
        scheduler->keepers = load_keepers(coordinator->store, mark);
    free(mark);
    return scheduler->keepers;
}

static bool will_hold(store_t *store, const keeper_t *keeper, const sparse_t *number, double digits)
{
    int64_t d;
    uint64_t n;
    if (digits < keeper->least_digits || digits > keeper->most_digits ||
        !range_locate(&keeper->range, number, &d, &n))
        return false;
    return store_mask_allows(store, keeper->id, &keeper->range, d, n);
}

static int64_t find_keeper(store_t *store, const keepers_t *keepers, int64_t number_id,
                           uint64_t digits)
{
    int64_t keeper_id = store_keeper_of(store, number_id);
    if (keeper_id || keepers->count == 0)
        return keeper_id;
    char *expression = store_expression(store, number_id);
    sparse_t number;
    err_t unused;
    bool is_sparse = expression && number_parse_sparse(&number, expression, &unused);
    free(expression);
    for (size_t i = 0; is_sparse && i < keepers->count; i++)
        if (will_hold(store, &keepers->items[i], &number, (double)digits))
            return keepers->items[i].id;
    return 0;
}

size_t keeping_withhold(coordinator_t *coordinator, int64_t range_id, const batch_t *batch)
{
    store_t *store = coordinator->store;
    const keepers_t *keepers = current_keepers(coordinator);
    size_t kept = 0;
    for (size_t i = 0; keepers && i < batch->count; i++) {
        int64_t id = batch->numbers[i].id;
        int64_t keeper_id = find_keeper(store, keepers, id, batch->numbers[i].digits);
        if (keeper_id)
            store_keep(store, range_id, id, keeper_id);
        kept += keeper_id != 0;
    }
    return kept;
}

bool keeping_release(coordinator_t *coordinator)
{
    return store_release_kept(coordinator->store, RELEASE_BATCH);
}
