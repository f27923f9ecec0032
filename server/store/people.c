#include "server/store/people.h"

#include "server/store/sql.h"

#include <sodium.h>
#include <string.h>

const char *const registration_mode_names[] = {"open", "invitation", "closed", NULL};

secret_hash_t store_hash_secret(const char *secret)
{
    secret_hash_t hash;
    crypto_generichash(hash.bytes, sizeof hash.bytes, (const uint8_t *)secret, strlen(secret), NULL,
                       0);
    return hash;
}

bool store_is_named(store_t *store, const char *name)
{
    return sql_get_int(store, SQL("SELECT name = ?1 FROM coordinator", name));
}

bool store_has_operator(store_t *store)
{
    return sql_get_int(store, SQL("SELECT token_hash IS NOT NULL FROM coordinator"));
}

bool store_is_operator(store_t *store, const char *token)
{
    return sql_get_int(store, SQL("SELECT token_hash IS ?1 FROM coordinator", HASH_OF(token)));
}

void store_set_operator(store_t *store, const char *token)
{
    sql_run(store, SQL("UPDATE coordinator SET token_hash = ?1", HASH_OF(token)));
}

#define SELECT_WORKER                                                                              \
    "SELECT w.id, p.id, p.team_id, trusted, revoked, caught IS NOT NULL, standing, strikes, "      \
    "speed, benched_until, credit FROM worker w JOIN participant p ON p.id = w.participant_id "

static bool read_worker(row_t *row, worker_t *worker)
{
    if (!sql_next(row))
        return false;
    *worker = (worker_t){
        .id = sql_int(row, 0),
        .volunteer_id = sql_int(row, 1),
        .team_id = sql_int(row, 2),
        .trusted = sql_int(row, 3),
        .revoked = sql_int(row, 4),
        .caught = sql_int(row, 5),
        .standing = sql_int(row, 6),
        .strikes = sql_int(row, 7),
        .speed = sql_real(row, 8),
        .benched_until = sql_real(row, 9),
        .credit = sql_real(row, 10),
    };
    sql_done(row);
    return true;
}

bool store_worker_by_token(store_t *store, const char *token, worker_t *worker)
{
    return read_worker(sql_query(store, SQL(SELECT_WORKER "WHERE token_hash = ?1", HASH_OF(token))),
                       worker);
}

bool store_worker(store_t *store, int64_t id, worker_t *worker)
{
    return read_worker(sql_query(store, SQL(SELECT_WORKER "WHERE w.id = ?1", id)), worker);
}

registration_mode_t store_registration(store_t *store)
{
    row_t *row = sql_query(store, SQL("SELECT registration FROM coordinator"));
    int mode = sql_next(row) ? sql_choice(row, 0, registration_mode_names) : REGISTRATION_CLOSED;
    sql_done(row);
    return (registration_mode_t)mode;
}

void store_set_registration(store_t *store, registration_mode_t mode)
{
    sql_run(store, SQL("UPDATE coordinator SET registration = ?1", registration_mode_names[mode]));
}

bool store_redeem_invitation(store_t *store, const char *code)
{
    return sql_run(store, SQL("UPDATE invitation SET uses_left = uses_left - 1 "
                              "WHERE code_hash = ?1 AND uses_left > 0",
                              HASH_OF(code)));
}

int64_t store_volunteer_by_key(store_t *store, const char *key)
{
    return sql_get_int(store, SQL("SELECT id FROM participant WHERE key_hash = ?1", HASH_OF(key)));
}

int64_t store_add_volunteer(store_t *store, const char *key, const char *name)
{
    return sql_insert(
        store, SQL("INSERT INTO participant (key_hash, name) VALUES (?1, ?2)", HASH_OF(key), name));
}

int64_t store_add_worker(store_t *store, int64_t volunteer_id, const char *token)
{
    return sql_insert(store, SQL("INSERT INTO worker (participant_id, token_hash, name) "
                                 "SELECT id, ?2, name FROM participant WHERE id = ?1",
                                 volunteer_id, HASH_OF(token)));
}

void store_set_labels(store_t *store, const worker_t *worker, const char *name,
                      bool rename_volunteer, const char *team)
{
    int64_t volunteer = worker->volunteer_id;
    if (sql_get_int(store, SQL("SELECT name_locked FROM participant WHERE id = ?1", volunteer)))
        return;
    if (name)
        sql_run(store, SQL("UPDATE worker SET name = ?2 WHERE id = ?1", worker->id, name));
    if (name && rename_volunteer)
        sql_run(store, SQL("UPDATE participant SET name = ?2 WHERE id = ?1", volunteer, name));
    if (!team)
        return;
    int64_t team_id = sql_get_int(store, SQL("SELECT id FROM team WHERE name = ?1 UNION ALL "
                                             "SELECT team_id FROM team_alias WHERE name = ?1",
                                             team));
    if (*team && !team_id)
        team_id = sql_insert(store, SQL("INSERT INTO team (name) VALUES (?1)", team));
    sql_run(store,
            SQL("UPDATE participant SET team_id = ?2 WHERE id = ?1", volunteer, sql_id(team_id)));
}

void store_welcome(store_t *store, int64_t worker_id, welcome_t *welcome)
{
    row_t *row = sql_query(store, SQL("SELECT c.name, p.id, p.name, t.name, w.trusted "
                                      "FROM coordinator c, worker w "
                                      "JOIN participant p ON p.id = w.participant_id "
                                      "LEFT JOIN team t ON t.id = p.team_id WHERE w.id = ?1",
                                      worker_id));
    while (sql_next(row)) {
        welcome->coordinator = sql_dup(row, 0);
        welcome->worker = worker_id;
        welcome->participant = sql_int(row, 1);
        welcome->name = sql_dup(row, 2);
        welcome->team = sql_dup(row, 3);
        welcome->trusted = sql_int(row, 4);
    }
}

bool store_version_blocked(store_t *store, const char *version)
{
    return sql_get_int(store, SQL("SELECT 1 FROM blocked_version WHERE version = ?1", version));
}

void store_worker_seen(store_t *store, int64_t worker_id, const lease_request_t *request)
{
    /* Once a minute is enough, and spares most requests a write. */
    sql_run(store, SQL("UPDATE worker SET seen_at = unixepoch() "
                       "WHERE id = ?1 AND abs(unixepoch() - seen_at) >= 60",
                       worker_id));
    if (request)
        sql_run(store, SQL("UPDATE worker SET (version, threads, max_digits, skill) = (?2, max(?3, "
                           "1), ?4, ?5) "
                           "WHERE id = ?1 AND (version, threads, max_digits, skill) <> (?2, "
                           "max(?3, 1), ?4, ?5)",
                           worker_id, request->version, request->threads, request->max_digits,
                           protocol_knows_formulas(request)));
}

void store_save_worker(store_t *store, const worker_t *worker)
{
    sql_run(store, SQL("UPDATE worker SET speed = ?2, strikes = ?3, benched_until = ?4 "
                       "WHERE id = ?1",
                       worker->id, worker->speed, worker->strikes, worker->benched_until));
}

void store_add_credit(store_t *store, int64_t volunteer_id, double credit, int64_t tests,
                      int64_t factors)
{
    sql_run(store, SQL("UPDATE participant SET credit = max(credit + ?2, 0), tests = tests + ?3, "
                       "factors = factors + ?4, standing = max(standing + ?3 + (?4 > 0), 0) "
                       "WHERE id = ?1",
                       volunteer_id, credit, tests, factors));
}

void store_halve_standing(store_t *store, int64_t volunteer_id)
{
    sql_run(store,
            SQL("UPDATE participant SET standing = standing / 2 WHERE id = ?1", volunteer_id));
}

workforce_t store_census(store_t *store, int64_t seconds)
{
    workforce_t census = {0};
    row_t *row =
        sql_query(store, SQL("SELECT sum(threads) FILTER (WHERE works), "
                             "count(DISTINCT participant_id) FILTER (WHERE works), count(*) "
                             "FROM (SELECT threads, participant_id, NOT revoked AND version <> '' "
                             "AS works FROM worker WHERE seen_at > unixepoch() - ?1)",
                             seconds));
    while (sql_next(row))
        census = (workforce_t){sql_int(row, 0), sql_int(row, 1), sql_int(row, 2)};
    return census;
}
