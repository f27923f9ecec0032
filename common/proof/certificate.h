/* A certificate is what is left of a proof once it is folded and blinded: the task of computing
 * start^(2^length) * base^exponent mod N. The expected answer is not sent with it;
 * docs/proofs.md says who could work it out. */
#pragma once

#include "common/primality/task.h"

typedef struct {
    mpz_t start;
    mpz_t base;
    mpz_t exponent;
    uint64_t length;
} certificate_t;

/* A hash of the value, as 64 lower-case hex digits. */
typedef struct {
    char hex[65];
} certificate_answer_t;

void certificate_init(certificate_t *certificate);
void certificate_clear(certificate_t *certificate);

/* Refuses, with ERR_INPUT, a certificate that no proof for N leads to, so the work is bounded by
 * N's size. It runs under the error check, and fails and leaves checkpoints as fermat_test() does.
 */
bool certificate_compute(certificate_answer_t *answer, const certificate_t *certificate,
                         const mpz_t n, const sparse_t *sparse, const task_t *task, err_t *err);

/* The answer that stands for `value`, which is in [0, N). */
void certificate_answer(certificate_answer_t *answer, const mpz_t value);

/* Versioned bytes, which the caller frees. */
uint8_t *certificate_encode(const certificate_t *certificate, size_t *size);

/* Accepts any bytes, in linear time. `certificate` is initialised. Fails with ERR_INPUT. */
bool certificate_decode(certificate_t *certificate, const uint8_t *data, size_t size, err_t *err);
