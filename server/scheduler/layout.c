#include "server/scheduler/layout.h"

#include "common/base/memory.h"
#include "common/range/cost.h"
#include "common/range/estimate.h"
#include "server/scheduler/state.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* Primes with no relation to any base. Two numbers of one size share both residues by a chance of
 * 2^-124. */
static const uint64_t key_primes[] = {UINT64_C(4611686018427377339), UINT64_C(4611686018427376319)};

static number_key_t make_key(uint64_t digits, uint64_t first, uint64_t second)
{
    number_key_t key;
    for (int i = 0; i < 4; i++)
        key.bytes[i] = (uint8_t)(digits >> (24 - 8 * i));
    for (int i = 0; i < 8; i++) {
        key.bytes[4 + i] = (uint8_t)(first >> (56 - 8 * i));
        key.bytes[12 + i] = (uint8_t)(second >> (56 - 8 * i));
    }
    return key;
}

number_key_t layout_key_of_sparse(const sparse_t *number, uint64_t digits)
{
    return make_key(digits, sparse_mod(number, key_primes[0]), sparse_mod(number, key_primes[1]));
}

number_key_t layout_key_of_number(const number_t *number)
{
    return make_key(number->digits, mpz_fdiv_ui(number->value, key_primes[0]),
                    mpz_fdiv_ui(number->value, key_primes[1]));
}

bool layout_key_of_text(number_key_t *key, const char *expression, err_t *err)
{
    sparse_t sparse;
    if (number_parse_sparse(&sparse, expression, err)) {
        *key = layout_key_of_sparse(&sparse, sparse_digits(&sparse));
        return true;
    }
    number_t number;
    number_init(&number);
    bool ok = number_parse(&number, expression, err);
    if (ok)
        *key = layout_key_of_number(&number);
    number_clear(&number);
    return ok;
}

bool layout_load_range(store_t *store, int64_t range_id, const band_row_t *band, range_t *range)
{
    err_t err;
    char *spec = store_range_spec(store, range_id);
    range_init(range);
    bool ok = spec && range_parse(range, spec, &err);
    free(spec);
    if (!ok) {
        range_clear(range);
        range_init(range);
    } else if (band) {
        range->n_lo = band->n_lo;
        range->n_hi = band->n_hi;
    }
    return ok;
}

double layout_digits_at(const range_t *range, uint64_t n)
{
    sparse_t number;
    range_candidate(&number, range, range->d[0], n);
    return sparse_log10(&number);
}

void layout_look_ahead(store_t *store, int64_t range_id, const range_t *range)
{
    range_t gap = *range;
    double cost = 0;
    uint64_t from = 0;
    for (; store_range_gap(store, range_id, from, &gap.n_lo, &gap.n_hi); from = gap.n_hi + 1)
        cost += estimate_range(&gap).seconds;
    store_set_ahead(store, range_id, from == 0, cost);
}

/* Its texts are to be freed with clear_shape. */
static range_shape_t shape_of(const range_t *range)
{
    char *spec = range_text(range);
    /* "--form nines --n 3..2000 --m 1" becomes "nines, n = 3..2000, m = 1". */
    char *title = mem_strdup(range->form->name);
    for (const char *const *name = RANGE_PARAMETERS + 1; *name; name++) {
        char *value = range_get(range, *name), *before = title;
        if (!value)
            continue;
        title =
            mem_printf("%s, %s = %.60s%s", before, *name, value, strlen(value) > 60 ? "..." : "");
        free(before);
        free(value);
    }
    return (range_shape_t){.title = title,
                           .form = range->form->name,
                           .spec = spec,
                           .n_lo = range->n_lo,
                           .n_hi = range->n_hi,
                           .d_count = range->d_count};
}

static void clear_shape(range_shape_t *shape)
{
    free((void *)shape->title);
    free((void *)shape->spec);
}

int64_t layout_add_range(coordinator_t *coordinator, const range_t *range, uint64_t sieved_to,
                         const range_options_t *options)
{
    range_shape_t shape = shape_of(range);
    shape.sieved_to = sieved_to;
    int64_t id = store_add_range(coordinator->store, &shape, options);
    clear_shape(&shape);
    layout_look_ahead(coordinator->store, id, range);
    scheduler_changed(coordinator);
    return id;
}

bool scheduler_extend(coordinator_t *coordinator, int64_t range_id, uint64_t n_lo, uint64_t n_hi,
                      err_t *err)
{
    range_t range;
    if (!layout_load_range(coordinator->store, range_id, NULL, &range))
        return err_set(err, ERR_INPUT, "only a range with a form can be extended");
    bool ok = (n_lo <= range.n_lo && n_hi >= range.n_hi) ||
              err_set(err, ERR_INPUT, "the new n must include the old, %" PRIu64 "..%" PRIu64,
                      range.n_lo, range.n_hi);
    bool wider = n_lo < range.n_lo || n_hi > range.n_hi;
    range.n_lo = n_lo;
    range.n_hi = n_hi;

    /* Through its text, so that it passes every check on a new range. */
    range_t checked;
    range_init(&checked);
    range_shape_t shape = shape_of(&range);
    ok = ok && range_parse(&checked, shape.spec, err);
    if (ok && wider) {
        store_reshape_range(coordinator->store, range_id, &shape);
        layout_look_ahead(coordinator->store, range_id, &checked);
        scheduler_changed(coordinator);
    }
    clear_shape(&shape);
    range_clear(&checked);
    range_clear(&range);
    return ok;
}

int64_t layout_place(store_t *store, const place_t *place, const layout_entry_t *entry,
                     number_state_t *state)
{
    int64_t id = store_add_number(store, &entry->key, entry->expression, entry->digits,
                                  cost_test_seconds((double)entry->digits));
    number_row_t known = {.state = STATE_WAITING};
    if (!id) {
        id = store_number_by_key(store, &entry->key);
        store_number(store, id, &known);
    }
    store_add_candidate(store, place, id);
    if (known.state == STATE_PRIME)
        store_stop_range(store, place->range_id);
    *state = known.state;
    return id;
}

layout_list_t layout_begin_list(coordinator_t *coordinator, const char *title, uint64_t count,
                                uint64_t sieved_to, const range_options_t *options)
{
    range_shape_t shape = {title, PROTOCOL_ANY_FORM, NULL, 1, count, 1, sieved_to};
    return (layout_list_t){store_add_range(coordinator->store, &shape, options), count, .next = 1};
}

int64_t layout_add_listed(coordinator_t *coordinator, layout_list_t *list,
                          const layout_entry_t *entry)
{
    if (list->next > list->tile.n_hi) {
        uint64_t last = list->next + list->count / PICTURE_WIDTH;
        list->tile = (tile_t){.n_lo = list->next, .n_hi = last < list->count ? last : list->count};
        list->tile.id = store_add_tile(coordinator->store, list->range_id, &list->tile);
    }
    place_t place = {list->range_id, list->tile.id, .n = list->next++};
    number_state_t state;
    int64_t id = layout_place(coordinator->store, &place, entry, &state);
    list->has_results |= state != STATE_WAITING;
    return id;
}
