/* A range as the public sees it. */
#include "server/store/public.h"

#include "common/base/memory.h"
#include "common/range/label.h"
#include "server/store/sql.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A short list has this many items at most, of which the last but one may stand for the rest. */
#define SHORT_LIST_ITEMS 8

bool public_range_find(store_t *store, int64_t id, public_range_t *range)
{
    row_t *row = sql_query(store, SQL("SELECT n_lo, n_hi, d_count, laid_out, spec FROM range"
                                      " WHERE id = ?1 AND state <> 'loading'",
                                      id));
    if (!sql_next(row))
        return false;
    *range = (public_range_t){id, sql_int(row, 0), sql_int(row, 1), sql_int(row, 2),
                              .all_opened = sql_int(row, 3)};
    range_init(&range->range);
    err_t ignored;
    range->has_form = sql_text(row, 4) && range_parse(&range->range, sql_text(row, 4), &ignored);
    sql_done(row);
    return true;
}

void public_range_clear(public_range_t *range)
{
    range_clear(&range->range);
}

int64_t public_range_after(store_t *store, int64_t id)
{
    return sql_get_int(store,
                       SQL("SELECT min(id) FROM range WHERE id > ?1 AND state <> 'loading'", id));
}

static void set(json_t *object, const char *name, json_t *value)
{
    json_object_set_new_nocheck(object, name, value);
}

/* The least n of a candidate that is in `state`, or else `bound`, whichever is less. */
static int64_t first_in(store_t *store, const range_progress_t *range, const char *state,
                        int64_t bound)
{
    if (!range->stored[public_shown(state)] || bound <= range->n_lo)
        return bound;
    return sql_get_int(store, SQL("SELECT min(?3, ifnull(min(n), ?3)) FROM candidate"
                                  " WHERE range_id = ?1 AND state = ?2"
                                  " AND state <> 'factored' AND state <> 'verified'"
                                  " AND state <> 'prime'",
                                  range->id, state, bound));
}

/* The least n that has not been opened. Extending a range downwards leaves a gap at its start. */
static int64_t first_unopened(store_t *store, const range_progress_t *range)
{
    if (range->all_opened)
        return range->n_hi + 1;
    int64_t n = range->n_lo;
    row_t *row = sql_query(store, SQL("SELECT n_lo, n_hi FROM band WHERE range_id = ?1"
                                      " AND state <> 'laying' ORDER BY n_lo",
                                      range->id));
    while (sql_next(row) && sql_int(row, 0) == n)
        n = sql_int(row, 1) + 1;
    sql_done(row);
    return n;
}

static json_t *frontier(const range_progress_t *range, int64_t open)
{
    return open > range->n_lo ? json_integer(open - 1) : json_null();
}

static void add_frontiers(json_t *json, store_t *store, const range_progress_t *range)
{
    int64_t open = first_unopened(store, range);
    open = range->first_private < open ? range->first_private : open;
    open = first_in(store, range, "waiting", open);
    open = first_in(store, range, "testing", open);
    open = first_in(store, range, "aside", open);
    set(json, "tested_to", frontier(range, open));
    open = first_in(store, range, "composite", open);
    open = first_in(store, range, "reported", open);
    set(json, "verified_to", frontier(range, open));
}

static void add_progress(json_t *json, const range_progress_t *range)
{
    json_t *counts = json_object();
    for (int i = 0; i < SHOWN_STATES; i++)
        set(counts, shown_names[i], json_integer(range->counts[i]));
    set(json, "state", json_string(phase_names[range->phase]));
    set(json, "candidates", json_integer(range->candidates));
    set(json, "counts", counts);
    set(json, "sieve_depth", json_integer(range->sieve_depth));
    set(json, "share_tested", json_real(range->share_tested));
    set(json, "share_verified", json_real(range->share_verified));
    set(json, "seconds_left",
        isnan(range->seconds_left) ? json_null() : json_real(range->seconds_left));
}

/* A list within a range's options, as range_text wrote it. */
typedef struct {
    const char *start, *end; /* equal if it has none */
} list_text_t;

static list_text_t find_list(const char *spec, const char *option)
{
    const char *start = strstr(spec, option);
    if (!start)
        return (list_text_t){spec, spec};
    start += strlen(option);
    return (list_text_t){start, start + strcspn(start, " ")};
}

static int64_t count_values(const list_text_t *list)
{
    int64_t count = 0;
    for (char *at = (char *)list->start; at < list->end; at++) {
        int64_t lo = strtoll(at, &at, 10);
        count += *at == '.' ? strtoll(at + 2, &at, 10) - lo + 1 : 1;
    }
    return MAX(count, 1);
}

/* What follows the last of these characters. */
static const char *list_tail(const list_text_t *list, const char *separators)
{
    const char *tail = list->end;
    while (tail > list->start && !strchr(separators, tail[-1]))
        tail--;
    return tail;
}

static json_t *formula_json(const char *spec)
{
    range_t range;
    err_t ignored;
    char *formula = range_parse(&range, spec, &ignored) ? range_formula(&range) : NULL;
    json_t *json = json_string(formula);
    range_clear(&range);
    free(formula);
    return json;
}

/* The ends of a long list settle the formula, so the thousands of values between are not read,
 * unless the ends alone make no range. */
static json_t *formula_by_ends(const char *spec, const list_text_t *list)
{
    if (count_values(list) <= 2)
        return formula_json(spec);
    int head = (int)(list->start + strcspn(list->start, ",. ") - spec);
    char *ends = mem_printf("%.*s,%s", head, spec, list_tail(list, ",."));
    json_t *json = formula_json(ends);
    free(ends);
    return json ? json : formula_json(spec);
}

/* NULL if the list is short already. */
static json_t *shortened(const list_text_t *list)
{
    const char *at = list->start, *gap = NULL;
    for (int item = 1; item <= SHORT_LIST_ITEMS; item++) {
        if (!(at = memchr(at, ',', (size_t)(list->end - at))))
            return NULL;
        gap = item == SHORT_LIST_ITEMS - 2 ? at : gap;
        at++;
    }
    const char *last = list_tail(list, ",");
    return json_sprintf("%.*s,…,%.*s", (int)(gap - list->start), list->start,
                        (int)(list->end - last), last);
}

/* It is null unless it has several values. Returns whether it was cut short. */
static bool add_list(json_t *json, const char *name, const list_text_t *list, bool short_list)
{
    json_t *cut = short_list ? shortened(list) : NULL;
    size_t length = (size_t)(list->end - list->start);
    set(json, name,
        cut                      ? cut
        : count_values(list) > 1 ? json_stringn(list->start, length)
                                 : json_null());
    return cut;
}

static void add_form(json_t *json, bool short_list)
{
    const char *spec = json_string_value(json_object_get(json, "range"));
    const char *options = spec ? spec : "";
    bool by_f = strstr(options, "--f ");
    list_text_t d = find_list(options, by_f ? "--f " : "--d ");
    list_text_t m = find_list(options, "--m "), base = find_list(options, "--base ");
    const list_text_t *longest = count_values(&m) > count_values(&d) ? &m : &d;
    longest = count_values(&base) > count_values(longest) ? &base : longest;
    json_t *formula = spec ? formula_by_ends(spec, longest) : NULL;
    set(json, "formula", formula ? formula : json_null());
    set(json, "d_name", json_string(by_f ? "f" : "d"));
    set(json, "d_count", json_integer(count_values(&d)));
    bool is_cut = add_list(json, "d", &d, short_list);
    is_cut |= add_list(json, "m", &m, short_list);
    is_cut |= add_list(json, "base", &base, short_list);
    if (is_cut)
        set(json, "range", json_null());
}

json_t *public_range_json(store_t *store, const range_progress_t *range, bool short_list)
{
    json_t *json = sql_get_object(
        store, SQL("SELECT id, title, form, spec AS range, n_lo AS n_from, n_hi AS n_to, verify,"
                   " " SQL_TIME("created_at") " AS created_at FROM range WHERE id = ?1",
                   range->id));
    add_form(json, short_list);
    add_progress(json, range);
    add_frontiers(json, store, range);
    return json;
}

int64_t public_tested_width(store_t *store, const public_range_t *range)
{
    return sql_get_int(
        store, SQL("SELECT round(total(count) / ?2 * (1 - ifnull("
                   " total(count) FILTER (WHERE state IN ('waiting', 'testing', 'aside')) /"
                   " total(count) FILTER (WHERE state NOT IN ('presieved', 'factored')), 0)))"
                   " FROM tally WHERE range_id = ?1",
                   range->id, range->d_count));
}

json_t *public_candidate(store_t *store, int64_t number_id)
{
    json_t *json = sql_get_object(
        store, SQL("SELECT expression AS number, digits, state, factor,"
                   " iif(state = 'verified', res64, NULL) AS res64,"
                   " (SELECT json_object('id', id, 'state', state, 'verdict', verdict)"
                   "  FROM public_prime WHERE number_id = ?1) AS 'prime:json',"
                   " " FIRST_RANGE_OF("?1") " AS range"
                                            " FROM number WHERE id = ?1",
                   number_id));
    if (!json_is_integer(json_object_get(json, "range"))) {
        json_decref(json);
        return NULL;
    }
    shown_t shown = public_shown(json_string_value(json_object_get(json, "state")));
    const char *verdict =
        json_string_value(json_object_get(json_object_get(json, "prime"), "verdict"));
    if (shown == SHOWN_PRIME && !verdict)
        shown = SHOWN_UNDER_WAY;
    else if (shown == SHOWN_PRIME && strcmp(verdict, "prime") != 0)
        shown = SHOWN_PROBABLE_PRIME;
    json_object_set_new(json, "state", json_string(shown_names[shown]));
    return json;
}
