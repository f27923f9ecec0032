/* Checking a proof: the coordinator's side.
 *
 * A claim says end = start^(2^length) * 3^exponent. Given the midpoint, the
 * claims for the two halves are merged by raising the earlier to a challenge and multiplying by the
 * later. A false half leaves a false claim, except for a rare challenge. */
#include "common/proof/proof.h"

#include "common/base/memory.h"
#include "common/number/word.h"
#include "common/primality/fermat.h"
#include "common/proof/challenge.h"
#include "common/proof/power.h"
#include "common/proof/smooth.h"

#include <sodium.h>
#include <stdlib.h>

/* Finding the secret from its power of 3 by a square-root method takes 2^128 products. */
#define SECRET_BITS 256

typedef struct {
    mod_t *mod;
    residue_t *start;
    residue_t *end;
    mpz_t exponent;
    uint64_t length;
} claim_t;

static void claim_init(claim_t *claim, const mpz_t n, const sparse_t *sparse, const task_t *task)
{
    claim->mod = mod_new(n, sparse, &task->arithmetic);
    claim->start = mod_residue(claim->mod);
    claim->end = mod_residue(claim->mod);
    mpz_init(claim->exponent);
}

static void claim_clear(claim_t *claim)
{
    mpz_clear(claim->exponent);
    mod_free(claim->mod);
}

static bool is_in_range(const mpz_t value, const mpz_t n)
{
    return mpz_sgn(value) > 0 && mpz_cmp(value, n) < 0;
}

static bool is_well_formed(const proof_t *proof, const mpz_t n)
{
    bool ok =
        proof->depth >= 1 && proof->depth <= PROOF_MAX_DEPTH && is_in_range(proof->residue, n);
    for (int i = 0; ok && i < proof->depth; i++)
        ok = is_in_range(proof->middles[i], n);
    return ok;
}

/* For a prime N, a cheat may multiply the true residue 1 by a root of unity, and retry each round's
 * hash until the challenge takes a factor off the error's order. No round can take off more than
 * the size of a challenge. */
static bool is_root_of_unity(const claim_t *claim, const sparse_t *sparse, int depth)
{
    mpz_t order;
    mpz_init(order);
    smooth_part(order, mod_modulus(claim->mod), sparse, (unsigned)depth * CHALLENGE_BITS);
    residue_t *x = mod_residue(claim->mod);
    mod_copy(claim->mod, x, claim->end);
    power_raise(claim->mod, x, order);
    mod_combine(claim->mod, x, 1, x, 0, NULL, -1);
    bool is_root = mod_is_zero(claim->mod, x);
    mod_release(claim->mod, x);
    mpz_clear(order);
    return is_root;
}

/* Cuts N - 1 into its 2^depth segments, the lowest first. */
static mpz_t *split_exponent(const mpz_t n, int depth, uint64_t length)
{
    mpz_t *parts = mem_alloc((size_t)1 << depth, sizeof *parts);
    mpz_init(parts[0]);
    mpz_sub_ui(parts[0], n, 1);
    for (size_t half = (size_t)1 << (depth - 1); half > 0; half /= 2) {
        for (size_t i = 0; i < (size_t)1 << depth; i += 2 * half) {
            mpz_init(parts[i + half]);
            mpz_tdiv_q_2exp(parts[i + half], parts[i], half * length);
            mpz_tdiv_r_2exp(parts[i], parts[i], half * length);
        }
    }
    return parts;
}

static void merge_halves(claim_t *claim, const mpz_t middle_value, const mpz_t challenge)
{
    residue_t *middle = mod_residue(claim->mod);
    mod_set(claim->mod, middle, middle_value);
    power_raise(claim->mod, claim->start, challenge);
    mod_mul(claim->mod, claim->start, claim->start, middle);
    power_raise(claim->mod, middle, challenge);
    mod_mul(claim->mod, claim->end, claim->end, middle);
    mod_release(claim->mod, middle);
}

/* Needs the residue in claim->end. It gives up, leaving nonsense, if the task is stopped. */
static void fold(claim_t *claim, const proof_t *proof, uint64_t salt, const task_t *task)
{
    mpz_srcptr n = mod_modulus(claim->mod);
    claim->length = points_spacing(n, proof->depth);
    mod_set_si(claim->mod, claim->start, 1);
    mpz_t *parts = split_exponent(n, proof->depth, claim->length);
    transcript_t transcript;
    transcript_begin(&transcript, proof, n, salt);
    mpz_t challenge;
    mpz_init(challenge);
    for (int round = 0; round < proof->depth; round++) {
        transcript_challenge(&transcript, challenge, proof->middles[round]);
        if (!task_stopping(task))
            merge_halves(claim, proof->middles[round], challenge);
        size_t half = (size_t)1 << (proof->depth - 1 - round);
        for (size_t i = 0; i < half; i++) {
            mpz_addmul(parts[i], parts[i + half], challenge);
            mpz_clear(parts[i + half]);
        }
    }
    mpz_swap(claim->exponent, parts[0]);
    mpz_clears(parts[0], challenge, NULL);
    free(parts);
}

/* Zeros satisfy every claim, so whoever knows a factor of N could send zeros mod its cofactor, and
 * skip the work. The end has every value of the proof as a factor. True ones are powers of 3. */
static bool has_false_zeros(const claim_t *claim)
{
    mpz_t common;
    mpz_init(common);
    mod_get(claim->mod, common, claim->end);
    mpz_gcd(common, common, mod_modulus(claim->mod));
    mpz_remove(common, common, WORD_AS_MPZ(FERMAT_BASE));
    bool found = mpz_cmp_ui(common, 1) != 0 || mod_is_zero(claim->mod, claim->end);
    mpz_clear(common);
    return found;
}

/* PROOF_VALID here means that the proof is as true as the claim. */
static proof_verdict_t reduce_to_claim(claim_t *claim, const proof_t *proof, const sparse_t *sparse,
                                       uint64_t salt, const task_t *task)
{
    if (!is_well_formed(proof, mod_modulus(claim->mod)))
        return PROOF_INVALID;
    mod_set(claim->mod, claim->end, proof->residue);
    if (mpz_cmp_ui(proof->residue, 1) != 0 && is_root_of_unity(claim, sparse, proof->depth))
        return PROOF_ROOT_OF_UNITY;
    fold(claim, proof, salt, task);
    return task_stopping(task) || has_false_zeros(claim) ? PROOF_INVALID : PROOF_VALID;
}

static bool check_claim(proof_verdict_t *verdict, const claim_t *claim, const task_t *task,
                        err_t *err)
{
    mod_t *mod = claim->mod;
    residue_t *x = mod_residue(mod);
    mod_set_si(mod, x, 1);
    uint64_t bits = mpz_sizeinbase(claim->exponent, 2);
    if (bits > claim->length &&
        !power_base_steps(mod, x, claim->exponent, bits, claim->length, task, err))
        return false;
    mod_mul(mod, x, x, claim->start);
    if (!power_base_steps(mod, x, claim->exponent, claim->length, 0, task, err))
        return false;
    mod_sub(mod, x, x, claim->end);
    *verdict = mod_is_zero(mod, x) ? PROOF_VALID : PROOF_INVALID;
    return true;
}

bool proof_check(proof_verdict_t *verdict, const proof_t *proof, const mpz_t n,
                 const sparse_t *sparse, uint64_t salt, const task_t *task, err_t *err)
{
    claim_t claim;
    claim_init(&claim, n, sparse, task);
    *verdict = reduce_to_claim(&claim, proof, sparse, salt, task);
    bool ok = task_proceed(task, err) &&
              (*verdict != PROOF_VALID || check_claim(verdict, &claim, task, err));
    claim_clear(&claim);
    return ok;
}

/* A prime, so that raising to it removes no error, whatever the error's order. */
static void choose_secret(mpz_t secret)
{
    uint8_t random[SECRET_BITS / 8];
    randombytes_buf(random, sizeof random);
    mpz_import(secret, sizeof random, 1, 1, 0, 0, random);
    mpz_setbit(secret, SECRET_BITS);
    mpz_nextprime(secret, secret);
}

/* Raises the whole claim to a secret power, so that the proof's values do not give the answer away.
 * The base is raised, and not the exponent multiplied, which would show the secret. */
static void blind(blinded_claim_t *blinded, claim_answer_t *answer, const claim_t *claim)
{
    mpz_t secret, end;
    mpz_inits(secret, end, NULL);
    choose_secret(secret);

    residue_t *base = mod_residue(claim->mod);
    mod_set_si(claim->mod, base, 1);
    mod_power_steps(claim->mod, base, FERMAT_BASE, secret, mpz_sizeinbase(secret, 2), 0);
    power_raise(claim->mod, claim->start, secret);
    power_raise(claim->mod, claim->end, secret);
    mod_get(claim->mod, blinded->base, base);
    mod_get(claim->mod, blinded->start, claim->start);
    mod_get(claim->mod, end, claim->end);
    mpz_set(blinded->exponent, claim->exponent);
    blinded->length = claim->length;
    claim_answer(answer, end);
    mpz_clears(secret, end, NULL);
}

bool proof_blind(proof_verdict_t *verdict, blinded_claim_t *blinded, claim_answer_t *answer,
                 const proof_t *proof, const mpz_t n, const sparse_t *sparse, uint64_t salt,
                 const task_t *task, err_t *err)
{
    claim_t claim;
    claim_init(&claim, n, sparse, task);
    *verdict = reduce_to_claim(&claim, proof, sparse, salt, task);
    bool ok = task_proceed(task, err);
    if (ok && *verdict == PROOF_VALID)
        blind(blinded, answer, &claim);
    claim_clear(&claim);
    return ok;
}
