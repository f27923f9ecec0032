/* A residue as bytes, without the change of radix that an integer costs.
 *
 * The bytes are a count of words. If it is 0, the integer follows. Otherwise the base and the
 * digits of radix.h follow, and then the words, as three bytes each with half their range added. An
 * engine whose words are other ones joins them into an integer first. */
#include "common/arith/engine.h"

#include "common/base/memory.h"

#include <math.h>
#include <stdlib.h>

#define HEADER_BYTES (3 * sizeof(uint64_t))
#define WORD_BYTES 3
#define WORD_OFFSET 0x1p23

/* Room for words that hold 16 bits or more. */
size_t engine_packed_limit(const engine_t *engine)
{
    return HEADER_BYTES + WORD_BYTES * (mpz_sizeinbase(engine->n, 2) / 16 + 1);
}

static bool pack_words(pack_t *pack, const radix_t *radix, const double *words)
{
    for (size_t j = 0; j < radix->words; j++) {
        if (!(fabs(words[j]) < WORD_OFFSET))
            return false;
    }
    pack_u64(pack, radix->words);
    pack_u64(pack, radix->base);
    pack_u64(pack, radix->digits);
    for (size_t j = 0; j < radix->words; j++) {
        uint32_t word = (uint32_t)(words[j] + WORD_OFFSET);
        uint8_t bytes[WORD_BYTES] = {(uint8_t)word, (uint8_t)(word >> 8), (uint8_t)(word >> 16)};
        pack_bytes(pack, bytes, sizeof bytes);
    }
    return true;
}

static bool pack_as_words(engine_t *engine, pack_t *pack, const void *x)
{
    const radix_t *radix = &engine->radix;
    if (!engine->transform ||
        HEADER_BYTES + WORD_BYTES * radix->words > engine_packed_limit(engine))
        return false;
    void *plain = engine->values->create(engine);
    bool ok = engine_unscale(engine, plain, x);
    if (ok)
        engine_reorder(engine, engine->work, plain, true);
    ok = ok && pack_words(pack, radix, engine->work);
    engine->values->free(plain);
    return ok;
}

void engine_pack(engine_t *engine, pack_t *pack, const void *x)
{
    if (pack_as_words(engine, pack, x))
        return;
    mpz_t integer;
    mpz_init(integer);
    engine_get(engine, integer, x);
    pack_u64(pack, 0);
    pack_mpz(pack, integer);
    mpz_clear(integer);
}

static bool set_own_words(engine_t *engine, void *r, const radix_t *shape, const double *words)
{
    const radix_t *own = &engine->radix;
    if (own->words != shape->words || own->base != shape->base || own->digits != shape->digits)
        return false;
    void *plain = engine->values->create(engine);
    engine_reorder(engine, plain, words, false);
    bool ok = engine_scale(engine, r, plain);
    engine->values->free(plain);
    return ok;
}

static void set_other_words(engine_t *engine, void *r, const radix_t *shape, const double *words)
{
    radix_t radix;
    radix_init(&radix, shape->base, shape->digits, shape->words);
    mpz_t integer;
    mpz_init(integer);
    radix_join(&radix, integer, words);
    engine_set(engine, r, integer);
    mpz_clear(integer);
    radix_clear(&radix);
}

/* Whether the widest word's radix fits a machine word. */
static bool is_possible(const radix_t *shape)
{
    return shape->base >= 2 &&
           ceil((double)shape->digits / (double)shape->words) * log2((double)shape->base) < 63;
}

static bool unpack_words(engine_t *engine, void *r, unpack_t *unpack, size_t count)
{
    radix_t shape = {.words = count, .base = unpack_u64(unpack)};
    shape.digits = unpack_u64(unpack);
    if (count > unpack->size / WORD_BYTES || !is_possible(&shape))
        return false;
    const uint8_t *bytes = unpack_bytes(unpack, count * WORD_BYTES);
    double *words = mem_alloc(count, sizeof *words);
    for (size_t j = 0; j < count; j++, bytes += WORD_BYTES)
        words[j] = (bytes[0] | bytes[1] << 8 | bytes[2] << 16) - WORD_OFFSET;
    if (!set_own_words(engine, r, &shape, words))
        set_other_words(engine, r, &shape, words);
    free(words);
    return true;
}

bool engine_unpack(engine_t *engine, void *r, unpack_t *unpack)
{
    size_t count = unpack_u64(unpack);
    if (count > 0)
        return unpack_words(engine, r, unpack, count);
    mpz_t integer;
    mpz_init(integer);
    unpack_mpz(unpack, integer);
    if (!unpack->failed)
        engine_set(engine, r, integer);
    mpz_clear(integer);
    return !unpack->failed;
}
