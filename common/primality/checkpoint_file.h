/* A checkpoint's name and bytes. Loops use checkpoint.h instead. */
#pragma once

#include "common/base/durable.h"
#include "common/base/pack.h"
#include "common/primality/checkpoint.h"

#define CHECKPOINT_SUFFIX ".checkpoint"

extern const durable_format_t checkpoint_format;

/* DIR/HASH-HASH.checkpoint, from N and the method. The caller frees it. */
char *checkpoint_file_path(const char *dir, const mpz_t n, const char *method);

/* Takes PATH.lock. */
bool checkpoint_file_lock(durable_lock_t *lock, const char *path, err_t *err);

/* Whether the folder has a file of N's. */
bool checkpoint_file_any(const char *dir, const mpz_t n);

/* Removes N's files from the folder, except those that are locked. */
void checkpoint_file_remove_all(const char *dir, const mpz_t n);

void checkpoint_encode(pack_t *bytes, mod_t *mod, const checkpoint_state_t *state);

/* Accepts any bytes. It leaves the state alone, and returns false, unless they are a well-formed
 * state of this very loop. */
bool checkpoint_decode(const checkpoint_state_t *state, mod_t *mod, const void *data, size_t size);
