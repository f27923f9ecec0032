/* The names of checkpoints in their folder. Loops use checkpoint.h instead. */
#pragma once

#include "common/base/durable.h"

#include <gmp.h>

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
