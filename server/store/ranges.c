#include "server/store/ranges.h"

#include "server/store/sql.h"

const char *const verify_names[] = {"none", "double", "proof", NULL};

int64_t store_add_range(store_t *store, const range_shape_t *shape, const range_options_t *options)
{
    const char *state = !shape->spec ? "loading" : options->paused ? "paused" : "active";
    return sql_insert(
        store,
        SQL("INSERT INTO range (title, form, spec, n_lo, n_hi, d_count, sieved_to, state, verify, "
            "priority, stop_at_prime, private_primes, non_candidates, non_candidates_exact, "
            "non_candidates_met) "
            "VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13, ?14, 0)",
            shape->title, shape->form, shape->spec, shape->n_lo, shape->n_hi, shape->d_count,
            shape->sieved_to, state, verify_names[options->verify], options->priority,
            options->stop_at_prime, options->private_primes, shape->non_candidates.count,
            shape->non_candidates.is_exact));
}

void store_reshape_range(store_t *store, int64_t id, const range_shape_t *shape)
{
    sql_run(store, SQL("UPDATE range SET title = ?2, spec = ?3, n_lo = ?4, n_hi = ?5, "
                       "non_candidates = ?6, non_candidates_exact = ?7, "
                       "completed_at = NULL WHERE id = ?1",
                       id, shape->title, shape->spec, shape->n_lo, shape->n_hi,
                       shape->non_candidates.count, shape->non_candidates.is_exact));
}

int64_t store_range_by_spec(store_t *store, const char *spec)
{
    return sql_get_int(store,
                       SQL("SELECT max(id) FROM range WHERE spec = ?1 AND state <> 'cancelled' "
                           "AND id NOT IN (SELECT range_id FROM range_file)",
                           spec));
}

char *store_range_spec(store_t *store, int64_t id)
{
    return sql_get_text(store, SQL("SELECT spec FROM range WHERE id = ?1", id));
}

#define REMOVED "t.state IN ('presieved', 'factored')"
#define UNTESTED "t.state IN ('waiting', 'testing', 'aside')"
#define TESTED "t.state IN ('composite', 'verified', 'reported', 'prime')"
#define VERIFIED "t.state IN ('verified', 'prime')"
#define COUNT_OF_STATES(states) "coalesce(sum(count) FILTER (WHERE " states "), 0)"
#define COST_OF_STATES(states) "total(cost) FILTER (WHERE " states ")"

// clang-format off
#define SELECT_RANGES(which)                                                                       \
    "SELECT id, title, form, spec AS range, "                                                      \
    "iif(completed_at IS NULL, state, 'complete') AS state, "                                      \
    "completed_at IS NOT NULL AS 'complete:bool', verify, priority, "                              \
    "stop_at_prime AS 'stop_at_prime:bool', private_primes AS 'private_primes:bool', "             \
    "assigned AS 'assigned:bool', candidates, removed, "                                           \
    "candidates - removed - tested AS remaining, tested, verified, aside, "                        \
    "finds AS prime_count, probable_finds AS probable_count, non_candidates AS gaps, "                     \
    "coalesce(non_candidates_exact, 0) AS 'gaps_exact:bool', "                           \
    "coalesce((SELECT min(sieved_to) FROM band WHERE range_id = r.id), sieved_to) AS sieved_to, "  \
    "tested_cost, verified_cost, whole_cost, "                                                     \
    "iif(whole_cost > 0, min(tested_cost / whole_cost, 1.0), laid_out * 1.0) AS fraction "         \
    "FROM (SELECT r.*, (n_hi - n_lo + 1) * d_count AS candidates, "                                \
    COUNT_OF_STATES(REMOVED) " AS removed, " COUNT_OF_STATES(TESTED) " AS tested, "                \
    COUNT_OF_STATES(VERIFIED) " AS verified, " COUNT_OF_STATES("t.state = 'aside'") " AS aside, "  \
    COST_OF_STATES(TESTED) " AS tested_cost, " COST_OF_STATES(VERIFIED) " AS verified_cost, "      \
    COST_OF_STATES(TESTED " OR " UNTESTED) " + cost_ahead AS whole_cost "                          \
    "FROM range r LEFT JOIN tally t ON t.range_id = r.id "                                         \
    "WHERE r.state <> 'loading' AND " which " GROUP BY r.id) r ORDER BY id"
// clang-format on

json_t *store_range_json(store_t *store, int64_t id)
{
    return sql_get_object(store, SQL(SELECT_RANGES("r.id = ?1"), id));
}

json_t *store_ranges_json(store_t *store, int64_t after, int64_t most)
{
    return sql_get_rows(store, SQL(SELECT_RANGES("r.id IN (SELECT id FROM range WHERE id > ?1 "
                                                 "AND state <> 'loading' ORDER BY id LIMIT ?2)"),
                                   after, most));
}

json_t *store_range_primes_json(store_t *store, int64_t id, int64_t after, int64_t most)
{
    return sql_get_rows(
        store, SQL("SELECT p.id, expression AS number, p.digits, verdict, p.state, method, "
                   "p.res64, nullif(fermat_base, 3) AS base, q, seconds "
                   "FROM prime p JOIN number n ON n.id = p.number_id "
                   "WHERE p.id > ?2 AND EXISTS (SELECT 1 FROM candidate "
                   "INDEXED BY candidate_by_number WHERE number_id = n.id AND range_id = ?1) "
                   "ORDER BY p.id LIMIT ?3",
                   id, after, most));
}

void store_open_list(store_t *store, int64_t id, bool paused)
{
    sql_run(store,
            SQL("UPDATE range SET laid_out = 1, state = iif(stop_at_prime AND EXISTS (SELECT 1 "
                "FROM tally t WHERE range_id = ?1 AND t.state = 'prime' AND count), "
                "'stopped', ?2) WHERE id = ?1",
                id, paused ? "paused" : "active"));
}

/* An abandoned list is one that is loading, with nothing more to come. */
void store_abandon_lists(store_t *store, int64_t id)
{
    sql_run(store,
            SQL("UPDATE range SET laid_out = 1 WHERE state = 'loading' AND ?1 IN (0, id)", id));
}

bool store_sweep_lists(store_t *store)
{
    int64_t id = sql_get_int(store, SQL("SELECT id FROM range WHERE state = 'loading' AND laid_out "
                                        "AND completed_at IS NULL"));
    if (!id)
        return false;
    /* Its numbers stay: no range offers them, and the next try finds them there. */
    if (!sql_run(store, SQL("DELETE FROM candidate WHERE range_id = ?1 AND n < "
                            "(SELECT min(n) + 2000 FROM candidate WHERE range_id = ?1)",
                            id)))
        sql_run(store, SQL("DELETE FROM range WHERE id = ?1", id));
    return true;
}

double store_range_cost(store_t *store, int64_t range_id, const char *state)
{
    return sql_get_real(
        store, SQL("SELECT cost FROM tally WHERE range_id = ?1 AND state = ?2", range_id, state));
}

#define UNFINISHED "completed_at IS NULL AND state IN ('active', 'paused', 'stopped')"

size_t store_complete_ranges(store_t *store, int64_t *ids, size_t most)
{
    size_t count =
        sql_get_ids(store,
                    SQL("SELECT id FROM range WHERE " UNFINISHED " AND laid_out "
                        "AND NOT EXISTS (SELECT 1 FROM candidate c INDEXED BY candidate_unsettled "
                        "WHERE range_id = id AND c.state <> 'factored' AND c.state <> 'verified' "
                        "AND c.state <> 'prime') AND NOT EXISTS (SELECT 1 FROM recall)"),
                    ids, most);
    for (size_t i = 0; i < count; i++)
        sql_run(store, SQL("UPDATE range SET completed_at = unixepoch() WHERE id = ?1", ids[i]));
    return count;
}

int64_t store_count_unfinished(store_t *store, int64_t most)
{
    return sql_get_int(
        store,
        SQL("SELECT count(*) FROM (SELECT 1 FROM range WHERE " UNFINISHED " LIMIT ?1)", most));
}

void store_stop_ranges_at(store_t *store, int64_t number_id)
{
    sql_run(store, SQL("UPDATE range SET state = 'stopped' "
                       "WHERE id IN (SELECT range_id FROM candidate WHERE number_id = ?1) "
                       "AND stop_at_prime AND state IN ('active', 'paused')",
                       number_id));
}

void store_stop_range(store_t *store, int64_t range_id)
{
    sql_run(store, SQL("UPDATE range SET state = 'stopped' WHERE id = ?1 AND stop_at_prime "
                       "AND state IN ('active', 'paused')",
                       range_id));
}

void store_add_activity(store_t *store, int64_t range_id, int64_t tests, int64_t factors,
                        double cost)
{
    sql_run(store, SQL("INSERT INTO activity VALUES (unixepoch() / 3600, ?1, ?2, ?3, ?4) "
                       "ON CONFLICT DO UPDATE SET tests = tests + ?2, factors = factors + ?3, "
                       "cost = cost + ?4",
                       range_id, tests, factors, cost));
}
