/* Looking up one candidate, by its expression or by its place in a range. A stranger's expression
 * is evaluated only if that is quick. */
#include "server/api/public.h"

#include "common/number/algebraic.h"
#include "common/range/factor.h"
#include "server/scheduler/ranges.h"
#include "server/store/masks.h"
#include "server/store/numbers.h"

#include <inttypes.h>

/* Tiny and algebraic factors are not stored, so they are found again. */
static json_t *evident_factor(const sparse_t *number)
{
    if (sparse_compare(number, 2) < 0)
        return NULL;
    uint64_t tiny = quick_tiny_factor(number);
    if (tiny)
        return json_sprintf("%" PRIu64, tiny);
    sparse_t factor;
    char text[SPARSE_TEXT_SIZE];
    return algebraic_factor(&factor, number) ? json_string(sparse_text(text, &factor)) : NULL;
}

static json_t *unstored_candidate(store_t *store, const public_range_t *range, int64_t d,
                                  uint64_t n)
{
    sparse_t number;
    char text[SPARSE_TEXT_SIZE];
    range_candidate(&number, &range->range, d, n);
    json_t *factor = evident_factor(&number);
    bool removed = factor || sparse_compare(&number, 2) < 0 ||
                   !store_mask_allows(store, range->id, &range->range, d, n);
    return json_pack("{ss sI ss so? sn sn sI}", "number", sparse_text(text, &number), "digits",
                     (json_int_t)sparse_digits(&number), "state",
                     shown_names[removed ? SHOWN_SIEVED : SHOWN_WAITING], "factor", factor, "res64",
                     "prime", "range", (json_int_t)range->id);
}

static json_t *stored_candidate(store_t *store, const sparse_t *number)
{
    number_key_t key = ranges_key_of_sparse(number, sparse_digits(number));
    return public_candidate(store, store_number_by_key(store, &key));
}

static json_t *find_by_terms(store_t *store, const sparse_t *number)
{
    json_t *found = stored_candidate(store, number);
    public_range_t range = {0};
    while (!found && public_range_find(store, public_range_after(store, range.id), &range)) {
        int64_t d;
        uint64_t n;
        if (range.has_form && range_locate(&range.range, number, &d, &n))
            found = unstored_candidate(store, &range, d, n);
        public_range_clear(&range);
    }
    return found;
}

static bool find_by_expression(store_t *store, const char *expression, json_t **found, err_t *err)
{
    sparse_t number;
    if (number_parse_sparse(&number, expression, err)) {
        *found = find_by_terms(store, &number);
        return true;
    }
    /* Only a list can hold a number that has no terms. */
    number_key_t key;
    if (!number_is_quick(expression) || !ranges_key_of_text(&key, expression, err))
        return false;
    *found = public_candidate(store, store_number_by_key(store, &key));
    return true;
}

/* `found` is left alone if the range has no such place. */
static bool find_by_place(const public_query_t *query, const public_range_t *range, json_t **found,
                          err_t *err)
{
    int64_t n = -1, d = range->has_form ? range->range.d[0] : 0;
    if (!query_int(query, "n", 0, INT64_MAX, &n, err) ||
        !query_int(query, "d", -RANGE_MAX_VALUE, RANGE_MAX_VALUE, &d, err))
        return false;
    if (n < range->n_lo || n > range->n_hi)
        return true;
    if (!range->has_form) {
        place_t place = {.range_id = range->id, .n = (uint64_t)n};
        *found = public_candidate(query->store, store_number_at(query->store, &place));
    } else if (range_d_index(&range->range, d) >= 0) {
        sparse_t number;
        range_candidate(&number, &range->range, d, (uint64_t)n);
        *found = stored_candidate(query->store, &number);
        *found = *found ? *found : unstored_candidate(query->store, range, d, (uint64_t)n);
    }
    return true;
}

static bool find(public_query_t *query, json_t **found, err_t *err)
{
    const char *expression = query_text(query, "number");
    if (expression)
        return find_by_expression(query->store, expression, found, err);
    if (!query_text(query, "range") || !query_text(query, "n"))
        return err_set(err, ERR_INPUT, "give a number, or a range with n and d");
    int64_t id = 0;
    if (!query_int(query, "range", 1, INT64_MAX, &id, err))
        return false;
    const public_range_t *range = query_range(query, id, err);
    return range && find_by_place(query, range, found, err);
}

static bool answer_candidate(public_query_t *query, err_t *err)
{
    json_t *found = NULL;
    if (!find(query, &found, err))
        return false;
    return found ? query_put(query, found)
                 : query_not_found(query, "that number is in no range of this search", err);
}

bool serve_candidate(request_t *request, err_t *err)
{
    (void)err;
    static const resource_t resource = {answer_candidate, TYPE_JSON, LIFETIME_STEADY,
                                        .parameters = {"number", "range", "n", "d"}};
    return public_ask(request, &resource,
                      request_query(request, "number") ? LANE_LOOK_UPS : LANE_PAGES, NULL);
}
