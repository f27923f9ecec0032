/* The primes that the public may see, filtered and in pages. */
#include "server/store/public.h"

#include "server/store/sql.h"

// clang-format off
#define SELECT_PRIMES \
    "SELECT prime.id, expression AS number, prime.digits, prime.state, verdict, method, q," \
    " finder.name AS finder, finder.team, " SQL_TIME("found_at") " AS found_at," \
    " finder_id IS NULL AS 'imported:bool', confirm_method," \
    " iif(confirmed_at IS NULL, NULL, iif(confirmer_id IS NULL, 'coordinator', 'volunteer'))" \
    "  AS confirmed_by," \
    " (SELECT name FROM public_person WHERE id = confirmer_id) AS confirmer," \
    " " SQL_TIME("confirmed_at") " AS confirmed_at," \
    " " FIRST_RANGE_OF("prime.number_id") " AS range" \
    " FROM public_prime AS prime CROSS JOIN number ON number.id = number_id" \
    " LEFT JOIN public_person AS finder ON finder.id = finder_id"

/* FILTER_VALUES gives ?1 to ?7. The "+ 0" leaves the index of digits to the start of the page. */
#define FILTERS \
    " WHERE verdict = ?1 AND (?2 IS NULL OR prime.state = ?2)" \
    " AND prime.digits + 0 >= ?3 AND (?4 = 0 OR prime.digits <= ?4)" \
    " AND (?5 IS NULL OR finder_id IN (SELECT id FROM public_person" \
    "  WHERE name = ?5 COLLATE NOCASE OR team = ?5 COLLATE NOCASE))" \
    " AND (?6 = 0 AND ?7 IS NULL OR prime.number_id + 0 IN (" \
    "  SELECT number_id FROM candidate INDEXED BY candidate_prime" \
    "  WHERE state IN ('reported', 'prime') AND " IN_RANGE \
    "  UNION ALL SELECT number_id FROM prime CROSS JOIN early_candidate USING (number_id)" \
    "  WHERE EXISTS (SELECT 1 FROM early_candidate) AND " IN_RANGE "))"
#define IN_RANGE "(?6 = 0 OR range_id = ?6) AND (?7 IS NULL" \
    " OR range_id IN (SELECT id FROM range WHERE form = ?7 COLLATE NOCASE))"
#define FILTER_VALUES(filter) (filter)->verdict, (filter)->state, (filter)->min_digits, \
    (filter)->max_digits, (filter)->finder, (filter)->range, (filter)->form

/* Each page starts after the digits ?8 and the id ?9, so that new primes never shift it. */
static const char *const PAGES[] = {
    [PRIMES_OLDEST_FIRST] = SELECT_PRIMES FILTERS
        " AND prime.id > ?9 ORDER BY prime.id LIMIT ?10",
    [PRIMES_NEWEST_FIRST] = SELECT_PRIMES FILTERS
        " AND prime.id < ?9 ORDER BY prime.id DESC LIMIT ?10",
    [PRIMES_SHORTEST_FIRST] = SELECT_PRIMES FILTERS
        " AND (prime.digits, prime.id) > (?8, ?9) ORDER BY prime.digits, prime.id LIMIT ?10",
    [PRIMES_LONGEST_FIRST] = SELECT_PRIMES FILTERS
        " AND (prime.digits, prime.id) < (?8, ?9) ORDER BY prime.digits DESC, prime.id DESC"
        " LIMIT ?10",
};
// clang-format on

json_t *public_primes(store_t *store, const prime_filter_t *filter)
{
    bool falling = filter->order == PRIMES_NEWEST_FIRST || filter->order == PRIMES_LONGEST_FIRST;
    bool from_top = falling && filter->after_id == 0;
    return sql_get_rows(store, SQL(PAGES[filter->order], FILTER_VALUES(filter),
                                   from_top ? INT64_MAX : filter->after_digits,
                                   from_top ? INT64_MAX : filter->after_id, filter->limit));
}

int64_t public_prime_count(store_t *store, const prime_filter_t *filter)
{
    return sql_get_int(
        store, SQL("SELECT count(*) FROM public_prime AS prime" FILTERS, FILTER_VALUES(filter)));
}

json_t *public_prime(store_t *store, int64_t id)
{
    return sql_get_object(store, SQL(SELECT_PRIMES " WHERE prime.id = ?1", id));
}
