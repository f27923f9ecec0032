/* A blinded claim is what is left of a proof once it is folded and blinded: the task of computing
 * start^(2^length) * base^exponent mod N. The expected answer is not sent with it;
 * docs/proofs.md says who could work it out. */
#pragma once

#include "common/primality/task.h"

typedef struct {
    mpz_t start;
    mpz_t base;
    mpz_t exponent;
    uint64_t length;
} blinded_claim_t;

/* A hash of the value, as 64 lower-case hex digits. */
typedef struct {
    char hex[65];
} claim_answer_t;

void blinded_init(blinded_claim_t *blinded);
void blinded_clear(blinded_claim_t *blinded);

/* Refuses, with ERR_INPUT, a blinded claim that no proof for N leads to, so the work is bounded by
 * N's size. It runs under the error check, and fails and leaves checkpoints as fermat_test() does.
 */
bool blinded_compute(claim_answer_t *answer, const blinded_claim_t *blinded, const mpz_t n,
                     const sparse_t *sparse, const task_t *task, err_t *err);

/* The answer that stands for `value`, which is in [0, N). */
void claim_answer(claim_answer_t *answer, const mpz_t value);

/* Versioned bytes, which the caller frees. */
uint8_t *blinded_encode(const blinded_claim_t *blinded, size_t *size);

/* Accepts any bytes, in linear time. `blinded claim` is initialised. Fails with ERR_INPUT. */
bool blinded_decode(blinded_claim_t *blinded, const uint8_t *data, size_t size, err_t *err);
