#include "server/store/conduct.h"

#include "server/store/sql.h"

conduct_t store_conduct(store_t *store, int64_t participant_id)
{
    conduct_t conduct = {0};
    row_t *row = sql_query(store, SQL("SELECT offended, last_fault, last_forgery, pardoned_to "
                                      "FROM participant WHERE id = ?1",
                                      participant_id));
    while (sql_next(row))
        conduct = (conduct_t){sql_int(row, 0), sql_int(row, 1), sql_int(row, 2), sql_int(row, 3)};
    return conduct;
}

#define LAST_FAULT(proved)                                                                         \
    "coalesce((SELECT max(id) FROM result INDEXED BY result_at_fault WHERE participant_id = ?1 "   \
    "AND proved = " proved " AND at_fault AND NOT trusted), 0)"

void store_recount_faults(store_t *store, int64_t participant_id)
{
    // clang-format off
    sql_run(store, SQL("UPDATE participant SET last_forgery = " LAST_FAULT("1") ", "
                       "last_fault = max(" LAST_FAULT("0") ", " LAST_FAULT("1") ") WHERE id = ?1",
                       participant_id));
    // clang-format on
}

void store_add_offence(store_t *store, int64_t participant_id)
{
    sql_run(store, SQL("UPDATE participant SET offended = 1 WHERE id = ?1", participant_id));
}

void store_count_bad_proof(store_t *store, int64_t participant_id, int64_t *total, int64_t *tests)
{
    *total = *tests = 0;
    row_t *row = sql_query(store, SQL("UPDATE participant SET bad_proofs = bad_proofs + 1 "
                                      "WHERE id = ?1 RETURNING bad_proofs, tests",
                                      participant_id));
    while (sql_next(row)) {
        *total = sql_int(row, 0);
        *tests = sql_int(row, 1);
    }
}

bool store_catch(store_t *store, int64_t participant_id, const char *reason)
{
    sql_run(store, SQL("UPDATE worker SET trusted = 0 WHERE participant_id = ?1", participant_id));
    return sql_run(store, SQL("UPDATE participant SET caught = ?2, standing = 0 "
                              "WHERE id = ?1 AND caught IS NULL",
                              participant_id, reason));
}

bool store_clear(store_t *store, int64_t participant_id)
{
    return sql_run(store,
                   SQL("UPDATE participant SET caught = NULL WHERE id = ?1 AND caught IS NOT NULL",
                       participant_id));
}

void store_pardon(store_t *store, int64_t participant_id)
{
    sql_run(store, SQL("UPDATE participant SET caught = NULL, offended = 0, bad_proofs = 0, "
                       "pardoned_to = iif(caught IS NULL, pardoned_to, "
                       "coalesce((SELECT max(id) FROM result), 0)) WHERE id = ?1",
                       participant_id));
}
