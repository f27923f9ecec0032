#include "server/store/numbers.h"

#include "common/primality/fermat.h"
#include "server/store/sql.h"

#include <string.h>

/* About 20 ms. */
#define MOST_NAMES_COMPARED 20000

const char *const number_state_names[] = {
    "waiting", "testing", "factored", "composite", "verified", "reported", "prime", "aside", NULL};
const char *const need_names[] = {"",        "test",    "check", "fold", "certify",
                                  "confirm", "referee", "audit", NULL};

int64_t store_number_by_key(store_t *store, const number_key_t *key)
{
    return sql_get_int(store,
                       SQL("SELECT id FROM number WHERE key = ?1", sql_blob(key, sizeof *key)));
}

int64_t store_number_by_name(store_t *store, const char *expression, const number_key_t *from,
                             const number_key_t *to)
{
    return sql_get_int(store, SQL("SELECT id FROM (SELECT id, expression FROM number "
                                  "WHERE key >= ?2 AND key < ?3 LIMIT ?4) WHERE expression = ?1",
                                  expression, sql_blob(from, sizeof *from),
                                  sql_blob(to, sizeof *to), MOST_NAMES_COMPARED));
}

static skill_t skill_to_test(const new_number_t *entry)
{
    const char *text = entry->expression;
    bool is_plain = text[strspn(text, "0123456789+-*/^()Rr")] == '\0';
    return is_plain && !entry->has_new_form && entry->fermat_base == FERMAT_BASE ? SKILL_RELEASED
                                                                                 : SKILL_FORMULAS;
}

int64_t store_add_number(store_t *store, const new_number_t *entry)
{
    skill_t skill = skill_to_test(entry);
    int64_t id = sql_insert(
        store, SQL("INSERT OR IGNORE INTO number (key, expression, digits, cost, fermat_base, "
                   "skill) VALUES (?1, ?2, ?3, ?4, ?5, ?6)",
                   sql_blob(&entry->key, sizeof entry->key), entry->expression, entry->digits,
                   entry->cost, entry->fermat_base, skill));
    if (!id && skill == SKILL_RELEASED)
        sql_run(store,
                SQL("UPDATE number SET skill = ?3, plain_expression = nullif(?2, expression) "
                    "WHERE key = ?1 AND skill > ?3 AND fermat_base = ?4",
                    sql_blob(&entry->key, sizeof entry->key), entry->expression, skill,
                    entry->fermat_base));
    return id;
}

bool store_number(store_t *store, int64_t id, number_row_t *number)
{
    row_t *row = sql_query(store, SQL("SELECT digits, cost, state, need, tested_by, "
                                      "coalesce(lease_id, ?2), failures, failed_by, disputed, "
                                      "factor IS NOT NULL, res64, exposed_to, "
                                      "picked_for_audit IS NOT NULL, picked_for_audit, "
                                      "fermat_base, skill, confirm_skill "
                                      "FROM number WHERE id = ?1",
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
                             .has_factor = sql_int(row, 9),
                             .exposed_to = sql_int(row, 11),
                             .has_lot = sql_int(row, 12),
                             .picked_for_audit = sql_int(row, 13),
                             .fermat_base = sql_int(row, 14),
                             .skill = (skill_t)sql_int(row, 15),
                             .confirm_skill = (skill_t)sql_int(row, 16)};
    sql_copy(row, 10, number->res64, sizeof number->res64);
    sql_done(row);
    return true;
}

void store_save_number(store_t *store, const number_row_t *number)
{
    sql_run(store, SQL("UPDATE number SET state = ?2, need = nullif(?3, ''), tested_by = ?4, "
                       "lease_id = nullif(?5, ?6), failures = ?7, failed_by = ?8, disputed = ?9, "
                       "res64 = nullif(?10, ''), picked_for_audit = iif(?11, ?12, NULL), "
                       "confirm_skill = ?13, exposed_to = iif(res64 <> ?10, "
                       "coalesce((SELECT max(id) FROM lease), 0), exposed_to) WHERE id = ?1",
                       number->id, number_state_names[number->state], need_names[number->need],
                       number->tested_by, number->lease_id, LEASE_NONE, number->failures,
                       number->failed_by, number->disputed, number->res64, number->has_lot,
                       number->picked_for_audit, number->confirm_skill));
}

char *store_expression(store_t *store, int64_t number_id)
{
    return sql_get_text(store, SQL("SELECT expression FROM number WHERE id = ?1", number_id));
}

char *store_expression_for(store_t *store, int64_t number_id, skill_t skill)
{
    return sql_get_text(store, SQL("SELECT coalesce(iif(?2, plain_expression, NULL), expression) "
                                   "FROM number WHERE id = ?1",
                                   number_id, skill == SKILL_RELEASED));
}

int64_t store_fermat_base(store_t *store, int64_t number_id)
{
    return sql_get_int(store, SQL("SELECT fermat_base FROM number WHERE id = ?1", number_id));
}

skill_t store_lease_skill(store_t *store, int64_t lease_id)
{
    return (skill_t)sql_get_int(store,
                                SQL("SELECT max(max(skill, confirm_skill)) FROM lease_item i "
                                    "JOIN number ON id = number_id WHERE i.lease_id = ?1",
                                    lease_id));
}

bool store_set_factor(store_t *store, int64_t number_id, const char *factor)
{
    return sql_run(store, SQL("UPDATE number SET factor = ?2 WHERE id = ?1 AND factor IS NULL",
                              number_id, factor));
}

int64_t store_checking_range(store_t *store, int64_t number_id, int64_t range_id)
{
    return sql_get_int(store, SQL("SELECT id FROM membership JOIN range ON id = range_id "
                                  "WHERE number_id = ?1 AND verify <> 'none' "
                                  "AND state NOT IN ('cancelled', 'loading') ORDER BY id <> ?2",
                                  number_id, range_id));
}

verify_t store_number_verify(store_t *store, int64_t number_id)
{
    int strictest[2] = {-1, -1}; /* among the ranges that are not cancelled, and those that are */
    row_t *row = sql_query(store, SQL("SELECT verify, state = 'cancelled' FROM membership "
                                      "JOIN range ON id = range_id "
                                      "WHERE number_id = ?1 AND state <> 'loading'",
                                      number_id));
    while (sql_next(row)) {
        int *most = &strictest[sql_int(row, 1)], verify = sql_choice(row, 0, verify_names);
        *most = verify > *most ? verify : *most;
    }
    int verify = strictest[0] >= 0 ? strictest[0] : strictest[1];
    return verify >= 0 ? (verify_t)verify : VERIFY_PROOF;
}

void store_add_candidate(store_t *store, const place_t *place, int64_t number_id)
{
    sql_run(store, SQL("INSERT INTO candidate SELECT ?1, ?2, ?3, id, ?4, state, "
                       "iif(lease_id IS NULL, need, NULL), tested_by, "
                       "iif(need IS NULL, NULL, digits), NULL, max(skill, confirm_skill) "
                       "FROM number WHERE id = ?5",
                       place->range_id, place->n, place->d_index, place->tile_id, number_id));
}

int64_t store_number_at(store_t *store, const place_t *place)
{
    return sql_get_int(store, SQL("SELECT number_id FROM candidate "
                                  "WHERE range_id = ?1 AND n = ?2 AND d_index = ?3",
                                  place->range_id, place->n, place->d_index));
}

bool store_lacks_factor(store_t *store, const place_t *place)
{
    return sql_get_int(store, SQL("SELECT state <> 'factored' FROM candidate "
                                  "WHERE range_id = ?1 AND n = ?2 AND d_index = ?3",
                                  place->range_id, place->n, place->d_index));
}

bool store_take_number(store_t *store, int64_t number_id, need_t need, int64_t lease_id)
{
    return sql_run(store, SQL("UPDATE number SET lease_id = ?3, "
                              "state = iif(state = 'waiting', 'testing', state) "
                              "WHERE id = ?1 AND need = ?2 AND lease_id IS NULL",
                              number_id, need_names[need], lease_id));
}

#define VERIFIER_NEEDS "(need = 'fold' OR need = 'confirm' OR need = 'referee')"

int64_t store_next_for_verifier(store_t *store, need_t need, uint64_t max_digits)
{
    return sql_get_int(store, SQL("SELECT id FROM number WHERE " VERIFIER_NEEDS " AND need = ?1 "
                                  "AND lease_id IS NULL AND digits <= ?2 ORDER BY digits",
                                  need_names[need], max_digits));
}

void store_release_from_verifier(store_t *store)
{
    /* Looking first spares an idle coordinator a write. */
    int64_t id;
    while ((id = sql_get_int(store,
                             SQL("SELECT id FROM number WHERE " VERIFIER_NEEDS " AND lease_id = ?1",
                                 LEASE_COORDINATOR))))
        sql_run(store, SQL("UPDATE number SET lease_id = NULL WHERE id = ?1", id));
}
