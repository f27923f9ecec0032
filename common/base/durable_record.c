/* A record's bytes: "CURIOREC", the kind padded with NULs, the version, the contents, and the
 * BLAKE2b hash of all that. This frame never changes, so damage is told apart from a newer version.
 */
#include "common/base/durable.h"

#include "common/base/memory.h"
#include "common/base/pack.h"
#include "common/os/file.h"

#include <errno.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

#define MAGIC "CURIOREC"

enum {
    MAGIC_SIZE = sizeof MAGIC - 1,
    KIND_SIZE = 16,
    LABEL_SIZE = MAGIC_SIZE + KIND_SIZE,
    HEADER_SIZE = LABEL_SIZE + sizeof(uint64_t),
    HASH_SIZE = crypto_generichash_BYTES,
};

typedef enum {
    COPY_GOOD,
    COPY_MISSING,
    COPY_DAMAGED,
    COPY_UNREADABLE, /* these two come with an error */
    COPY_NEWER,
} copy_t;

static void make_label(char label[LABEL_SIZE], const durable_format_t *format)
{
    memset(label, 0, LABEL_SIZE);
    memcpy(label, MAGIC, MAGIC_SIZE);
    memcpy(label + MAGIC_SIZE, format->kind, strnlen(format->kind, KIND_SIZE));
}

static bool is_intact(const uint8_t *bytes, size_t size, const durable_format_t *format)
{
    if (size < HEADER_SIZE + HASH_SIZE)
        return false;
    char label[LABEL_SIZE];
    uint8_t hash[HASH_SIZE];
    make_label(label, format);
    crypto_generichash(hash, HASH_SIZE, bytes, size - HASH_SIZE, NULL, 0);
    return memcmp(bytes, label, LABEL_SIZE) == 0 &&
           memcmp(bytes + size - HASH_SIZE, hash, HASH_SIZE) == 0;
}

static copy_t read_copy(durable_record_t *record, const char *path, const durable_format_t *format,
                        err_t *err)
{
    char *data;
    size_t size;
    if (!durable_read(path, HEADER_SIZE + format->limit + HASH_SIZE, &data, &size, err))
        return err->kind == ERR_INPUT ? COPY_DAMAGED : COPY_UNREADABLE;
    if (!data)
        return COPY_MISSING;
    unpack_t header = {.data = (const uint8_t *)data, .size = size};
    if (!is_intact(header.data, size, format)) {
        free(data);
        return COPY_DAMAGED;
    }
    unpack_bytes(&header, LABEL_SIZE);
    uint64_t version = unpack_u64(&header);
    if (version > format->version) {
        free(data);
        err_set(err, ERR_SYSTEM, "%s was written by a newer release of Curio", path);
        return COPY_NEWER;
    }
    record->version = (uint32_t)version;
    record->size = size - HEADER_SIZE - HASH_SIZE;
    record->data = memmove(data, data + HEADER_SIZE, record->size);
    record->data[record->size] = '\0';
    return COPY_GOOD;
}

static char *previous_path(const char *path)
{
    return mem_printf("%s.prev", path);
}

bool durable_record_read(durable_record_t *record, const char *path, const durable_format_t *format,
                         err_t *err)
{
    *record = (durable_record_t){0};
    copy_t current = read_copy(record, path, format, err);
    if (current == COPY_GOOD || current == COPY_NEWER)
        return current == COPY_GOOD;
    char *other = previous_path(path);
    copy_t previous = read_copy(record, other, format, err);
    free(other);
    record->damaged = current != COPY_MISSING || previous == COPY_DAMAGED;
    return previous == COPY_GOOD ||
           (current != COPY_UNREADABLE && previous != COPY_UNREADABLE && previous != COPY_NEWER);
}

static void write_framed(FILE *stream, const durable_format_t *format, const void *data,
                         size_t size)
{
    char label[LABEL_SIZE];
    uint8_t hash[HASH_SIZE];
    pack_t bytes = {0};
    make_label(label, format);
    pack_bytes(&bytes, label, LABEL_SIZE);
    pack_u64(&bytes, format->version);
    pack_bytes(&bytes, data, size);
    crypto_generichash(hash, HASH_SIZE, bytes.data, bytes.size, NULL, 0);
    fwrite(bytes.data, 1, bytes.size, stream);
    fwrite(hash, 1, HASH_SIZE, stream);
    free(bytes.data);
}

bool durable_record_write(const char *path, const durable_format_t *format, const void *data,
                          size_t size, err_t *err)
{
    if (size > format->limit)
        return err_set(err, ERR_SYSTEM, "%s would be larger than %zu bytes", path, format->limit);
    durable_record_t old = {0};
    copy_t current = read_copy(&old, path, format, err);
    free(old.data);
    durable_file_t file;
    if (current == COPY_NEWER || !durable_begin(&file, path, 0600, err))
        return false;
    write_framed(file.stream, format, data, size);
    char *previous = current == COPY_GOOD ? previous_path(path) : NULL;
    bool ok = durable_commit_keeping(&file, previous, err);
    free(previous);
    return ok;
}

bool durable_record_remove(const char *path, err_t *err)
{
    static const char *const suffixes[] = {".tmp", ".prev", ""};
    bool ok = true;
    for (size_t i = 0; ok && i < COUNT_OF(suffixes); i++) {
        char *copy = mem_printf("%s%s", path, suffixes[i]);
        ok = os_remove(copy) || errno == ENOENT || err_errno(err, "cannot remove %s", copy);
        free(copy);
    }
    return ok;
}
