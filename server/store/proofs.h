/* Proofs of exponentiation, from their arrival until they are judged. */
#pragma once

#include "server/store/store.h"

#include <stddef.h>

typedef struct {
    int64_t id, result_id;
    char expected[129]; /* "" until it is folded */
    double cost;        /* of its claim */
    int64_t failed_claims;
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

/* Deletes the number's proofs whose results are no longer pending and, if `unreported_too`, those
 * whose results have not come. */
void store_drop_idle_proofs(store_t *store, int64_t number_id, bool unreported_too);

void store_add_failed_claim(store_t *store, int64_t proof_id, int64_t volunteer_id,
                            int64_t lease_id, const char *answer);

/* The volunteers, at most `most`, whose answers to the claim were not this one. */
size_t store_wrong_answerers(store_t *store, int64_t proof_id, const char *answer, int64_t *ids,
                             size_t most);
