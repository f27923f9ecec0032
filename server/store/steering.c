#include "server/store/steering.h"

#include "server/store/sql.h"

void store_change_range(store_t *store, int64_t id, const range_change_t *change)
{
    /* One that joins the turn-taking is owed nothing for the time that it was out of it. */
    sql_run(store, SQL("UPDATE range SET served = coalesce((SELECT min(served) FROM range o "
                       "WHERE o.id <> ?1 AND o.state = 'active' AND o.completed_at IS NULL "
                       "AND o.priority = ?2), served) "
                       "WHERE id = ?1 AND (state <> 'active' OR priority <> ?2)",
                       id, change->priority));
    sql_run(store, SQL("UPDATE range SET state = coalesce(?2, state), priority = ?3, "
                       "stop_at_prime = iif(?4 < 0, stop_at_prime, ?4), "
                       "private_primes = iif(?5 < 0, private_primes, ?5), "
                       "verify = coalesce(?6, verify) WHERE id = ?1",
                       id, change->state, change->priority, change->stop_at_prime,
                       change->private_primes, change->verify));
    if (change->private_primes == SWITCH_OFF)
        sql_run(store, SQL("UPDATE prime SET public = 1 WHERE NOT public AND NOT EXISTS ("
                           "SELECT 1 FROM membership c JOIN range r ON r.id = c.range_id "
                           "WHERE c.number_id = prime.number_id AND r.private_primes)"));
}

/* Cancelling or resuming changes whether it has a say in the numbers that it shares. Setting the
 * rule that it has counts too, for numbers that an earlier release ruled on. */
bool store_changes_a_rule(store_t *store, int64_t id, const range_change_t *change)
{
    return sql_get_int(store, SQL("SELECT verify <> ?3 OR ((?3 IS NOT NULL "
                                  "OR (state = 'cancelled') <> (?2 = 'cancelled')) "
                                  "AND EXISTS (SELECT 1 FROM range o WHERE o.verify <> r.verify)) "
                                  "FROM range r WHERE id = ?1",
                                  id, change->state, change->verify));
}

json_t *store_assignment(store_t *store, int64_t range_id)
{
    return sql_get_object(
        store, SQL("SELECT assigned 'assigned:bool', "
                   "(SELECT json_group_array(json_object('id', id, 'name', name)) FROM worker "
                   "WHERE id IN (SELECT worker_id FROM assignment WHERE range_id = ?1)) "
                   "'workers:json', "
                   "(SELECT json_group_array(json_object('id', id, 'name', name)) FROM team "
                   "WHERE id IN (SELECT team_id FROM assignment WHERE range_id = ?1)) 'teams:json' "
                   "FROM range WHERE id = ?1",
                   range_id));
}

bool store_clear_assignment(store_t *store, int64_t range_id)
{
    sql_run(store, SQL("DELETE FROM assignment WHERE range_id = ?1", range_id));
    return sql_run(store, SQL("UPDATE range SET assigned = 0 WHERE id = ?1", range_id));
}

static bool mark_assigned(store_t *store, int64_t range_id)
{
    return sql_run(store, SQL("UPDATE range SET assigned = 1 WHERE id = ?1", range_id));
}

bool store_assign_worker(store_t *store, int64_t range_id, int64_t worker_id)
{
    return sql_run(store, SQL("INSERT INTO assignment (range_id, worker_id) "
                              "SELECT ?1, id FROM worker WHERE id = ?2",
                              range_id, worker_id)) &&
           mark_assigned(store, range_id);
}

bool store_assign_team(store_t *store, int64_t range_id, int64_t team_id)
{
    return sql_run(store, SQL("INSERT INTO assignment (range_id, team_id) "
                              "SELECT ?1, id FROM team WHERE id = ?2",
                              range_id, team_id)) &&
           mark_assigned(store, range_id);
}
