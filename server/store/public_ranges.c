#include "server/store/public.h"

#include "common/number/formula.h"
#include "server/store/ranges.h"
#include "server/store/sql.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The time left is judged by the work of this many hours, so that nights and days both count. */
#define PACE_HOURS 24

const char *const shown_names[] = {
    "sieved", "waiting", "under_way", "composite", "verified", "probable_prime", "prime",
};

shown_t public_shown(const char *stored)
{
    static const struct {
        const char *stored;
        shown_t shown;
    } states[] = {
        {"factored", SHOWN_SIEVED},   {"presieved", SHOWN_SIEVED},    {"verified", SHOWN_VERIFIED},
        {"testing", SHOWN_UNDER_WAY}, {"composite", SHOWN_COMPOSITE}, {"reported", SHOWN_PRIME},
        {"prime", SHOWN_PRIME},       {NULL, SHOWN_WAITING},
    };
    size_t i = 0;
    while (states[i].stored && strcmp(states[i].stored, stored) != 0)
        i++;
    return states[i].shown;
}

void public_each_exception(store_t *store, int64_t range_id, exception_fn *hear, void *context)
{
    row_t *row =
        sql_query(store, SQL("SELECT n, d_index, public FROM prime"
                             " CROSS JOIN candidate INDEXED BY candidate_prime USING (number_id)"
                             " WHERE (NOT public OR verdict <> 'prime')"
                             " AND candidate.state IN ('reported', 'prime') AND range_id = ?1",
                             range_id));
    while (sql_next(row))
        hear(context, sql_int(row, 0), sql_int(row, 1),
             sql_int(row, 2) ? SHOWN_PROBABLE_PRIME : SHOWN_UNDER_WAY);
}

bool public_range_find(store_t *store, int64_t id, public_range_t *range)
{
    row_t *row = sql_query(store, SQL("SELECT n_lo, n_hi, d_count, laid_out, spec FROM range"
                                      " WHERE id = ?1 AND state <> 'loading'",
                                      id));
    if (!sql_next(row))
        return false;
    *range = (public_range_t){id, sql_int(row, 0), sql_int(row, 1), sql_int(row, 2),
                              .laid_out = sql_int(row, 3)};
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

typedef struct {
    int64_t counts[SHOWN_STATES];
    int64_t first_private; /* the least n of a private prime */
} census_t;

static void count_exception(void *context, int64_t n, int64_t d_index, shown_t shown)
{
    (void)d_index;
    census_t *census = context;
    census->counts[SHOWN_PRIME]--;
    census->counts[shown]++;
    if (shown == SHOWN_UNDER_WAY && n < census->first_private)
        census->first_private = n;
}

static int64_t size_of(const public_range_t *range)
{
    return (range->n_hi - range->n_lo + 1) * range->d_count;
}

/* Whatever is not laid out yet is waiting. */
static census_t take_census(store_t *store, const public_range_t *range)
{
    census_t census = {.counts[SHOWN_WAITING] = size_of(range), .first_private = INT64_MAX};
    row_t *row =
        sql_query(store, SQL("SELECT state, count FROM tally WHERE range_id = ?1", range->id));
    while (sql_next(row)) {
        census.counts[public_shown(sql_text(row, 0))] += sql_int(row, 1);
        census.counts[SHOWN_WAITING] -= sql_int(row, 1);
    }
    public_each_exception(store, range->id, count_exception, &census);
    return census;
}

/* The least n of a candidate that is in `state`, or else `bound`, whichever is less. */
static int64_t first_in(store_t *store, int64_t range_id, const char *state, int64_t bound)
{
    return sql_get_int(store, SQL("SELECT min(?3, ifnull(min(n), ?3)) FROM candidate"
                                  " WHERE range_id = ?1 AND state = ?2"
                                  " AND state NOT IN ('factored', 'verified', 'prime')",
                                  range_id, state, bound));
}

/* The least n that has not been laid out. Extending a range downwards leaves a gap at its start. */
static int64_t first_unlaid(store_t *store, const public_range_t *range)
{
    if (range->laid_out)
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

static void set_frontier(json_t *json, const char *name, const public_range_t *range, int64_t open)
{
    json_object_set_new(json, name, open > range->n_lo ? json_integer(open - 1) : json_null());
}

static void add_frontiers(json_t *json, store_t *store, const public_range_t *range,
                          const census_t *census)
{
    int64_t open = first_unlaid(store, range);
    open = census->first_private < open ? census->first_private : open;
    open = first_in(store, range->id, "waiting", open);
    open = first_in(store, range->id, "testing", open);
    open = first_in(store, range->id, "aside", open);
    set_frontier(json, "tested_to", range, open);
    open = first_in(store, range->id, "composite", open);
    open = first_in(store, range->id, "reported", open);
    set_frontier(json, "verified_to", range, open);
}

/* The cost that has lately come back for the range, for each second; 0 if none has. */
static double pace(store_t *store, int64_t range_id)
{
    return sql_get_real(
        store, SQL("SELECT sum(cost) / max(1, unixepoch() - max(min(hour) * 3600, created_at))"
                   " FROM activity JOIN range ON range.id = range_id WHERE range_id = ?1"
                   " AND hour > unixepoch() / 3600 - ?2 AND range.state = 'active'",
                   range_id, PACE_HOURS));
}

static double real(const json_t *object, const char *name)
{
    return json_number_value(json_object_get(object, name));
}

/* Of what the operator sees, this passes on only what is named here. */
static void add_progress(json_t *json, store_t *store, const public_range_t *range)
{
    json_t *full = store_range_json(store, range->id);
    double whole = real(full, "whole_cost"), tested = real(full, "fraction");
    double verified = whole > 0 ? fmin(real(full, "verified_cost") / whole, tested) : tested;
    double speed = tested < 1 ? pace(store, range->id) : 0;
    json_t *left = speed > 0 ? json_real(ceil(whole * (1 - tested) / speed)) : json_null();
    json_object_update_new(json, json_pack("{sO sf sf so}", "state", json_object_get(full, "state"),
                                           "share_tested", tested, "share_verified", verified,
                                           "seconds_left", left));
    json_decref(full);
}

static void add_form(json_t *json, const public_range_t *range)
{
    const char *name = range->range.by_f ? "f" : "d";
    char *formula = range->has_form ? range_formula(&range->range) : NULL;
    char *list = range->has_form && range->d_count > 1 ? range_get(&range->range, name) : NULL;
    json_object_update_new(
        json, json_pack("{ss? ss? ss}", "formula", formula, "d", list, "d_name", name));
    free(formula);
    free(list);
}

json_t *public_range_json(store_t *store, const public_range_t *range)
{
    json_t *json = sql_get_object(
        store,
        SQL("SELECT id, title, form, spec AS range, n_lo AS n_from, n_hi AS n_to, verify,"
            " max(sieved_to, ifnull((SELECT max(sieved_to) FROM band WHERE range_id = ?1), 0))"
            "  AS sieve_depth, " SQL_TIME("created_at") " AS created_at FROM range WHERE id = ?1",
            range->id));
    census_t census = take_census(store, range);
    json_t *counts = json_object();
    for (int i = 0; i < SHOWN_STATES; i++)
        json_object_set_new(counts, shown_names[i], json_integer(census.counts[i]));
    json_object_set_new(json, "candidates", json_integer(size_of(range)));
    json_object_set_new(json, "counts", counts);
    add_form(json, range);
    add_frontiers(json, store, range, &census);
    add_progress(json, store, range);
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
