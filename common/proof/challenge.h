/* The challenges of a proof. Each is a hash of the whole statement and of all that was sent before
 * it, so the maker must commit to a value before learning what it will be raised to. */
#pragma once

#include "common/proof/proof.h"

#define CHALLENGE_BITS 64

typedef struct {
    uint8_t hash[32];
} transcript_t;

/* Takes in N, the salt, the depth and the residue. */
void transcript_begin(transcript_t *transcript, const proof_t *proof, const mpz_t n, uint64_t salt);

/* Takes in the next middle, and gives an odd challenge of exactly CHALLENGE_BITS bits. */
void transcript_challenge(transcript_t *transcript, mpz_t challenge, const mpz_t middle);
