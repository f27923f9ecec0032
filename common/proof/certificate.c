#include "common/proof/certificate.h"

#include "common/base/memory.h"
#include "common/base/pack.h"
#include "common/primality/checkpoint.h"
#include "common/primality/points.h"
#include "common/proof/challenge.h"
#include "common/proof/power.h"

#include <sodium.h>
#include <stdlib.h>

/* From about a million digits the widest table would take more memory than the test itself. */
#define WIDE_TABLE_BITS (1U << 22)
#define NARROW_WIDTH 3

void certificate_init(certificate_t *certificate)
{
    mpz_inits(certificate->start, certificate->base, certificate->exponent, NULL);
    certificate->length = 0;
}

void certificate_clear(certificate_t *certificate)
{
    mpz_clears(certificate->start, certificate->base, certificate->exponent, NULL);
}

/* Hashes `data`, and frees it. */
static void digest(certificate_answer_t *text, uint8_t *data, size_t size)
{
    uint8_t hash[crypto_generichash_BYTES];
    crypto_generichash(hash, sizeof hash, data, size, NULL, 0);
    sodium_bin2hex(text->hex, sizeof text->hex, hash, sizeof hash);
    free(data);
}

void certificate_answer(certificate_answer_t *answer, const mpz_t value)
{
    pack_t bytes = {0};
    pack_mpz(&bytes, value);
    digest(answer, bytes.data, bytes.size);
}

static bool is_plausible(const certificate_t *certificate, const mpz_t n)
{
    /* Each round of folding lengthens the exponent by a challenge, and a carry. */
    const uint64_t growth = (uint64_t)PROOF_MAX_DEPTH * (CHALLENGE_BITS + 1);
    return certificate->length >= 1 && certificate->length <= points_spacing(n, 1) &&
           mpz_sizeinbase(certificate->exponent, 2) <= certificate->length + growth &&
           mpz_cmp(certificate->start, n) < 0 && mpz_cmp(certificate->base, n) < 0;
}

/* The exponent's bits above `length` come first; `start` joins where they end. */
static bool run(const certificate_t *certificate, const power_table_t *table, residue_t *x,
                const checkpoint_state_t *state, checkpoint_t *checkpoint, err_t *err)
{
    residue_t *start = mod_residue(table->mod);
    mod_set(table->mod, start, certificate->start);
    while (*state->done < state->total) {
        uint64_t high = state->total - *state->done;
        uint64_t low = high - checkpoint_stride(checkpoint);
        if (high > certificate->length && low < certificate->length)
            low = certificate->length;
        if (high == certificate->length)
            mod_mul(table->mod, x, x, start);
        power_table_steps(table, x, certificate->exponent, high, low);
        *state->done += high - low;
        if (!checkpoint_poll(checkpoint, err))
            return false;
    }
    return true;
}

static char *method_of(const certificate_t *certificate)
{
    size_t size;
    uint8_t *bytes = certificate_encode(certificate, &size);
    certificate_answer_t name;
    digest(&name, bytes, size);
    return mem_printf("certificate %s", name.hex);
}

static bool evaluate(mpz_t value, const certificate_t *certificate, mod_t *mod, const task_t *task,
                     err_t *err)
{
    residue_t *x = mod_residue(mod);
    mod_set(mod, x, certificate->base);
    bool wide = mpz_sizeinbase(mod_modulus(mod), 2) < WIDE_TABLE_BITS;
    power_table_t table;
    power_table_init(&table, mod, x, wide ? POWER_MAX_WIDTH : NARROW_WIDTH);
    mod_set_si(mod, x, 1);

    char *method = method_of(certificate);
    uint64_t bits = mpz_sizeinbase(certificate->exponent, 2);
    uint64_t done = 0;
    checkpoint_state_t state = {
        .method = method,
        .stage = "certificate",
        .residues = &x,
        .residue_count = 1,
        .done = &done,
        .total = bits > certificate->length ? bits : certificate->length,
    };
    checkpoint_t *checkpoint = checkpoint_open(task, mod, &state, err);
    bool ok = checkpoint && run(certificate, &table, x, &state, checkpoint, err);
    if (ok)
        mod_get(mod, value, x);
    checkpoint_close(checkpoint);
    free(method);
    power_table_clear(&table);
    return ok;
}

bool certificate_compute(certificate_answer_t *answer, const certificate_t *certificate,
                         const mpz_t n, const sparse_t *sparse, const task_t *task, err_t *err)
{
    if (!is_plausible(certificate, n))
        return err_set(err, ERR_INPUT, "the certificate does not fit its number");
    mod_t *mod = mod_new(n, sparse, &task->arithmetic);
    mpz_t value;
    mpz_init(value);
    bool ok = evaluate(value, certificate, mod, task, err);
    if (ok)
        certificate_answer(answer, value);
    mpz_clear(value);
    mod_free(mod);
    return ok;
}
