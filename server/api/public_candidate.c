/* Looking up one candidate, by its expression or by its place in a range. A stranger's expression
 * is evaluated only if that is quick. */
#include "server/api/public.h"

#include "common/number/quick.h"
#include "common/range/locate.h"
#include "server/scheduler/naming.h"
#include "server/scheduler/ranges.h"
#include "server/store/masks.h"
#include "server/store/numbers.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The size of a long n# is only estimated, but to within this share. */
#define SIZE_DOUBT 0.01

/* Tiny and algebraic factors are not stored, so they are found again. */
static json_t *unstored_candidate(store_t *store, const public_range_t *range, size_t row,
                                  uint64_t n)
{
    candidate_t number;
    range_candidate(&number, &range->range, row, n);
    if (!candidate_has_value(&number))
        return NULL;
    char *text = candidate_text(&number);
    quick_factor_t found;
    bool has_factor = candidate_is_valid(&number) && quick_factor(&found, text);
    json_t *factor = has_factor ? json_string(found.text) : NULL;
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

static json_t *candidate_at(store_t *store, const public_range_t *range, size_t row, uint64_t n)
{
    place_t place = {.range_id = range->id, .n = n, .d_index = row};
    json_t *found = public_candidate(store, store_number_at(store, &place));
    if (found || !range->has_form)
        return found;
    candidate_t number; /* another range may have reached it */
    range_candidate(&number, &range->range, row, n);
    found = number.has_terms ? stored_candidate(store, &number.terms) : NULL;
    return found ? found : unstored_candidate(store, range, row, n);
}

/* For a number without terms. Each row would take its remainder, which for a long n! or n# is n
 * products. So one of those is sought only in ranges of such numbers that reach its size. */
static bool may_hold(const range_t *range, const char *expression)
{
    if (range_is_released(range))
        return false;
    if (!strpbrk(expression, "!#") || number_is_quick(expression))
        return true;
    double most = fmax(ranges_digits_at(range, range->n_lo), ranges_digits_at(range, range->n_hi));
    return strpbrk(range->rows->formula->expr.text, "!#") &&
           (double)number_most_digits(expression) < 2 * most;
}

/* `terms` is NULL if the number has none, and then it is of no released form. */
static json_t *find_in_ranges(store_t *store, const sparse_t *terms, const char *expression)
{
    json_t *found = NULL;
    public_range_t range = {0};
    while (!found && public_range_find(store, public_range_after(store, range.id), &range)) {
        size_t row;
        uint64_t n;
        if (range.has_form && (terms ? range_locate(&range.range, terms, &row, &n)
                                     : may_hold(&range.range, expression) &&
                                           range_locate_text(&range.range, expression, &row, &n)))
            found = candidate_at(store, &range, row, n);
        public_range_clear(&range);
    }
    return found;
}

/* Its count of digits, if that and its remainders can be had without a long evaluation, as those of
 * n!+1 can. Otherwise 0. */
static uint64_t digits_unevaluated(const char *expression)
{
    uint64_t digits = 0;
    free(quick_name(&digits, expression));
    return digits;
}

/* A number that is slow to evaluate is known only by the spelling under which it was stored. */
static json_t *stored_by_name(store_t *store, const char *expression)
{
    err_t ignored;
    expr_t expr;
    int64_t id = 0;
    if (expr_compile(&expr, expression, &ignored)) {
        uint64_t exact = digits_unevaluated(expression);
        uint64_t digits = exact ? exact : number_most_digits(expression);
        uint64_t doubt = exact ? 0 : (uint64_t)(SIZE_DOUBT * (double)digits);
        number_key_t from = naming_key(digits - doubt, 0, 0);
        number_key_t to = naming_key(digits + doubt + 1, 0, 0);
        id = store_number_by_name(store, expr.text, &from, &to);
    }
    expr_clear(&expr);
    return public_candidate(store, id);
}

static bool find_by_expression(store_t *store, const char *expression, json_t **found, err_t *err)
{
    sparse_t terms;
    number_key_t key;
    bool has_terms = number_parse_terms(&terms, expression, err);
    if (has_terms) {
        *found = stored_candidate(store, &terms);
    } else if (number_is_quick(expression)) {
        if (!ranges_key_of_text(&key, expression, err))
            return false;
        *found = public_candidate(store, store_number_by_key(store, &key));
    } else {
        *found = stored_by_name(store, expression);
        if (!*found && !digits_unevaluated(expression))
            return false;
    }
    if (!*found)
        *found = find_in_ranges(store, has_terms ? &terms : NULL, expression);
    return true;
}

/* `found` is left alone if the range has no such place. */
static bool find_by_place(const public_query_t *query, const public_range_t *range, json_t **found,
                          err_t *err)
{
    int64_t n = -1;
    expr_values_t values = range->has_form ? range->range.rows->values : (expr_values_t){0};
    if (!query_int(query, "n", 0, INT64_MAX, &n, err) ||
        !query_int(query, "d", -RANGE_MAX_VALUE, RANGE_MAX_VALUE, &values.d, err) ||
        !query_int(query, "m", -RANGE_MAX_VALUE, RANGE_MAX_VALUE, &values.m, err) ||
        !query_int(query, "base", 2, RANGE_MAX_VALUE, &values.b, err))
        return false;
    ptrdiff_t row = range->has_form ? range_find_row(&range->range, &values) : 0;
    if (row >= 0 && n >= range->n_lo && n <= range->n_hi)
        *found = candidate_at(query->store, range, (size_t)row, (uint64_t)n);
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
                                        .parameters = {"number", "range", "n", "d", "m", "base"}};
    return public_ask(request, &resource,
                      request_query(request, "number") ? LANE_LOOK_UPS : LANE_PAGES, NULL);
}
