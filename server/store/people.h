/* Workers, volunteers and their secrets. Secrets are only ever stored as hashes. */
#pragma once

#include "common/protocol/protocol.h"
#include "server/store/store.h"

typedef struct {
    uint8_t bytes[32];
} secret_hash_t;

/* For tokens, keys and invitations alike. They are random, so a fast hash will do. */
secret_hash_t store_hash_secret(const char *secret);

/* As a value for SQL(). Comparing hashes in variable time tells nothing about a secret. */
#define HASH_OF(secret)                                                                            \
    sql_blob((secret_hash_t[]){store_hash_secret(secret)}, sizeof(secret_hash_t))

/* Whether this is the name that workers are welcomed with. */
bool store_is_named(store_t *store, const char *name);

bool store_has_operator(store_t *store);
bool store_is_operator(store_t *store, const char *token);
void store_set_operator(store_t *store, const char *token);

typedef struct {
    int64_t id, volunteer_id, team_id;
    bool trusted, revoked, caught;
    int64_t standing; /* its volunteer's */
    int64_t strikes;
    double speed, benched_until, credit;
} worker_t;

/* False if there is none. */
bool store_worker_by_token(store_t *store, const char *token, worker_t *worker);
bool store_worker(store_t *store, int64_t id, worker_t *worker);

typedef enum {
    REGISTRATION_OPEN,
    REGISTRATION_INVITATION,
    REGISTRATION_CLOSED,
} registration_mode_t;

extern const char *const registration_mode_names[];

registration_mode_t store_registration(store_t *store);
void store_set_registration(store_t *store, registration_mode_t mode);

/* Uses up an invitation. False if there is no such one left. */
bool store_redeem_invitation(store_t *store, const char *code);

/* These give 0 if there is none. */
int64_t store_volunteer_by_key(store_t *store, const char *key);
int64_t store_add_volunteer(store_t *store, const char *key, const char *name);
int64_t store_add_worker(store_t *store, int64_t volunteer_id, const char *token);

/* Sets the worker's name, and its volunteer's name and team as far as the operator allows. NULL
 * leaves one as it is, and the team "" is none. */
void store_set_labels(store_t *store, const worker_t *worker, const char *name,
                      bool rename_volunteer, const char *team);

/* Fills all but `protocol`, with texts for message_clear to free. */
void store_welcome(store_t *store, int64_t worker_id, welcome_t *welcome);

bool store_version_blocked(store_t *store, const char *version);

/* Notes that the worker is there. If it has asked for work, `request` says what it can do. */
void store_worker_seen(store_t *store, int64_t worker_id, const lease_request_t *request);

/* Writes back its speed, strikes and benched_until. */
void store_save_worker(store_t *store, const worker_t *worker);

/* For accepted work, which raises the volunteer's standing too. Negative to take it back. */
void store_add_credit(store_t *store, int64_t volunteer_id, double credit, int64_t tests,
                      int64_t factors);

void store_halve_standing(store_t *store, int64_t volunteer_id);

/* Who has been heard from in the last `seconds`. */
typedef struct {
    int64_t threads;
    int64_t volunteers;
    int64_t counted; /* workers that were looked at, some of which have only registered */
} workforce_t;
workforce_t store_census(store_t *store, int64_t seconds);
