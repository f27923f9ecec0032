/* Looking up one candidate, by its expression or by its place in a range. A stranger's expression
 * is evaluated only if that is quick. */
#include "server/api/public.h"

#include "common/number/algebraic.h"
#include "common/range/factor.h"
#include "common/range/locate.h"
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

static json_t *unstored_candidate(store_t *store, const public_range_t *range, size_t row,
                                  uint64_t n)
{
    candidate_t number;
    range_candidate(&number, &range->range, row, n);
    if (!candidate_has_value(&number))
        return NULL;
    char *text = candidate_text(&number);
    json_t *factor = number.has_terms ? evident_factor(&number.terms) : NULL;
    bool removed = factor || !candidate_is_valid(&number) ||
                   !store_mask_allows(store, range->id, &range->range, row, n);
    json_t *json = json_pack("{ss sI ss so? sn sn sI}", "number", text, "digits",
                             (json_int_t)candidate_digits(&number), "state",
                             shown_names[removed ? SHOWN_SIEVED : SHOWN_WAITING], "factor", factor,
                             "res64", "prime", "range", (json_int_t)range->id);
    free(text);
    return json;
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
        size_t row;
        uint64_t n;
        if (range.has_form && range_locate(&range.range, number, &row, &n))
            found = unstored_candidate(store, &range, row, n);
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
    int64_t n = -1, d = range->has_form ? range_d(&range->range, 0) : 0;
    if (!query_int(query, "n", 0, INT64_MAX, &n, err) ||
        !query_int(query, "d", -RANGE_MAX_VALUE, RANGE_MAX_VALUE, &d, err))
        return false;
    if (n < range->n_lo || n > range->n_hi)
        return true;
    if (!range->has_form) {
        place_t place = {.range_id = range->id, .n = (uint64_t)n};
        *found = public_candidate(query->store, store_number_at(query->store, &place));
    } else if (range_find_d(&range->range, d) >= 0) {
        size_t row = (size_t)range_find_d(&range->range, d);
        candidate_t number;
        range_candidate(&number, &range->range, row, (uint64_t)n);
        *found = number.has_terms ? stored_candidate(query->store, &number.terms) : NULL;
        *found = *found ? *found : unstored_candidate(query->store, range, row, (uint64_t)n);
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
