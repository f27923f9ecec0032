/* How far many ranges have come, from one pass over each of the tables that tell it. */
#include "server/store/public.h"

#include "common/base/memory.h"
#include "server/store/sql.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* The time left is judged by the work of this many hours, so that nights and days both count. */
#define PACE_HOURS 24

/* Reading past the rows of this many ranges costs about as much as seeking afresh. */
#define GROUP_GAP 8

const char *const shown_names[] = {
    "sieved", "waiting", "under_way", "composite", "verified", "probable_prime", "prime",
};

const char *const phase_names[] = {"active", "paused", "stopped", "complete", "cancelled", NULL};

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

void public_each_exception(store_t *store, int64_t first_id, int64_t last_id, exception_fn *visit,
                           void *context)
{
    row_t *row = sql_query(
        store, SQL("SELECT range_id, n, d_index, public FROM prime"
                   " CROSS JOIN candidate INDEXED BY candidate_prime USING (number_id)"
                   " WHERE (NOT public OR verdict <> 'prime')"
                   " AND candidate.state IN ('reported', 'prime') AND range_id BETWEEN ?1 AND ?2",
                   first_id, last_id));
    while (sql_next(row))
        visit(context, &(exception_t){sql_int(row, 0), sql_int(row, 1), sql_int(row, 2),
                                      sql_int(row, 3) ? SHOWN_PROBABLE_PRIME : SHOWN_UNDER_WAY});
}

static int compare_id(const void *id, const void *range)
{
    int64_t x = *(const int64_t *)id, y = ((const range_progress_t *)range)->id;
    return (x > y) - (x < y);
}

static range_progress_t *find(const range_survey_t *survey, int64_t id)
{
    return bsearch(&id, survey->ranges, survey->count, sizeof *survey->ranges, compare_id);
}

/* Whatever is not opened yet is waiting. */
static void read_ranges(range_survey_t *survey, store_t *store, int64_t first_id, int64_t last_id)
{
    row_t *row = sql_query(
        store, SQL("SELECT id, n_lo, n_hi, d_count, iif(completed_at IS NULL, state, 'complete'),"
                   " laid_out, sieved_to, cost_ahead, unixepoch() - created_at, form FROM range"
                   " WHERE id BETWEEN ?1 AND ?2 AND state <> 'loading' ORDER BY id",
                   first_id, last_id));
    for (size_t room = 0; sql_next(row); survey->count++) {
        if (survey->count == room)
            survey->ranges = mem_resize(survey->ranges, room += room + 1, sizeof *survey->ranges);
        range_progress_t *range = &survey->ranges[survey->count];
        *range = (range_progress_t){.id = sql_int(row, 0),
                                    .n_lo = sql_int(row, 1),
                                    .n_hi = sql_int(row, 2),
                                    .d_count = sql_int(row, 3),
                                    .phase = (phase_t)sql_choice(row, 4, phase_names),
                                    .all_opened = sql_int(row, 5),
                                    .sieve_depth = sql_int(row, 6),
                                    .whole_cost = sql_real(row, 7),
                                    .age = sql_real(row, 8),
                                    .first_private = INT64_MAX};
        sql_copy(row, 9, range->form, sizeof range->form);
        range->candidates = (range->n_hi - range->n_lo + 1) * range->d_count;
        range->counts[SHOWN_WAITING] = range->candidates;
    }
}

static void add_tally(range_progress_t *range, const char *state, int64_t count, double cost)
{
    shown_t shown = public_shown(state);
    range->counts[shown] += count;
    range->counts[SHOWN_WAITING] -= count;
    range->stored[shown] = true;
    if (shown != SHOWN_SIEVED)
        range->whole_cost += cost;
    if (shown >= SHOWN_COMPOSITE)
        range->tested_cost += cost;
    if (shown == SHOWN_VERIFIED || strcmp(state, "prime") == 0)
        range->verified_cost += cost;
}

static void read_tallies(range_survey_t *survey, store_t *store, int64_t first_id, int64_t last_id)
{
    row_t *row = sql_query(store, SQL("SELECT range_id, state, count, cost FROM tally"
                                      " WHERE range_id BETWEEN ?1 AND ?2 AND count <> 0",
                                      first_id, last_id));
    while (sql_next(row)) {
        range_progress_t *range = find(survey, sql_int(row, 0));
        if (range)
            add_tally(range, sql_text(row, 1), sql_int(row, 2), sql_real(row, 3));
    }
}

static void count_exception(void *survey, const exception_t *exception)
{
    range_progress_t *range = find(survey, exception->range_id);
    if (!range)
        return;
    range->counts[SHOWN_PRIME]--;
    range->counts[exception->shown]++;
    if (exception->shown == SHOWN_UNDER_WAY && exception->n < range->first_private)
        range->first_private = exception->n;
}

range_survey_t public_survey(store_t *store, int64_t first_id, int64_t last_id)
{
    range_survey_t survey = {.ranges = mem_alloc(1, sizeof *survey.ranges)};
    read_ranges(&survey, store, first_id, last_id);
    read_tallies(&survey, store, first_id, last_id);
    public_each_exception(store, first_id, last_id, count_exception, &survey);
    return survey;
}

/* For a group of rising ids. The rows of all the ranges lie together by the hour, so each hour is
 * sought once for the whole group. */
static void read_recent_work(store_t *store, const range_survey_t *group)
{
    row_t *row = sql_query(
        store, SQL("WITH RECURSIVE recent (hour) AS (SELECT unixepoch() / 3600"
                   "  UNION ALL SELECT hour - 1 FROM recent LIMIT ?3)"
                   " SELECT range_id, cost, hour FROM recent CROSS JOIN activity USING (hour)"
                   " WHERE range_id BETWEEN ?1 AND ?2",
                   group->ranges[0].id, group->ranges[group->count - 1].id, PACE_HOURS));
    double now = (double)time(NULL);
    while (sql_next(row)) {
        range_progress_t *range = find(group, sql_int(row, 0));
        if (!range)
            continue;
        range->recent_cost += sql_real(row, 1);
        range->recent_seconds = fmax(range->recent_seconds, now - sql_real(row, 2) * 3600);
    }
}

static void read_depths(store_t *store, const range_survey_t *group)
{
    row_t *row = sql_query(store, SQL("SELECT range_id, max(sieved_to) FROM band"
                                      " WHERE range_id BETWEEN ?1 AND ?2 GROUP BY range_id",
                                      group->ranges[0].id, group->ranges[group->count - 1].id));
    while (sql_next(row)) {
        range_progress_t *range = find(group, sql_int(row, 0));
        if (range && sql_int(row, 1) > range->sieve_depth)
            range->sieve_depth = sql_int(row, 1);
    }
}

static void work_out_shares(range_progress_t *range)
{
    double whole = range->whole_cost;
    double tested = whole > 0 ? fmin(range->tested_cost / whole, 1) : range->all_opened;
    double pace = range->recent_cost / fmax(1, fmin(range->recent_seconds, range->age));
    bool is_moving = range->phase == PHASE_ACTIVE && tested < 1 && pace > 0;
    range->share_tested = tested;
    range->share_verified = whole > 0 ? fmin(range->verified_cost / whole, tested) : tested;
    range->seconds_left = is_moving ? ceil(whole * (1 - tested) / pace) : NAN;
}

static bool is_close_after(const range_progress_t *range, const range_progress_t *before)
{
    return range->id > before->id && range->id - before->id <= GROUP_GAP;
}

void public_add_outlooks(store_t *store, range_progress_t *ranges, size_t count)
{
    for (size_t first = 0, end = 1; first < count; first = end++) {
        while (end < count && is_close_after(&ranges[end], &ranges[end - 1]))
            end++;
        range_survey_t group = {ranges + first, end - first};
        read_recent_work(store, &group);
        read_depths(store, &group);
    }
    for (size_t i = 0; i < count; i++)
        work_out_shares(&ranges[i]);
}
