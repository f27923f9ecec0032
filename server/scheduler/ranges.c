#include "server/scheduler/ranges.h"

#include "common/base/memory.h"
#include "common/range/estimate.h"
#include "server/scheduler/naming.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

number_key_t ranges_key_of_sparse(const sparse_t *number, uint64_t digits)
{
    return naming_key(digits, sparse_mod(number, NAMING_PRIMES[0]),
                      sparse_mod(number, NAMING_PRIMES[1]));
}

number_key_t ranges_key_of_number(const number_t *number)
{
    return naming_key(number->digits, mpz_fdiv_ui(number->value, NAMING_PRIMES[0]),
                      mpz_fdiv_ui(number->value, NAMING_PRIMES[1]));
}

bool ranges_key_of_text(number_key_t *key, const char *expression, err_t *err)
{
    sparse_t sparse;
    if (number_parse_terms(&sparse, expression, err)) {
        *key = ranges_key_of_sparse(&sparse, sparse_digits(&sparse));
        return true;
    }
    number_t number;
    number_init(&number);
    bool ok = number_parse(&number, expression, err);
    if (ok)
        *key = ranges_key_of_number(&number);
    number_clear(&number);
    return ok;
}

bool ranges_load(store_t *store, int64_t range_id, const band_row_t *band, range_t *range)
{
    err_t err;
    char *spec = store_range_spec(store, range_id);
    range_init(range);
    bool ok = spec && range_parse(range, spec, &err);
    free(spec);
    if (!ok) {
        range_clear(range);
    } else if (band) {
        range->n_lo = band->n_lo;
        range->n_hi = band->n_hi;
    }
    return ok;
}

double ranges_digits_at(const range_t *range, uint64_t n)
{
    candidate_t first, last;
    range_candidate(&first, range, 0, n);
    range_candidate(&last, range, range->row_count - 1, n);
    return fmax(candidate_size(&first), candidate_size(&last));
}

void ranges_look_ahead(store_t *store, int64_t range_id, const range_t *range)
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
    /* "--form nines --n 3..2000 --m 1" becomes "nines, n = 3..2000, m = 1". A formula stands in
     * the place of the form. */
    char *title = range_get(range, range->form->formula ? "form" : "formula");
    for (const char *const *name = RANGE_PARAMETERS + 2; *name; name++) {
        char *value = range_get(range, *name), *before = title;
        if (!value)
            continue;
        title =
            mem_printf("%s, %s = %.60s%s", before, *name, value, strlen(value) > 60 ? "..." : "");
        free(before);
        free(value);
    }
    return (range_shape_t){.title = title,
                           .form = range_worker_form(range),
                           .spec = range_text(range),
                           .n_lo = range->n_lo,
                           .n_hi = range->n_hi,
                           .d_count = range->row_count};
}

static void clear_shape(range_shape_t *shape)
{
    free((void *)shape->title);
    free((void *)shape->spec);
}

int64_t ranges_add(coordinator_t *coordinator, const range_t *range, uint64_t sieved_to,
                   const range_options_t *options)
{
    range_shape_t shape = shape_of(range);
    shape.sieved_to = sieved_to;
    shape.non_candidates = census_of_gaps(range);
    int64_t id = store_add_range(coordinator->store, &shape, options);
    clear_shape(&shape);
    ranges_look_ahead(coordinator->store, id, range);
    coordinator_changed(coordinator);
    return id;
}

bool ranges_extend(coordinator_t *coordinator, int64_t range_id, uint64_t n_lo, uint64_t n_hi,
                   err_t *err)
{
    range_t range;
    if (!ranges_load(coordinator->store, range_id, NULL, &range))
        return err_set(err, ERR_INPUT, "only a range with a form can be extended");
    bool ok = (n_lo <= range.n_lo && n_hi >= range.n_hi) ||
              err_set(err, ERR_INPUT, "the new n must include the old, %" PRIu64 "..%" PRIu64,
                      range.n_lo, range.n_hi);
    bool wider = n_lo < range.n_lo || n_hi > range.n_hi;
    range.n_lo = n_lo;
    range.n_hi = n_hi;

    /* Through its text, so that it passes every check on a new range. */
    range_shape_t shape = shape_of(&range);
    range_clear(&range);
    ok = ok && range_parse(&range, shape.spec, err);
    if (ok && wider) {
        shape.non_candidates = census_of_gaps(&range);
        store_reshape_range(coordinator->store, range_id, &shape);
        ranges_look_ahead(coordinator->store, range_id, &range);
        coordinator_changed(coordinator);
    }
    clear_shape(&shape);
    range_clear(&range);
    return ok;
}

number_row_t ranges_place(store_t *store, const place_t *place, const new_number_t *entry)
{
    number_row_t number = {.state = STATE_WAITING};
    number.id = store_add_number(store, entry);
    if (!number.id)
        store_number(store, store_number_by_key(store, &entry->key), &number);
    store_add_candidate(store, place, number.id);
    if (number.state == STATE_PRIME)
        store_stop_range(store, place->range_id);
    return number;
}

new_list_t ranges_begin_list(store_t *store, const char *title, uint64_t count, uint64_t sieved_to,
                             const range_options_t *options)
{
    range_shape_t shape = {title,     PROTOCOL_ANY_FORM, NULL, 1, count, 1,
                           sieved_to, {.is_exact = true}};
    return (new_list_t){store_add_range(store, &shape, options), count, .next = 1};
}

int64_t ranges_add_listed(store_t *store, new_list_t *list, const new_number_t *entry)
{
    if (list->next > list->tile.n_hi) {
        uint64_t last = list->next + list->count / PICTURE_WIDTH;
        list->tile = (tile_t){.n_lo = list->next, .n_hi = MIN(last, list->count)};
        list->tile.id = store_add_tile(store, list->range_id, &list->tile);
    }
    place_t place = {list->range_id, list->tile.id, .n = list->next++};
    number_row_t number = ranges_place(store, &place, entry);
    list->has_results |= number.state != STATE_WAITING;
    return number.id;
}
