#include "server/store/troubles.h"

#include "server/store/sql.h"

#define SELECT_NUMBER                                                                              \
    "SELECT id, expression number, digits, state, disputed 'disputed:bool', failures, factor "     \
    "FROM number "

static json_t *results_of(store_t *store, int64_t number_id)
{
    return sql_get_rows(store, SQL("SELECT r.id, verdict, res64, method, state, "
                                   "trusted 'trusted:bool', worker_id, p.name volunteer, version, "
                                   "reported_at FROM result r "
                                   "LEFT JOIN participant p ON p.id = r.participant_id "
                                   "WHERE number_id = ?1 ORDER BY r.id",
                                   number_id));
}

json_t *store_list_troubled_numbers(store_t *store, const listing_t *listing)
{
    json_t *numbers =
        listing->id ? sql_get_rows(store, SQL(SELECT_NUMBER "WHERE id = ?1", listing->id))
                    : sql_get_rows(store, SQL(SELECT_NUMBER "INDEXED BY number_in_trouble "
                                                            "WHERE (disputed OR state = 'aside') "
                                                            "AND id > ?1 ORDER BY id LIMIT ?2",
                                              listing->after, listing->limit));
    for (size_t i = 0; i < json_array_size(numbers); i++) {
        json_t *number = json_array_get(numbers, i);
        int64_t id = json_integer_value(json_object_get(number, "id"));
        json_object_set_new(number, "results", results_of(store, id));
    }
    return numbers;
}

json_t *store_list_stretches_aside(store_t *store, int64_t limit)
{
    return sql_get_rows(store, SQL("SELECT s.id, s.range_id, n_lo, n_hi, "
                                   "CAST(p_from AS TEXT) p_from, CAST(p_to AS TEXT) p_to, failures "
                                   "FROM stretch s JOIN band b ON b.id = s.band_id WHERE aside "
                                   "ORDER BY s.id LIMIT ?1",
                                   limit));
}

bool store_retry_stretch(store_t *store, int64_t id)
{
    return sql_run(store,
                   SQL("UPDATE stretch SET aside = 0, failures = 0 WHERE id = ?1 AND aside", id));
}
