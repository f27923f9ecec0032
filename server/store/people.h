/* Workers, participants and their secrets. Secrets are only ever stored as hashes. */
#pragma once

#include "common/protocol/protocol.h"
#include "server/store/store.h"

typedef struct {
    uint8_t bytes[32];
} secret_hash_t;

/* For tokens, keys and invitations alike. They are random, so a fast hash will do. */
secret_hash_t store_hash_secret(const char *secret);

bool store_has_operator(store_t *store);
bool store_is_operator(store_t *store, const char *token);
void store_set_operator(store_t *store, const char *token);

typedef struct {
    int64_t id, participant_id, team_id;
    bool trusted, revoked, caught;
    int64_t standing; /* its participant's */
    int64_t strikes;
    double speed, benched_until, credit;
} worker_t;

/* False if there is none. */
bool store_worker_by_token(store_t *store, const char *token, worker_t *worker);
bool store_worker(store_t *store, int64_t id, worker_t *worker);
