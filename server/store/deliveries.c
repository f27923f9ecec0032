#include "server/store/deliveries.h"

#include "server/store/sql.h"

/* A number from a list may be spelled with millions of digits. */
#define SELECT_EVENT                                                                               \
    "SELECT e.id, kind, alarm 'alarm:bool', message, range_id, "                                   \
    "iif(length(expression) <= 1000, expression, NULL) number, n.digits, p.verdict, "              \
    "iif(v.hidden, NULL, v.name) volunteer, coalesce(NOT p.public, 0) 'private:bool', "            \
    "happened_at FROM event e LEFT JOIN number n ON n.id = e.number_id "                           \
    "LEFT JOIN participant v ON v.id = e.participant_id "                                          \
    "LEFT JOIN prime p ON p.number_id = e.number_id "

json_t *store_list_events(store_t *store, const listing_t *listing)
{
    return sql_get_rows(store, SQL(SELECT_EVENT "WHERE e.id < ?1 ORDER BY e.id DESC LIMIT ?2",
                                   listing->after ? listing->after : INT64_MAX, listing->limit));
}

void store_queue_deliveries(store_t *store, const char *channel)
{
    int64_t latest = sql_get_int(store, SQL("SELECT max(id) FROM event"));
    if (sql_get_int(store,
                    SQL("SELECT last_event = ?2 FROM channel WHERE name = ?1", channel, latest)))
        return;
    sql_run(store, SQL("INSERT INTO delivery (channel, event_id) SELECT name, id "
                       "FROM channel, event WHERE name = ?1 AND id > last_event",
                       channel));
    sql_run(store, SQL("INSERT INTO channel VALUES (?1, ?2) "
                       "ON CONFLICT DO UPDATE SET last_event = ?2",
                       channel, latest));
}

json_t *store_next_deliveries(store_t *store, const char *channel, int64_t limit)
{
    return sql_get_rows(store,
                        SQL(SELECT_EVENT "JOIN delivery d ON d.event_id = e.id "
                                         "WHERE channel = ?1 ORDER BY attempts, e.id LIMIT ?2",
                            channel, limit));
}

void store_note_delivery(store_t *store, const char *channel, int64_t event_id, bool delivered)
{
    if (delivered)
        sql_run(store, SQL("DELETE FROM delivery WHERE channel = ?1 AND event_id = ?2", channel,
                           event_id));
    else
        sql_run(store, SQL("UPDATE delivery SET attempts = attempts + 1 "
                           "WHERE channel = ?1 AND event_id = ?2",
                           channel, event_id));
}

int64_t store_count_undelivered(store_t *store)
{
    return sql_get_int(store, SQL("SELECT count(*) FROM delivery"));
}
