#include "common/base/pack.h"

#include "common/base/memory.h"

#include <string.h>

enum {
    WORD = sizeof(uint64_t)
};

/* Room for `size` more bytes, and a word beyond them. */
static uint8_t *extend(pack_t *pack, size_t size)
{
    if (pack->size + size + WORD > pack->capacity) {
        pack->capacity = 2 * pack->size + size + WORD;
        pack->data = mem_resize(pack->data, pack->capacity, 1);
    }
    pack->size += size;
    return pack->data + pack->size - size;
}

void pack_bytes(pack_t *pack, const void *bytes, size_t size)
{
    if (size)
        memcpy(extend(pack, size), bytes, size);
}

void pack_u64(pack_t *pack, uint64_t value)
{
    uint8_t *bytes = extend(pack, WORD);
    for (int i = 0; i < WORD; i++)
        bytes[i] = (uint8_t)(value >> 8 * i);
}

void pack_mpz(pack_t *pack, const mpz_t value)
{
    size_t size = mpz_sgn(value) ? (mpz_sizeinbase(value, 2) + 7) / 8 : 0;
    pack_u64(pack, size);
    /* GMP exports whole words many times faster than bytes; the excess falls in the spare word. */
    mpz_export(extend(pack, size), NULL, -1, WORD, -1, 0, value);
}

const uint8_t *unpack_bytes(unpack_t *unpack, size_t size)
{
    if (unpack->failed || size > unpack->size) {
        unpack->failed = true;
        return NULL;
    }
    unpack->data += size;
    unpack->size -= size;
    return unpack->data - size;
}

uint64_t unpack_u64(unpack_t *unpack)
{
    const uint8_t *bytes = unpack_bytes(unpack, WORD);
    uint64_t value = 0;
    for (int i = 0; bytes && i < WORD; i++)
        value |= (uint64_t)bytes[i] << 8 * i;
    return value;
}

void unpack_mpz(unpack_t *unpack, mpz_t value)
{
    size_t size = unpack_u64(unpack);
    const uint8_t *bytes = unpack_bytes(unpack, size);
    if (bytes)
        mpz_import(value, size, -1, 1, 0, 0, bytes);
    else
        mpz_set_ui(value, 0);
}
