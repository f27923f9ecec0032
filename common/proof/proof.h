/* Residue proofs: that a Fermat test was computed rightly. Checking one costs little of the test.
 *
 *     worker        proof_test -> proof_encode
 *     coordinator   proof_decode -> proof_check                        (a small claim), or
 *                   proof_decode -> proof_blind, keeping the answer   (a large one)
 *     any worker    blinded_decode -> blinded_compute -> the answer
 *
 * This is Pietrzak's halving proof (ePrint 2018/627), for any exponent as in Li and Gallot
 * (arXiv:2209.15623). Everything but the coding is slow: keep it off an event loop. Throughout,
 * `sparse` is as for mod_new(), and `salt` is a number that the maker and the checker agree on. A
 * proof fails under any other salt, so it is of no use to someone who steals it. */
#pragma once

#include "common/primality/task.h"

#define PROOF_MAX_DEPTH 10

typedef struct {
    int depth;     /* 1 to PROOF_MAX_DEPTH: the claim left to check is 2^depth times shorter */
    mpz_t residue; /* 3^(N-1) mod N */
    mpz_t middles[PROOF_MAX_DEPTH];
} proof_t;

void proof_init(proof_t *proof);
void proof_clear(proof_t *proof);

/* The depth that balances making and checking, for a number of any size. */
int proof_depth(uint64_t digits);

/* Runs the Fermat test to base 3 and makes the proof of its residue. It fails as fermat_test()
 * does, and leaves checkpoints to discard in the same way. */
bool proof_test(proof_t *proof, const mpz_t n, const sparse_t *sparse, int depth, uint64_t salt,
                const task_t *task, err_t *err);

typedef enum {
    PROOF_VALID,
    PROOF_INVALID, /* no honest, working machine sends this */
    /* The residue is a root of unity of small order, which is how a prime is disguised. A few
     * composites such as 3^(2n)+3^n+1 give one honestly: test again before blaming anyone. */
    PROOF_ROOT_OF_UNITY,
} proof_verdict_t;

/* The whole check, in about 2^-depth of the test's time. Fails only when stopped. */
bool proof_check(proof_verdict_t *verdict, const proof_t *proof, const mpz_t n,
                 const sparse_t *sparse, uint64_t salt, const task_t *task, err_t *err);

/* What folding a proof leaves, disguised so that another worker can be asked to compute it:
 * start^(2^length) * base^exponent mod N. docs/proofs.md says who could skip that work. */
typedef struct {
    mpz_t start;
    mpz_t base;
    mpz_t exponent;
    uint64_t length;
} blinded_claim_t;

void blinded_init(blinded_claim_t *blinded);
void blinded_clear(blinded_claim_t *blinded);

/* A hash of a blinded claim's value, as 64 lower-case hex digits. */
typedef struct {
    char hex[65];
} claim_answer_t;

/* The answer that stands for `value`, which is in [0, N). */
void claim_answer(claim_answer_t *answer, const mpz_t value);

/* The quick part of the check. PROOF_VALID here means that the proof is valid if computing
 * `blinded` gives `answer`, which must stay secret. Each call blinds afresh. Fails only when
 * stopped. */
bool proof_blind(proof_verdict_t *verdict, blinded_claim_t *blinded, claim_answer_t *answer,
                 const proof_t *proof, const mpz_t n, const sparse_t *sparse, uint64_t salt,
                 const task_t *task, err_t *err);

/* Refuses, with ERR_INPUT, a claim that no proof for N leads to, so N's size bounds the work. It
 * runs under the error check, and fails and leaves checkpoints as fermat_test() does. */
bool blinded_compute(claim_answer_t *answer, const blinded_claim_t *blinded, const mpz_t n,
                     const sparse_t *sparse, const task_t *task, err_t *err);

/* The most bytes that an encoded proof of this depth, or any blinded claim, can take. */
size_t proof_size_limit(uint64_t digits, int depth);

/* Versioned bytes, which the caller frees. */
uint8_t *proof_encode(const proof_t *proof, size_t *size);
uint8_t *blinded_encode(const blinded_claim_t *blinded, size_t *size);

/* These accept any bytes, in linear time, into an initialised struct. They fail with ERR_INPUT. */
bool proof_decode(proof_t *proof, const uint8_t *data, size_t size, err_t *err);
bool blinded_decode(blinded_claim_t *blinded, const uint8_t *data, size_t size, err_t *err);
