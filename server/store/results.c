#include "server/store/results.h"

#include "common/base/memory.h"
#include "server/store/sql.h"

static const char *const origin_names[] = {"test", "confirm", "import", NULL};
static const char *const state_names[] = {"pending", "accepted", "wrong", "void", NULL};

/* Results that a recall looks through in one step: a few milliseconds. */
#define RECALL_STRIDE 20000

void store_add_result(store_t *store, int64_t number_id, const source_t *source,
                      const unit_result_t *result)
{
    sql_run(store,
            SQL("INSERT INTO result (number_id, lease_id, worker_id, participant_id, "
                "origin, trusted, proved, version, verdict, res64, method, q, seconds) "
                "VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, upper(?10), ?11, ?12, ?13)",
                number_id, sql_id(source->lease_id), sql_id(source->worker_id),
                sql_id(source->participant_id), origin_names[source->origin], source->trusted,
                source->proved, source->version, claim_verdict_names[result->verdict],
                result->res64, result->method, sql_id(result->q), result->seconds));
}

#define SELECT_RESULT                                                                              \
    "SELECT id, number_id, lease_id, participant_id, origin, verdict, state, trusted, proved, "    \
    "suspect, res64 FROM result "

static void read_result(row_t *row, result_row_t *result)
{
    *result = (result_row_t){.id = sql_int(row, 0),
                             .number_id = sql_int(row, 1),
                             .lease_id = sql_int(row, 2),
                             .participant_id = sql_int(row, 3),
                             .origin = (origin_t)sql_choice(row, 4, origin_names),
                             .verdict = (claim_verdict_t)sql_choice(row, 5, claim_verdict_names),
                             .state = (result_state_t)sql_choice(row, 6, state_names),
                             .trusted = sql_int(row, 7),
                             .proved = sql_int(row, 8),
                             .suspect = sql_int(row, 9)};
    sql_copy(row, 10, result->res64, sizeof result->res64);
}

result_row_t *store_results(store_t *store, int64_t number_id, size_t *count)
{
    result_row_t *results = mem_alloc(1, sizeof *results); /* callers point past the last */
    row_t *row =
        sql_query(store, SQL(SELECT_RESULT "WHERE number_id = ?1 AND state <> 'void' ORDER BY id",
                             number_id));
    for (*count = 0; sql_next(row); ++*count) {
        results = mem_resize(results, *count + 1, sizeof *results);
        read_result(row, &results[*count]);
    }
    return results;
}

bool store_result(store_t *store, int64_t id, result_row_t *result)
{
    row_t *row = sql_query(store, SQL(SELECT_RESULT "WHERE id = ?1", id));
    bool found = sql_next(row);
    if (found)
        read_result(row, result);
    sql_done(row);
    return found;
}

void store_save_result(store_t *store, const result_row_t *result)
{
    sql_run(store, SQL("UPDATE result SET state = ?2, trusted = ?3, proved = ?4, suspect = ?5 "
                       "WHERE id = ?1",
                       result->id, state_names[result->state], result->trusted, result->proved,
                       result->suspect));
}

char *store_prime_method(store_t *store, int64_t number_id)
{
    return sql_get_text(store, SQL("SELECT method FROM prime WHERE number_id = ?1", number_id));
}

bool store_list_prime(store_t *store, int64_t number_id, int64_t claim, int64_t confirmation)
{
    bool news = sql_run(
        store,
        SQL("INSERT INTO prime (number_id, digits, state, verdict, public, method, q, "
            "res64, seconds, finder_id, found_at) "
            "SELECT n.id, digits, 'reported', verdict, NOT EXISTS (SELECT 1 FROM membership c "
            "JOIN range ON range.id = range_id WHERE c.number_id = ?1 AND private_primes), "
            "method, q, r.res64, seconds, participant_id, reported_at "
            "FROM result r JOIN number n ON n.id = r.number_id WHERE r.id = ?2 "
            "AND NOT EXISTS (SELECT 1 FROM prime WHERE number_id = ?1)",
            number_id, claim));
    if (!confirmation) {
        sql_run(store, SQL("UPDATE prime SET state = 'reported', confirm_method = NULL, "
                           "confirmer_id = NULL, confirmed_at = NULL WHERE number_id = ?1",
                           number_id));
        return news;
    }
    /* The trusted proof decides between prime and probable prime. */
    return sql_run(store,
                   SQL("UPDATE prime SET state = 'confirmed', public = 1, "
                       "verdict = r.verdict, "
                       "method = iif(prime.verdict = r.verdict, prime.method, r.method), "
                       "q = iif(prime.verdict = r.verdict, prime.q, r.q), "
                       "confirm_method = r.method, confirmer_id = r.participant_id, "
                       "confirmed_at = r.reported_at FROM result r "
                       "WHERE prime.number_id = ?1 AND r.id = ?2 AND prime.state = 'reported'",
                       number_id, confirmation));
}

bool store_unlist_prime(store_t *store, int64_t number_id)
{
    return sql_run(store, SQL("DELETE FROM prime WHERE number_id = ?1", number_id));
}

void store_add_proof(store_t *store, int64_t number_id, int64_t lease_id, const void *data,
                     size_t size)
{
    int64_t id = sql_insert(
        store, SQL("INSERT INTO proof (number_id, lease_id) VALUES (?1, ?2)", number_id, lease_id));
    sql_run(store, SQL("INSERT INTO proof_data VALUES (?1, ?2)", id, sql_blob(data, size)));
}

bool store_pending_proof(store_t *store, int64_t number_id, proof_row_t *proof)
{
    row_t *row = sql_query(
        store, SQL("SELECT p.id, r.id, expected, cost, "
                   "(SELECT count(*) FROM failed_certificate WHERE proof_id = p.id) "
                   "FROM proof p JOIN result r USING (number_id, lease_id) WHERE number_id = ?1 "
                   "AND r.state = 'pending' AND verdict = 'composite' ORDER BY p.id",
                   number_id));
    bool found = sql_next(row);
    if (found) {
        *proof = (proof_row_t){.id = sql_int(row, 0),
                               .result_id = sql_int(row, 1),
                               .cost = sql_real(row, 3),
                               .failed_certificates = sql_int(row, 4)};
        sql_copy(row, 2, proof->expected, sizeof proof->expected);
    }
    sql_done(row);
    return found;
}

uint8_t *store_proof_data(store_t *store, int64_t proof_id, size_t *size)
{
    row_t *row = sql_query(store, SQL("SELECT data FROM proof_data WHERE proof_id = ?1", proof_id));
    *size = 0;
    uint8_t *data = sql_next(row) ? sql_dup_bytes(row, 0, size) : NULL;
    sql_done(row);
    return data;
}

void store_set_claim(store_t *store, int64_t proof_id, const void *claim, size_t size,
                     const char *expected, double cost)
{
    sql_run(store, SQL("UPDATE proof SET expected = ?2, cost = ?3 WHERE id = ?1", proof_id,
                       expected, cost));
    sql_run(store, SQL("UPDATE proof_data SET data = ?2 WHERE proof_id = ?1", proof_id,
                       sql_blob(claim, size)));
}

void store_delete_proof(store_t *store, int64_t proof_id)
{
    sql_run(store, SQL("DELETE FROM proof WHERE id = ?1", proof_id));
}

void store_delete_proofs(store_t *store, int64_t number_id)
{
    sql_run(store, SQL("DELETE FROM proof WHERE number_id = ?1", number_id));
}

void store_add_failed_certificate(store_t *store, int64_t proof_id, int64_t participant_id,
                                  int64_t lease_id, const char *answer)
{
    sql_run(store, SQL("INSERT OR IGNORE INTO failed_certificate VALUES (?1, ?2, ?3, ?4)", proof_id,
                       participant_id, lease_id, answer));
}

size_t store_wrong_certifiers(store_t *store, int64_t proof_id, const char *answer, int64_t *ids,
                              size_t most)
{
    return sql_get_ids(store,
                       SQL("SELECT participant_id FROM failed_certificate "
                           "WHERE proof_id = ?1 AND answer <> ?2",
                           proof_id, answer),
                       ids, most);
}

void store_add_recall(store_t *store, const recall_t *recall)
{
    sql_run(store, SQL("INSERT INTO recall (participant_id, worker_id, version, proved_too, "
                       "last_result) SELECT ?1, ?2, ?3, ?4, coalesce(max(id), 0) FROM result",
                       sql_id(recall->participant_id), sql_id(recall->worker_id), recall->version,
                       recall->proved_too));
}

bool store_recall_pending(store_t *store)
{
    return sql_get_int(store, SQL("SELECT 1 FROM recall"));
}

#define RECALLED(r)                                                                                \
    "coalesce(" r ".participant_id = c.participant_id, " r ".worker_id = c.worker_id, " r          \
    ".version = c.version, 0)"

/* A claim of a prime is never withdrawn, only confirmed or refuted. Nor is a result that a factor
 * or someone else's trusted result bears out. */
size_t store_recall_some(store_t *store, int64_t *ids, size_t most)
{
    int64_t recall = sql_get_int(store, SQL("SELECT min(id) FROM recall"));
    // clang-format off
    size_t count = sql_get_ids(store,
        SQL("SELECT r.id FROM recall c CROSS JOIN result r WHERE c.id = ?1 "
            "AND r.id BETWEEN next_result AND min(last_result, next_result + ?2) "
            "AND " RECALLED("r") " AND r.state IN ('pending', 'accepted') "
            "AND (verdict = 'composite' OR origin = 'confirm') AND (proved_too OR NOT proved) "
            "AND (SELECT factor IS NULL FROM number WHERE id = r.number_id) "
            "AND NOT EXISTS (SELECT 1 FROM result o WHERE o.number_id = r.number_id "
            "AND o.trusted AND o.state = 'accepted' AND NOT " RECALLED("o") ") ORDER BY r.id",
            recall, RECALL_STRIDE),
        ids, most);
    // clang-format on
    sql_run(store, SQL("UPDATE recall SET next_result = 1 + coalesce(?2, next_result + ?3) "
                       "WHERE id = ?1",
                       recall, sql_id(count == most ? ids[count - 1] : 0), RECALL_STRIDE));
    sql_run(store, SQL("DELETE FROM recall WHERE next_result > last_result"));
    return count;
}

void store_add_event(store_t *store, const event_t *event, const char *message)
{
    sql_run(store, SQL("INSERT INTO event (kind, alarm, message, range_id, number_id, "
                       "participant_id) VALUES (?1, ?2, ?3, coalesce(?4, (SELECT min(range_id) "
                       "FROM candidate WHERE number_id = ?5)), ?5, ?6)",
                       event->kind, event->alarm, message, sql_id(event->range_id),
                       sql_id(event->number_id), sql_id(event->participant_id)));
}
