#include "server/store/conduct.h"

#include "server/store/sql.h"

conduct_t store_read_conduct(row_t *row, int column)
{
    return (conduct_t){sql_int(row, column),     sql_int(row, column + 1),
                       sql_int(row, column + 2), sql_int(row, column + 3),
                       sql_int(row, column + 4), sql_int(row, column + 5)};
}

conduct_t store_conduct(store_t *store, int64_t volunteer_id)
{
    conduct_t conduct = {0};
    row_t *row = sql_query(
        store, SQL("SELECT " CONDUCT_COLUMNS " FROM participant WHERE id = ?1", volunteer_id));
    while (sql_next(row))
        conduct = store_read_conduct(row, 0);
    return conduct;
}

#define FAULTS                                                                                     \
    "FROM result INDEXED BY result_at_fault WHERE participant_id = ?1 AND at_fault AND NOT "       \
    "trusted"

void store_recount_faults(store_t *store, int64_t volunteer_id)
{
    sql_run(store,
            SQL("UPDATE participant SET first_fault = coalesce((SELECT min(id) " FAULTS "), 0), "
                "last_fault = coalesce((SELECT max(id) " FAULTS "), 0), "
                "last_forgery = coalesce((SELECT max(id) FROM result INDEXED BY result_forged "
                "WHERE participant_id = ?1 AND at_fault AND NOT trusted AND proved), 0) "
                "WHERE id = ?1",
                volunteer_id));
}

void store_add_offence(store_t *store, int64_t volunteer_id)
{
    sql_run(store, SQL("UPDATE participant SET offended = 1 WHERE id = ?1", volunteer_id));
}

void store_count_bad_proof(store_t *store, int64_t volunteer_id, int64_t *total, int64_t *tests)
{
    *total = *tests = 0;
    row_t *row = sql_query(store, SQL("UPDATE participant SET bad_proofs = bad_proofs + 1 "
                                      "WHERE id = ?1 RETURNING bad_proofs, tests",
                                      volunteer_id));
    while (sql_next(row)) {
        *total = sql_int(row, 0);
        *tests = sql_int(row, 1);
    }
}

bool store_catch(store_t *store, int64_t volunteer_id, const char *reason)
{
    sql_run(store, SQL("UPDATE worker SET trusted = 0 WHERE participant_id = ?1", volunteer_id));
    return sql_run(store, SQL("UPDATE participant SET caught = ?2, standing = 0 "
                              "WHERE id = ?1 AND caught IS NULL",
                              volunteer_id, reason));
}

bool store_clear(store_t *store, int64_t volunteer_id)
{
    return sql_run(store,
                   SQL("UPDATE participant SET caught = NULL WHERE id = ?1 AND caught IS NOT NULL",
                       volunteer_id));
}

void store_pardon(store_t *store, int64_t volunteer_id)
{
    int64_t latest = sql_get_int(store, SQL("SELECT max(id) FROM result"));
    sql_run(store, SQL("UPDATE participant SET caught = NULL, offended = 0, bad_proofs = 0, "
                       "pardoned_to = iif(caught IS NULL, pardoned_to, ?2), "
                       "offended_to = iif(offended, ?2, offended_to) WHERE id = ?1",
                       volunteer_id, latest));
}
