/* Computing a blinded claim. Messages and checkpoints call it by its released name, certificate. */
#include "common/proof/proof.h"

#include "common/base/memory.h"
#include "common/base/pack.h"
#include "common/primality/gerbicz.h"
#include "common/proof/challenge.h"
#include "common/proof/power.h"

#include <math.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

/* Hashes `data`, and frees it. */
static void digest(claim_answer_t *text, uint8_t *data, size_t size)
{
    uint8_t hash[crypto_generichash_BYTES];
    _Static_assert(sizeof text->hex == 2 * sizeof hash + 1, "an answer is a whole hash");
    crypto_generichash(hash, sizeof hash, data, size, NULL, 0);
    sodium_bin2hex(text->hex, sizeof text->hex, hash, sizeof hash);
    free(data);
}

void claim_answer(claim_answer_t *answer, const mpz_t value)
{
    pack_t bytes = {0};
    pack_mpz(&bytes, value);
    digest(answer, bytes.data, bytes.size);
}

static bool is_plausible(const blinded_claim_t *blinded, const mpz_t n)
{
    /* Each round of folding lengthens the exponent by a challenge, and a carry. */
    const uint64_t growth = (uint64_t)PROOF_MAX_DEPTH * (CHALLENGE_BITS + 1);
    return blinded->length >= 1 && blinded->length <= points_spacing(n, 1) &&
           mpz_sizeinbase(blinded->exponent, 2) <= blinded->length + growth &&
           mpz_cmp(blinded->start, n) < 0 && mpz_cmp(blinded->base, n) < 0;
}

/* The blinded claim's values in the arithmetic's form. */
typedef struct {
    const blinded_claim_t *blinded;
    mod_t *mod;
    residue_t *start;
    power_table_t table;
} operands_t;

static void load(void *context)
{
    operands_t *operands = context;
    mod_t *mod = operands->mod;
    power_table_clear(&operands->table);
    mod_set(mod, operands->start, operands->blinded->base);
    power_table_init(&operands->table, mod, operands->start);
    mod_set(mod, operands->start, operands->blinded->start);
}

static void take_steps(void *operands, residue_t *x, const mpz_t exponent, uint64_t high,
                       uint64_t low)
{
    power_table_steps(&((operands_t *)operands)->table, x, exponent, high, low);
}

/* Whether a power of start * base is 0, as it can be only for a false proof. No prime divides N
 * more often than N has bits. */
static bool may_vanish(const blinded_claim_t *blinded, mod_t *mod)
{
    mpz_t product;
    mpz_init(product);
    mpz_mul(product, blinded->start, blinded->base);
    residue_t *x = mod_residue(mod);
    mod_set(mod, x, product);
    mod_square_steps(mod, x, 0, (uint64_t)log2((double)mpz_sizeinbase(mod_modulus(mod), 2)) + 1);
    bool vanishes = mod_is_zero(mod, x);
    mod_release(mod, x);
    mpz_clear(product);
    return vanishes;
}

/* Release 1.0.0 saved its unchecked steps as "certificate HASH". They are not taken up. */
static char *method_of(const blinded_claim_t *blinded)
{
    size_t size;
    uint8_t *bytes = blinded_encode(blinded, &size);
    claim_answer_t name;
    digest(&name, bytes, size);
    return mem_printf("checked certificate %s", name.hex);
}

/* The steps and their check read the same integers, so damage to those needs a check of its own. */
static bool is_intact(const blinded_claim_t *blinded, const char *method, err_t *err)
{
    char *again = method_of(blinded);
    bool same = strcmp(again, method) == 0;
    free(again);
    return same ||
           err_set(err, ERR_SYSTEM, "memory changed during a certificate: this machine is faulty");
}

static bool evaluate(mpz_t value, const blinded_claim_t *blinded, mod_t *mod, const task_t *task,
                     err_t *err)
{
    char *method = method_of(blinded);
    operands_t operands = {.blinded = blinded, .mod = mod, .start = mod_residue(mod)};
    gerbicz_power_t power = {
        .method = method,
        .stage = "certificate",
        .exponent = blinded->exponent,
        .start = operands.start,
        .length = blinded->length,
        .steps = take_steps,
        .load = load,
        .context = &operands,
        .may_vanish = may_vanish(blinded, mod),
    };
    bool ok = gerbicz_raise(value, mod, &power, task, err) && is_intact(blinded, method, err);
    power_table_clear(&operands.table);
    free(method);
    return ok;
}

bool blinded_compute(claim_answer_t *answer, const blinded_claim_t *blinded, const mpz_t n,
                     const sparse_t *sparse, const task_t *task, err_t *err)
{
    if (!is_plausible(blinded, n))
        return err_set(err, ERR_INPUT, "the certificate does not fit its number");
    mod_t *mod = mod_new(n, sparse, &task->arithmetic);
    mpz_t value;
    mpz_init(value);
    bool ok = evaluate(value, blinded, mod, task, err);
    if (ok)
        claim_answer(answer, value);
    mpz_clear(value);
    mod_free(mod);
    return ok;
}
