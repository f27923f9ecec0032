/* Proofs and blinded claims as data: their sizes, and their bytes. */
#include "common/proof/proof.h"

#include "common/base/pack.h"

#include <math.h>
#include <string.h>

/* Making a proof costs 100 to 300 products for each of its 2^depth points, and checking it about
 * bits / 2^depth. They balance where 4^depth is the number of bits divided by this. */
#define BALANCE 80

/* A deeper proof saves a fifth of a percent of the test at most, and doubles the points on disk. */
#define DEEPEST_CHOSEN 8

#define FORMAT_VERSION 1
#define MAGIC_SIZE 8
#define PROOF_MAGIC "CURIOPRF"
#define BLINDED_MAGIC "CURIOCRT"

void proof_init(proof_t *proof)
{
    proof->depth = 0;
    mpz_init(proof->residue);
    for (int i = 0; i < PROOF_MAX_DEPTH; i++)
        mpz_init(proof->middles[i]);
}

void proof_clear(proof_t *proof)
{
    mpz_clear(proof->residue);
    for (int i = 0; i < PROOF_MAX_DEPTH; i++)
        mpz_clear(proof->middles[i]);
}

void blinded_init(blinded_claim_t *blinded)
{
    mpz_inits(blinded->start, blinded->base, blinded->exponent, NULL);
    blinded->length = 0;
}

void blinded_clear(blinded_claim_t *blinded)
{
    mpz_clears(blinded->start, blinded->base, blinded->exponent, NULL);
}

int proof_depth(uint64_t digits)
{
    double depth = log2((double)digits * log2(10) / BALANCE) / 2;
    return (int)fmax(1, fmin(depth, DEEPEST_CHOSEN));
}

size_t proof_size_limit(uint64_t digits, int depth)
{
    /* A digit takes 0.4153 bytes. The slack is for the header, and a claim's long exponent. */
    size_t value = digits * 5 / 12 + 2 * sizeof(uint64_t);
    return (size_t)(depth < 2 ? 3 : depth + 1) * value + 256;
}

static void encode_header(pack_t *bytes, const char *magic)
{
    pack_bytes(bytes, magic, MAGIC_SIZE);
    pack_u64(bytes, FORMAT_VERSION);
}

static bool decode_header(unpack_t *bytes, const char *magic, const char *what, err_t *err)
{
    const uint8_t *found = unpack_bytes(bytes, MAGIC_SIZE);
    if (!found || memcmp(found, magic, MAGIC_SIZE) != 0)
        return err_set(err, ERR_INPUT, "this is not a %s", what);
    if (unpack_u64(bytes) > FORMAT_VERSION)
        return err_set(err, ERR_INPUT, "the %s is from a newer release of Curio", what);
    return true;
}

uint8_t *proof_encode(const proof_t *proof, size_t *size)
{
    pack_t bytes = {0};
    encode_header(&bytes, PROOF_MAGIC);
    pack_u64(&bytes, (uint64_t)proof->depth);
    pack_mpz(&bytes, proof->residue);
    for (int i = 0; i < proof->depth; i++)
        pack_mpz(&bytes, proof->middles[i]);
    *size = bytes.size;
    return bytes.data;
}

bool proof_decode(proof_t *proof, const uint8_t *data, size_t size, err_t *err)
{
    unpack_t bytes = {.data = data, .size = size};
    if (!decode_header(&bytes, PROOF_MAGIC, "proof", err))
        return false;
    uint64_t depth = unpack_u64(&bytes);
    if (depth < 1 || depth > PROOF_MAX_DEPTH)
        return err_set(err, ERR_INPUT, "a proof's depth must be from 1 to %d", PROOF_MAX_DEPTH);
    proof->depth = (int)depth;
    unpack_mpz(&bytes, proof->residue);
    for (int i = 0; i < proof->depth; i++)
        unpack_mpz(&bytes, proof->middles[i]);
    return !bytes.failed || err_set(err, ERR_INPUT, "the proof is cut short");
}

uint8_t *blinded_encode(const blinded_claim_t *blinded, size_t *size)
{
    pack_t bytes = {0};
    encode_header(&bytes, BLINDED_MAGIC);
    pack_u64(&bytes, blinded->length);
    pack_mpz(&bytes, blinded->start);
    pack_mpz(&bytes, blinded->base);
    pack_mpz(&bytes, blinded->exponent);
    *size = bytes.size;
    return bytes.data;
}

bool blinded_decode(blinded_claim_t *blinded, const uint8_t *data, size_t size, err_t *err)
{
    unpack_t bytes = {.data = data, .size = size};
    if (!decode_header(&bytes, BLINDED_MAGIC, "certificate", err))
        return false;
    blinded->length = unpack_u64(&bytes);
    unpack_mpz(&bytes, blinded->start);
    unpack_mpz(&bytes, blinded->base);
    unpack_mpz(&bytes, blinded->exponent);
    return !bytes.failed || err_set(err, ERR_INPUT, "the certificate is cut short");
}
