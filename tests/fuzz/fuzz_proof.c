/* Proofs and blinded claims from strangers, for a prime: no residue but 1 may ever be believed. */
#include "common/proof/proof.h"

#include <stdlib.h>

/* Small, so that the search for the divisors of N - 1 ends at once. */
static const sparse_t prime = {2, 2, {{1, 13}, {-1, 0}}};
static const task_t task;

static void try_proof(const uint8_t *data, size_t size, const mpz_t n)
{
    err_t err;
    proof_t proof;
    proof_verdict_t verdict;
    proof_init(&proof);
    if (proof_decode(&proof, data, size, &err)) {
        if (!proof_check(&verdict, &proof, n, &prime, 0, &task, &err))
            abort();
        if (verdict == PROOF_VALID && mpz_cmp_ui(proof.residue, 1) != 0)
            abort();
    }
    proof_clear(&proof);
}

static void try_certificate(const uint8_t *data, size_t size, const mpz_t n)
{
    err_t err;
    blinded_claim_t blinded;
    claim_answer_t answer;
    blinded_init(&blinded);
    if (blinded_decode(&blinded, data, size, &err) &&
        !blinded_compute(&answer, &blinded, n, &prime, &task, &err) && err.kind != ERR_INPUT)
        abort();
    blinded_clear(&blinded);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    mpz_t n;
    mpz_init(n);
    sparse_value(n, &prime);
    try_proof(data, size, n);
    try_certificate(data, size, n);
    mpz_clear(n);
    return 0;
}
