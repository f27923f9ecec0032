/* A queue is indexed by who tested its numbers, and then by n or by size. So a lone volunteer's own
 * results, and numbers that are too large or too new for a worker, are stepped over at once however
 * many there are. */
#include "server/store/queues.h"

#include "common/base/memory.h"
#include "server/store/sql.h"

/* A unit stays small even if its numbers are written out in full. */
#define BATCH_TEXT_BYTES (256 << 10)

#define NO_TESTER (-1)

/* The next volunteer after `after` who tested numbers of the queue. Most queues have only 0. */
static int64_t next_tester(store_t *store, int64_t range_id, need_t need, int64_t after)
{
    return sql_get_int(store, SQL("SELECT coalesce(min(tested_by), ?4) FROM candidate "
                                  "WHERE range_id = ?1 AND queue = ?2 AND tested_by > ?3",
                                  range_id, need_names[need], after, NO_TESTER));
}

static bool in_batch(const batch_t *batch, int64_t id)
{
    for (size_t i = 0; i < batch->count; i++)
        if (batch->numbers[i].id == id)
            return true;
    return false;
}

/* For a minute, a probable prime's finder leaves it to any other trusted worker that can take it
 * and was heard from lately. */
#define IS_LEFT_TO_ANOTHER                                                                         \
    "EXISTS (SELECT 1 FROM result r WHERE r.number_id = x.id AND worker_id = ?6 "                  \
    "AND verdict = 'probable-prime' AND abs(unixepoch() - reported_at) < 60) "                     \
    "AND EXISTS (SELECT 1 FROM worker w WHERE seen_at > unixepoch() - 180 AND w.trusted "          \
    "AND NOT revoked AND w.skill > 0 AND (max_digits = 0 OR max_digits >= x.digits) "              \
    "AND NOT EXISTS (SELECT 1 FROM result r WHERE r.number_id = x.id AND worker_id = w.id)) "

/* The last column but one is whether the taker has had its say on the number. */
#define SELECT_QUEUED(index)                                                                       \
    "SELECT id, digits, cost, n, failures, length(expression), CASE ?2 "                           \
    "WHEN 'check' THEN ?3 AND NOT ?5 AND EXISTS (SELECT 1 FROM result r WHERE r.number_id = x.id " \
    "AND participant_id = ?4 AND (r.state <> 'void' OR (late AND NOT withdrawn))) "                \
    "WHEN 'confirm' THEN " IS_LEFT_TO_ANOTHER                                                      \
    "WHEN 'certify' THEN EXISTS (SELECT 1 FROM proof p JOIN failed_certificate "                   \
    "ON proof_id = p.id WHERE p.number_id = x.id AND participant_id = ?4) END, c.skill "           \
    "FROM candidate c INDEXED BY " index " CROSS JOIN number x ON id = number_id "                 \
    "WHERE range_id = ?1 AND queue = ?2 AND c.tested_by = ?3 "

typedef struct {
    const batch_query_t *query;
    batch_t *batch;
    int64_t bytes;
    bool is_full;
} filling_t;

/* Returns false if it stopped at a number that is too large or too new. */
static bool fill(filling_t *filling, row_t *row)
{
    const batch_query_t *query = filling->query;
    batch_t *batch = filling->batch;
    bool fits = true;
    while (!filling->is_full && sql_next(row) && (uint64_t)sql_int(row, 3) < query->n_limit) {
        int64_t id = sql_int(row, 0);
        uint64_t digits = (uint64_t)sql_int(row, 1);
        fits = (!query->taker.max_digits || digits <= query->taker.max_digits) &&
               sql_int(row, 7) <= query->taker.skill;
        if (!fits)
            break;
        if (sql_int(row, 6) || in_batch(batch, id))
            continue;
        filling->bytes += sql_int(row, 5);
        filling->is_full = sql_int(row, 4) >= query->alone_from ||
                           batch->cost + sql_real(row, 2) > query->budget ||
                           filling->bytes > BATCH_TEXT_BYTES;
        if (filling->is_full && batch->count > 0)
            break;
        batch->numbers[batch->count].id = id;
        batch->numbers[batch->count++].digits = digits;
        batch->cost += sql_real(row, 2);
        filling->is_full |= batch->count == query->most;
    }
    sql_done(row);
    return fits;
}

/* In the order of n as far as the numbers fit. Then from the smallest of each skill, taking first
 * what fewer workers can. */
static void fill_from_tester(store_t *store, filling_t *filling, int64_t tester)
{
    const batch_query_t *query = filling->query;
    const taker_t *taker = &query->taker;
    const char *queue = need_names[query->need];
    if (fill(filling, sql_query(store, SQL(SELECT_QUEUED("candidate_queue") "ORDER BY n",
                                           query->range_id, queue, tester, taker->volunteer_id,
                                           taker->trusted, taker->worker_id))))
        return;
    for (int skill = (int)taker->skill; skill >= 0; skill--)
        fill(filling,
             sql_query(store,
                       SQL(SELECT_QUEUED("candidate_by_size") "AND c.skill = ?7 ORDER BY size",
                           query->range_id, queue, tester, taker->volunteer_id, taker->trusted,
                           taker->worker_id, skill)));
}

/* A trusted result needs no match, so it can settle what its owner sent before the trust. */
bool store_peek_batch(store_t *store, const batch_query_t *query, batch_t *batch)
{
    filling_t filling = {query, .batch = batch};
    batch->count = 0;
    batch->cost = 0;
    bool may_repeat = query->taker.trusted && query->need != NEED_AUDIT;
    int64_t tester = NO_TESTER;
    while (!filling.is_full && !store_failed(store) &&
           (tester = next_tester(store, query->range_id, query->need, tester)) != NO_TESTER)
        if (may_repeat || tester != query->taker.volunteer_id)
            fill_from_tester(store, &filling, tester);
    return batch->count > 0;
}

unsigned store_queues(store_t *store, int64_t range_id)
{
    unsigned queues = 0;
    char after[16] = "";
    for (;;) {
        row_t *row = sql_query(store, SQL("SELECT queue FROM candidate WHERE range_id = ?1 "
                                          "AND queue > ?2 ORDER BY queue",
                                          range_id, after));
        if (!sql_next(row))
            return queues;
        queues |= 1U << sql_choice(row, 0, need_names);
        sql_copy(row, 0, after, sizeof after);
        sql_done(row);
    }
}

#define SELECT_SIZE(extreme)                                                                       \
    "SELECT " extreme "(size) FROM candidate WHERE range_id = ?1 AND queue = ?2 AND tested_by = "  \
    "?3 AND skill = ?4"

uint64_t store_queue_digits(store_t *store, int64_t range_id, need_t need, bool largest)
{
    uint64_t best = 0;
    int64_t tester = NO_TESTER;
    while (!store_failed(store) &&
           (tester = next_tester(store, range_id, need, tester)) != NO_TESTER) {
        for (int skill = SKILL_RELEASED; skill <= SKILL_SMALL_PROOFS; skill++) {
            uint64_t digits =
                (uint64_t)sql_get_int(store, SQL(largest ? SELECT_SIZE("max") : SELECT_SIZE("min"),
                                                 range_id, need_names[need], tester, skill));
            if (digits && (best == 0 || (digits > best) == largest))
                best = digits;
        }
    }
    return best;
}

queue_summary_t store_summarise_queues(store_t *store, int64_t range_id)
{
    static const need_t needs[] = {NEED_TEST, NEED_CHECK, NEED_CLAIM};
    queue_summary_t summary = {0};
    for (size_t i = 0; i < COUNT_OF(needs); i++) {
        int64_t tester = next_tester(store, range_id, needs[i], NO_TESTER);
        if (tester == NO_TESTER)
            continue;
        uint64_t digits = store_queue_digits(store, range_id, needs[i], false);
        bool is_first = summary.least_digits == 0;
        bool is_alone = next_tester(store, range_id, needs[i], tester) == NO_TESTER;
        summary.sole_tester = is_alone && (is_first || summary.sole_tester == tester) ? tester : 0;
        if (is_first || digits < summary.least_digits)
            summary.least_digits = digits;
    }
    return summary;
}

int64_t store_next_range_needing(store_t *store, need_t need, int64_t after)
{
    return sql_get_int(store, SQL("SELECT range_id FROM candidate INDEXED BY candidate_for_trusted "
                                  "WHERE (queue = 'confirm' OR queue = 'referee' "
                                  "OR queue = 'audit') AND queue = ?1 "
                                  "AND range_id > ?2 ORDER BY range_id",
                                  need_names[need], after));
}
