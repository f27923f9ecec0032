/* Version 1 holds N, the method, the total, the steps done, the counters and the residues. */
#include "common/primality/checkpoint_file.h"

#include "common/base/memory.h"

#include <dirent.h>
#include <fcntl.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The limit leaves room for two dozen residues of 100 million digits. */
const durable_format_t checkpoint_format = {.kind = "checkpoint", .version = 1, .limit = 1U << 30};

enum {
    /* A collision costs a restart at worst, since the file holds N and the method in full. */
    TAG_LENGTH = 16,
    STEM_LENGTH = TAG_LENGTH + 1 + TAG_LENGTH,
};

static void make_tag(char tag[TAG_LENGTH + 1], const void *data, size_t size)
{
    uint8_t hash[crypto_generichash_BYTES];
    crypto_generichash(hash, sizeof hash, data, size, NULL, 0);
    sodium_bin2hex(tag, TAG_LENGTH + 1, hash, TAG_LENGTH / 2);
}

static void make_number_tag(char tag[TAG_LENGTH + 1], const mpz_t n)
{
    pack_t bytes = {0};
    pack_mpz(&bytes, n);
    make_tag(tag, bytes.data, bytes.size);
    free(bytes.data);
}

char *checkpoint_file_path(const char *dir, const mpz_t n, const char *method)
{
    char number_tag[TAG_LENGTH + 1];
    char method_tag[TAG_LENGTH + 1];
    make_number_tag(number_tag, n);
    make_tag(method_tag, method, strlen(method));
    return mem_printf("%s/%s-%s" CHECKPOINT_SUFFIX, dir, number_tag, method_tag);
}

bool checkpoint_file_lock(durable_lock_t *lock, const char *path, err_t *err)
{
    char *lock_path = mem_printf("%s.lock", path);
    bool ok = durable_lock(lock, lock_path, "this test's checkpoint", err);
    free(lock_path);
    return ok;
}

/* A file that cannot be removed only takes up room, so errors are let pass. */
static void remove_unless_locked(const char *path)
{
    err_t ignored;
    durable_lock_t lock;
    if (!checkpoint_file_lock(&lock, path, &ignored))
        return;
    char *points = mem_printf("%s.points", path);
    durable_record_remove(path, &ignored);
    unlink(points);
    free(points);
    durable_unlock(&lock);
}

/* The first STEM_LENGTH bytes of the names of N's files. Free the data. */
static pack_t find_stems(const char *dir, const mpz_t n)
{
    pack_t stems = {0};
    /* ThreadSanitizer does not see opendir make a descriptor, and takes it for one of libuv's. */
    int descriptor = open(dir, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    DIR *folder = descriptor < 0 ? NULL : fdopendir(descriptor);
    if (!folder && descriptor >= 0)
        close(descriptor);
    if (!folder)
        return stems;
    char tag[TAG_LENGTH + 1];
    make_number_tag(tag, n);
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (strncmp(entry->d_name, tag, TAG_LENGTH) == 0 && strlen(entry->d_name) > STEM_LENGTH)
            pack_bytes(&stems, entry->d_name, STEM_LENGTH);
    closedir(folder);
    return stems;
}

bool checkpoint_file_any(const char *dir, const mpz_t n)
{
    pack_t stems = find_stems(dir, n);
    free(stems.data);
    return stems.size > 0;
}

/* The names come first, since taking a lock adds an entry to the folder. */
void checkpoint_file_remove_all(const char *dir, const mpz_t n)
{
    pack_t stems = find_stems(dir, n);
    for (size_t i = 0; i < stems.size; i += STEM_LENGTH) {
        char *path = mem_printf("%s/%.*s" CHECKPOINT_SUFFIX, dir, STEM_LENGTH, stems.data + i);
        remove_unless_locked(path);
        free(path);
    }
    free(stems.data);
}

/* Everything that must match before a checkpoint is resumed. */
static void encode_identity(pack_t *bytes, const mod_t *mod, const checkpoint_state_t *state)
{
    pack_mpz(bytes, mod_modulus(mod));
    pack_u64(bytes, strlen(state->method));
    pack_bytes(bytes, state->method, strlen(state->method));
    pack_u64(bytes, state->total);
    pack_u64(bytes, state->counter_count);
    pack_u64(bytes, state->residue_count);
}

void checkpoint_encode(pack_t *bytes, mod_t *mod, const checkpoint_state_t *state)
{
    encode_identity(bytes, mod, state);
    pack_u64(bytes, *state->done);
    for (size_t i = 0; i < state->counter_count; i++)
        pack_u64(bytes, state->counters[i]);
    mpz_t value;
    mpz_init(value);
    for (size_t i = 0; i < state->residue_count; i++) {
        mod_get(mod, value, state->residues[i]);
        pack_mpz(bytes, value);
    }
    mpz_clear(value);
}

static bool skip_identity(unpack_t *bytes, const mod_t *mod, const checkpoint_state_t *state)
{
    pack_t expected = {0};
    encode_identity(&expected, mod, state);
    const uint8_t *found = unpack_bytes(bytes, expected.size);
    bool same = found && memcmp(found, expected.data, expected.size) == 0;
    free(expected.data);
    return same;
}

static bool is_well_formed(unpack_t bytes, const mod_t *mod, const checkpoint_state_t *state)
{
    bool ok = unpack_u64(&bytes) <= state->total;
    unpack_bytes(&bytes, state->counter_count * sizeof(uint64_t));
    mpz_t value;
    mpz_init(value);
    for (size_t i = 0; ok && i < state->residue_count; i++) {
        unpack_mpz(&bytes, value);
        ok = mpz_cmp(value, mod_modulus(mod)) < 0;
    }
    mpz_clear(value);
    return ok && !bytes.failed;
}

bool checkpoint_decode(const checkpoint_state_t *state, mod_t *mod, const void *data, size_t size)
{
    unpack_t bytes = {.data = data, .size = size};
    if (!skip_identity(&bytes, mod, state) || !is_well_formed(bytes, mod, state))
        return false;
    *state->done = unpack_u64(&bytes);
    for (size_t i = 0; i < state->counter_count; i++)
        state->counters[i] = unpack_u64(&bytes);
    mpz_t value;
    mpz_init(value);
    for (size_t i = 0; i < state->residue_count; i++) {
        unpack_mpz(&bytes, value);
        mod_set(mod, state->residues[i], value);
    }
    mpz_clear(value);
    return true;
}
