#include "server/store/proofs.h"

#include "server/store/sql.h"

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
                               .failed_claims = sql_int(row, 4)};
        sql_copy(row, 2, proof->expected, sizeof proof->expected);
    }
    sql_done(row);
    return found;
}

uint8_t *store_proof_data(store_t *store, int64_t proof_id, size_t *size)
{
    return sql_get_bytes(store, SQL("SELECT data FROM proof_data WHERE proof_id = ?1", proof_id),
                         size);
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

void store_drop_idle_proofs(store_t *store, int64_t number_id, bool unreported_too)
{
    sql_run(store, SQL("DELETE FROM proof WHERE number_id = ?1 AND coalesce((SELECT state <> "
                       "'pending' FROM result r WHERE r.number_id = ?1 "
                       "AND r.lease_id = proof.lease_id), ?2)",
                       number_id, unreported_too));
}

void store_add_failed_claim(store_t *store, int64_t proof_id, int64_t volunteer_id,
                            int64_t lease_id, const char *answer)
{
    sql_run(store, SQL("INSERT OR IGNORE INTO failed_certificate VALUES (?1, ?2, ?3, ?4)", proof_id,
                       volunteer_id, lease_id, answer));
}

size_t store_wrong_answerers(store_t *store, int64_t proof_id, const char *answer, int64_t *ids,
                             size_t most)
{
    return sql_get_ids(store,
                       SQL("SELECT participant_id FROM failed_certificate "
                           "WHERE proof_id = ?1 AND answer <> ?2",
                           proof_id, answer),
                       ids, most);
}
