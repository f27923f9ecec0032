#include "server/store/numbers.h"

#include "server/store/sql.h"

const char *const number_state_names[] = {
    "waiting", "testing", "factored", "composite", "verified", "reported", "prime", "aside", NULL};
const char *const need_names[] = {"",        "test",    "check", "fold", "certify",
                                  "confirm", "referee", "audit", NULL};

/* A unit stays small even if its numbers are written out in full. */
#define BATCH_TEXT_BYTES (256 << 10)

/* Rows looked at past the last one that fitted a worker's memory. Sizes rise with n, nearly. */
#define MISFITS 64

int64_t store_number_by_key(store_t *store, const number_key_t *key)
{
    return sql_get_int(store,
                       SQL("SELECT id FROM number WHERE key = ?1", sql_blob(key, sizeof *key)));
}

int64_t store_add_number(store_t *store, const number_key_t *key, const char *expression,
                         uint64_t digits, double cost)
{
    return sql_insert(store, SQL("INSERT OR IGNORE INTO number (key, expression, digits, cost) "
                                 "VALUES (?1, ?2, ?3, ?4)",
                                 sql_blob(key, sizeof *key), expression, digits, cost));
}

bool store_number(store_t *store, int64_t id, number_row_t *number)
{
    row_t *row = sql_query(store, SQL("SELECT digits, cost, state, need, tested_by, "
                                      "coalesce(lease_id, ?2), failures, failed_by, disputed, "
                                      "factor IS NOT NULL, res64 FROM number WHERE id = ?1",
                                      id, LEASE_NONE));
    if (!sql_next(row))
        return false;
    *number = (number_row_t){.id = id,
                             .digits = (uint64_t)sql_int(row, 0),
                             .cost = sql_real(row, 1),
                             .state = (number_state_t)sql_choice(row, 2, number_state_names),
                             .need = (need_t)sql_choice(row, 3, need_names),
                             .tested_by = sql_int(row, 4),
                             .lease_id = sql_int(row, 5),
                             .failures = sql_int(row, 6),
                             .failed_by = sql_int(row, 7),
                             .disputed = sql_int(row, 8),
                             .has_factor = sql_int(row, 9)};
    sql_copy(row, 10, number->res64, sizeof number->res64);
    sql_done(row);
    return true;
}

void store_save_number(store_t *store, const number_row_t *number)
{
    sql_run(store, SQL("UPDATE number SET state = ?2, need = nullif(?3, ''), tested_by = ?4, "
                       "lease_id = nullif(?5, ?6), failures = ?7, failed_by = ?8, disputed = ?9, "
                       "res64 = nullif(?10, '') WHERE id = ?1",
                       number->id, number_state_names[number->state], need_names[number->need],
                       number->tested_by, number->lease_id, LEASE_NONE, number->failures,
                       number->failed_by, number->disputed, number->res64));
}

char *store_expression(store_t *store, int64_t number_id)
{
    return sql_get_text(store, SQL("SELECT expression FROM number WHERE id = ?1", number_id));
}

bool store_set_factor(store_t *store, int64_t number_id, const char *factor)
{
    return sql_run(store, SQL("UPDATE number SET factor = ?2 WHERE id = ?1 AND factor IS NULL",
                              number_id, factor));
}

verify_t store_number_verify(store_t *store, int64_t number_id)
{
    return (verify_t)sql_get_int(
        store, SQL("SELECT max(CASE verify WHEN 'none' THEN ?2 WHEN 'double' THEN ?3 ELSE ?4 END) "
                   "FROM membership JOIN range ON id = range_id WHERE number_id = ?1",
                   number_id, VERIFY_NONE, VERIFY_DOUBLE, VERIFY_PROOF));
}

void store_add_candidate(store_t *store, const place_t *place, int64_t number_id)
{
    sql_run(store, SQL("INSERT INTO candidate SELECT ?1, ?2, ?3, id, ?4, state, "
                       "iif(lease_id IS NULL, need, NULL), tested_by FROM number WHERE id = ?5",
                       place->range_id, place->n, place->d_index, place->tile_id, number_id));
}

int64_t store_number_at(store_t *store, const place_t *place)
{
    return sql_get_int(store, SQL("SELECT number_id FROM candidate "
                                  "WHERE range_id = ?1 AND n = ?2 AND d_index = ?3",
                                  place->range_id, place->n, place->d_index));
}

static bool in_batch(const batch_t *batch, int64_t id)
{
    for (size_t i = 0; i < batch->count; i++)
        if (batch->numbers[i].id == id)
            return true;
    return false;
}

/* Takes from the part of the queue whose `tested_by` is in lo..hi. */
static void peek_part(store_t *store, const batch_query_t *query, int64_t lo, int64_t hi,
                      batch_t *batch)
{
    row_t *row = sql_query(
        store, SQL("SELECT id, digits, cost, n, failures, length(expression), CASE ?2 "
                   "WHEN 'check' THEN EXISTS (SELECT 1 FROM result r WHERE r.number_id = x.id "
                   "AND participant_id = ?5 AND r.state <> 'void') "
                   "WHEN 'certify' THEN EXISTS (SELECT 1 FROM proof p JOIN failed_certificate "
                   "ON proof_id = p.id WHERE p.number_id = x.id AND participant_id = ?5) END "
                   "FROM candidate c CROSS JOIN number x ON id = number_id "
                   "WHERE range_id = ?1 AND queue = ?2 AND c.tested_by BETWEEN ?3 AND ?4 "
                   "ORDER BY c.tested_by, n",
                   query->range_id, need_names[query->need], lo, hi, query->participant_id));
    int64_t bytes = 0, misfits = 0;
    while (batch->count < query->most && misfits < MISFITS && sql_next(row)) {
        int64_t id = sql_int(row, 0);
        uint64_t digits = (uint64_t)sql_int(row, 1), n = (uint64_t)sql_int(row, 3);
        double cost = sql_real(row, 2);
        bool alone = sql_int(row, 4) >= query->alone_from;
        bool too_large = query->max_digits && digits > query->max_digits;
        misfits += too_large;
        if (too_large || sql_int(row, 6) || in_batch(batch, id))
            continue;
        bytes += sql_int(row, 5);
        bool full = alone || batch->cost + cost > query->budget || bytes > BATCH_TEXT_BYTES;
        if (n >= query->n_limit || (full && batch->count > 0))
            break;
        batch->numbers[batch->count].id = id;
        batch->numbers[batch->count++].digits = digits;
        batch->cost += cost;
        batch->last_n = n;
        if (full)
            break;
    }
    sql_done(row);
}

/* The index is ordered by who tested a number, so a lone volunteer's own results, however many, are
 * stepped over at once. */
bool store_peek_batch(store_t *store, const batch_query_t *query, batch_t *batch)
{
    batch->count = 0;
    batch->cost = 0;
    peek_part(store, query, 0, query->participant_id - 1, batch);
    if (batch->count == 0)
        peek_part(store, query, query->participant_id + 1, INT64_MAX, batch);
    return batch->count > 0;
}

unsigned store_queues(store_t *store, int64_t range_id)
{
    unsigned queues = 0;
    char after[16] = "";
    for (;;) {
        row_t *row = sql_query(store, SQL("SELECT queue FROM candidate WHERE range_id = ?1 "
                                          "AND queue > ?2 ORDER BY queue",
                                          range_id, after));
        if (!sql_next(row))
            return queues;
        queues |= 1U << sql_choice(row, 0, need_names);
        sql_copy(row, 0, after, sizeof after);
        sql_done(row);
    }
}

bool store_take_number(store_t *store, int64_t number_id, need_t need, int64_t lease_id)
{
    return sql_run(store, SQL("UPDATE number SET lease_id = ?3, "
                              "state = iif(state = 'waiting', 'testing', state) "
                              "WHERE id = ?1 AND need = ?2 AND lease_id IS NULL",
                              number_id, need_names[need], lease_id));
}

#define OWN_NEEDS "need IN ('fold', 'confirm', 'referee')"

int64_t store_next_own(store_t *store, need_t need, uint64_t max_digits)
{
    return sql_get_int(store, SQL("SELECT id FROM number WHERE " OWN_NEEDS " AND need = ?1 "
                                  "AND lease_id IS NULL AND digits <= ?2 ORDER BY digits",
                                  need_names[need], max_digits));
}

void store_release_own(store_t *store)
{
    /* Looking first spares an idle coordinator a write. */
    int64_t id;
    while (
        (id = sql_get_int(store, SQL("SELECT id FROM number WHERE " OWN_NEEDS " AND lease_id = ?1",
                                     LEASE_COORDINATOR))))
        sql_run(store, SQL("UPDATE number SET lease_id = NULL WHERE id = ?1", id));
}
