/* Binary formats that read the same on every machine: little-endian, with no padding. */
#pragma once

#include <gmp.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Starts as all zeros and grows as needed. The caller frees `data`. */
typedef struct {
    uint8_t *data;
    size_t size;
    size_t capacity;
} pack_t;

void pack_bytes(pack_t *pack, const void *bytes, size_t size);
void pack_u64(pack_t *pack, uint64_t value);

/* The count of bytes, then the bytes. Needs value >= 0. */
void pack_mpz(pack_t *pack, const mpz_t value);

/* A read past the end gives zeros and sets `failed`, so one test after the last read is enough. */
typedef struct {
    const uint8_t *data;
    size_t size; /* what is left */
    bool failed;
} unpack_t;

/* Points into the input, or is NULL if too few bytes are left. */
const uint8_t *unpack_bytes(unpack_t *unpack, size_t size);
uint64_t unpack_u64(unpack_t *unpack);
void unpack_mpz(unpack_t *unpack, mpz_t value);
