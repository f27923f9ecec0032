#include "common/primality/checkpoint_file.h"

#include "common/base/memory.h"
#include "common/base/pack.h"
#include "common/os/file.h"

#include <sodium.h>
#include <stdlib.h>
#include <string.h>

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
    return durable_lock(lock, path, ".lock", "this test's checkpoint", err);
}

/* A file that cannot be removed only takes up room, so errors are let pass. */
static void remove_unless_locked(void *context, const char *dir, const char *name)
{
    (void)context;
    char *path = mem_printf("%s/%.*s" CHECKPOINT_SUFFIX, dir, STEM_LENGTH, name);
    char *points = mem_printf("%s.points", path);
    err_t ignored;
    durable_lock_t lock;
    if (strlen(name) > STEM_LENGTH && checkpoint_file_lock(&lock, path, &ignored)) {
        durable_record_remove(path, &ignored);
        os_remove(points);
        durable_unlock(&lock);
    }
    free(points);
    free(path);
}

void checkpoint_file_remove_all(const char *dir, const mpz_t n)
{
    char tag[TAG_LENGTH + 1];
    make_number_tag(tag, n);
    os_list(dir, tag, remove_unless_locked, NULL);
}

static void note_file(void *found, const char *dir, const char *name)
{
    (void)dir;
    *(bool *)found |= strlen(name) > STEM_LENGTH;
}

bool checkpoint_file_any(const char *dir, const mpz_t n)
{
    char tag[TAG_LENGTH + 1];
    make_number_tag(tag, n);
    bool found = false;
    return os_list(dir, tag, note_file, &found) && found;
}
