#include "common/proof/challenge.h"

#include "common/base/pack.h"

#include <sodium.h>
#include <stdlib.h>

static const char domain[] = "curio proof 1: 3^(N-1) mod N";

static void absorb(transcript_t *transcript, pack_t *bytes)
{
    crypto_generichash(transcript->hash, sizeof transcript->hash, bytes->data, bytes->size, NULL,
                       0);
    free(bytes->data);
}

void transcript_begin(transcript_t *transcript, const proof_t *proof, const mpz_t n, uint64_t salt)
{
    pack_t bytes = {0};
    pack_bytes(&bytes, domain, sizeof domain);
    pack_mpz(&bytes, n);
    pack_u64(&bytes, salt);
    pack_u64(&bytes, (uint64_t)proof->depth);
    pack_mpz(&bytes, proof->residue);
    absorb(transcript, &bytes);
}

void transcript_challenge(transcript_t *transcript, mpz_t challenge, const mpz_t middle)
{
    pack_t bytes = {0};
    pack_bytes(&bytes, transcript->hash, sizeof transcript->hash);
    pack_mpz(&bytes, middle);
    absorb(transcript, &bytes);
    mpz_import(challenge, CHALLENGE_BITS / 8, 1, 1, 0, 0, transcript->hash);
    mpz_setbit(challenge, CHALLENGE_BITS - 1);
    mpz_setbit(challenge, 0);
}
