/* What has been said of numbers: results, proofs, recalls, primes, and events for the operator. */
#pragma once

#include "server/store/numbers.h"

typedef enum {
    ORIGIN_TEST,
    ORIGIN_CONFIRM,
    ORIGIN_IMPORT,
} origin_t;

typedef enum {
    RESULT_PENDING,
    RESULT_ACCEPTED,
    RESULT_WRONG,
    RESULT_VOID,
} result_state_t;

/* Where a result comes from. The ids are 0 for the coordinator, and for an import. */
typedef struct {
    int64_t lease_id, worker_id, participant_id;
    origin_t origin;
    bool trusted, proved;
    const char *version;
} source_t;

typedef struct {
    int64_t id, number_id, lease_id, participant_id;
    origin_t origin;
    claim_verdict_t verdict;
    result_state_t state;
    bool trusted, proved, suspect;
    char res64[17]; /* "" if it has none */
} result_row_t;

void store_add_result(store_t *store, int64_t number_id, const source_t *source,
                      const unit_result_t *result);

/* Its results that are not void, oldest first. Free the array. */
result_row_t *store_results(store_t *store, int64_t number_id, size_t *count);
bool store_result(store_t *store, int64_t id, result_row_t *result);

/* Writes back its state, and whether it is trusted, proved and suspect. */
void store_save_result(store_t *store, const result_row_t *result);

/* The method of the first claim that a number is prime, or NULL. Free it. */
char *store_prime_method(store_t *store, int64_t number_id);

/* Lists the number as a prime on the strength of `claim`, and of `confirmation` unless that is 0.
 * Returns whether that is news. */
bool store_list_prime(store_t *store, int64_t number_id, int64_t claim, int64_t confirmation);
bool store_unlist_prime(store_t *store, int64_t number_id);

typedef struct {
    int64_t id, result_id;
    char expected[129]; /* "" until it is folded */
    double cost;        /* of its claim */
    int64_t failed_certificates;
} proof_row_t;

void store_add_proof(store_t *store, int64_t number_id, int64_t lease_id, const void *data,
                     size_t size);

/* The number's first proof whose result awaits it. False if there is none. */
bool store_pending_proof(store_t *store, int64_t number_id, proof_row_t *proof);

/* The proof, or once it is folded its claim. Free it. */
uint8_t *store_proof_data(store_t *store, int64_t proof_id, size_t *size);
void store_set_claim(store_t *store, int64_t proof_id, const void *claim, size_t size,
                     const char *expected, double cost);
void store_delete_proof(store_t *store, int64_t proof_id);
void store_delete_proofs(store_t *store, int64_t number_id);

void store_add_failed_certificate(store_t *store, int64_t proof_id, int64_t participant_id,
                                  int64_t lease_id, const char *answer);

/* The participants, at most `most`, whose answers to the claim were not this one. */
size_t store_wrong_certifiers(store_t *store, int64_t proof_id, const char *answer, int64_t *ids,
                              size_t most);

/* The results of one participant, worker or version. */
typedef struct {
    int64_t participant_id, worker_id;
    const char *version;
    bool proved_too; /* even those whose proofs have checked */
} recall_t;

void store_add_recall(store_t *store, const recall_t *recall);
bool store_recall_pending(store_t *store);

/* Moves the oldest recall on, and gives up to `most` results that it withdraws. */
size_t store_recall_some(store_t *store, int64_t *ids, size_t most);

typedef struct {
    const char *kind;
    bool alarm;
    int64_t range_id, number_id, participant_id; /* 0 for none */
} event_t;

void store_add_event(store_t *store, const event_t *event, const char *message);
