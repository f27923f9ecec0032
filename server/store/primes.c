#include "server/store/primes.h"

#include "server/store/sql.h"

static bool add_prime(store_t *store, int64_t number_id, int64_t report)
{
    return sql_run(
        store,
        SQL("INSERT INTO prime (number_id, digits, state, verdict, public, res64, seconds, "
            "finder_id, found_at) "
            "SELECT n.id, digits, 'reported', verdict, NOT EXISTS (SELECT 1 FROM membership c "
            "JOIN range ON range.id = range_id WHERE c.number_id = ?1 AND private_primes), "
            "r.res64, seconds, participant_id, reported_at "
            "FROM result r JOIN number n ON n.id = r.number_id WHERE r.id = ?2 "
            "AND NOT EXISTS (SELECT 1 FROM prime WHERE number_id = ?1)",
            number_id, report));
}

bool store_list_prime(store_t *store, int64_t number_id, const ruling_t *ruling)
{
    int64_t confirmation = ruling->confirmation ? ruling->confirmation->id : 0;
    bool is_new = add_prime(store, number_id, ruling->report->id);
    bool was_confirmed = sql_get_int(
        store, SQL("SELECT state = 'confirmed' FROM prime WHERE number_id = ?1", number_id));
    sql_run(store,
            SQL("UPDATE prime SET state = iif(?3, 'confirmed', 'reported'), public = public OR ?3, "
                "(verdict, method, q) = (SELECT verdict, method, q FROM result WHERE id = ?2), "
                "(confirm_method, confirmer_id, confirmed_at) = "
                "(SELECT method, participant_id, reported_at FROM result WHERE id = ?3) "
                "WHERE number_id = ?1",
                number_id, ruling->shown->id, confirmation));
    return confirmation ? !was_confirmed : is_new;
}

bool store_unlist_prime(store_t *store, int64_t number_id)
{
    return sql_run(store, SQL("DELETE FROM prime WHERE number_id = ?1", number_id));
}

char *store_prime_method(store_t *store, int64_t number_id)
{
    return sql_get_text(store, SQL("SELECT method FROM prime WHERE number_id = ?1", number_id));
}
