/* The file is MAGIC, the version and a checksum of those two, then the blocks. A block is the p
 * reached, a count, that many pairs of p and index, and a checksum. Numbers are as pack.h writes
 * them. Each block's checksum is keyed by the one before, and the first by the task's digest, so a
 * block is good only in its own place in its own task. */
#include "client/sieve/journal.h"

#include "common/base/durable.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/pack.h"
#include "common/os/file.h"

#include <errno.h>
#include <inttypes.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

#define VERSION 1
#define DIGEST_SIZE ((size_t)16)
#define PAIR_SIZE (2 * sizeof(uint64_t))

static const char MAGIC[16] = "curio sieve\n";
#define HEADER_SIZE (sizeof MAGIC + sizeof(uint64_t) + DIGEST_SIZE)

struct journal {
    char *path;
    durable_lock_t lock;
    int fd;                   /* -1 until there is a file */
    uint64_t size;            /* of the file as it was found */
    uint64_t good;            /* the bytes that have been checked or saved */
    uint8_t key[DIGEST_SIZE]; /* for the next block */
    uint64_t candidates;
};

static void digest_job(uint8_t digest[DIGEST_SIZE], const band_t *band, uint64_t from, uint64_t to)
{
    char *range = range_text(&band->range);
    char *task = mem_printf("%s --from %" PRIu64 " --to %" PRIu64, range, from, to);
    crypto_generichash_state state;
    crypto_generichash_init(&state, NULL, 0, DIGEST_SIZE);
    crypto_generichash_update(&state, (const uint8_t *)task, strlen(task) + 1);
    crypto_generichash_update(&state, band->alive, band_bytes(band));
    crypto_generichash_final(&state, digest, DIGEST_SIZE);
    free(task);
    free(range);
}

/* Appends the checksum of what the pack holds from `start` on. The key may be NULL. */
static void seal(pack_t *pack, size_t start, const uint8_t *key)
{
    uint8_t digest[DIGEST_SIZE];
    crypto_generichash(digest, DIGEST_SIZE, pack->data + start, pack->size - start, key,
                       key ? DIGEST_SIZE : 0);
    pack_bytes(pack, digest, DIGEST_SIZE);
}

static bool is_sealed(const uint8_t *data, size_t size, const uint8_t *key)
{
    uint8_t digest[DIGEST_SIZE];
    crypto_generichash(digest, DIGEST_SIZE, data, size - DIGEST_SIZE, key, key ? DIGEST_SIZE : 0);
    return memcmp(digest, data + size - DIGEST_SIZE, DIGEST_SIZE) == 0;
}

static bool read_next(const journal_t *journal, uint8_t *data, size_t size)
{
    return os_read_at(journal->fd, data, size, (int64_t)journal->good);
}

static bool read_header(journal_t *journal, err_t *err)
{
    journal->fd = os_open(journal->path, UV_FS_O_RDWR, 0);
    os_status_t status;
    if (journal->fd < 0 || !(status = os_file_status(journal->fd)).exists)
        return errno == ENOENT || err_errno(err, "cannot open %s", journal->path);
    journal->size = status.size;

    uint8_t header[HEADER_SIZE];
    if (!read_next(journal, header, HEADER_SIZE) || !is_sealed(header, HEADER_SIZE, NULL))
        return true;
    unpack_t unpack = {header + sizeof MAGIC, sizeof(uint64_t), false};
    if (unpack_u64(&unpack) > VERSION)
        return err_set(err, ERR_SYSTEM, "%s was written by a newer version of Curio",
                       journal->path);
    journal->good = HEADER_SIZE;
    return true;
}

journal_t *journal_open(const char *dir, const band_t *band, uint64_t from, uint64_t to, err_t *err)
{
    journal_t *journal = mem_alloc(1, sizeof *journal);
    journal->fd = -1;
    journal->candidates = band->size;
    digest_job(journal->key, band, from, to);
    char name[2 * DIGEST_SIZE + 1];
    sodium_bin2hex(name, sizeof name, journal->key, DIGEST_SIZE);
    journal->path = mem_printf("%s/sieve-%s", dir, name);

    if (durable_lock(&journal->lock, journal->path, ".lock", "the checkpoint of this sieve", err) &&
        read_header(journal, err))
        return journal;
    journal_close(journal);
    return NULL;
}

void journal_close(journal_t *journal)
{
    if (!journal)
        return;
    os_close(journal->fd);
    durable_unlock(&journal->lock);
    free(journal->path);
    free(journal);
}

/* The size that the next block states, if the file has room for it, or else 0. */
static size_t next_block_size(const journal_t *journal)
{
    uint8_t head[PAIR_SIZE];
    if (journal->good == 0 || !read_next(journal, head, PAIR_SIZE))
        return 0;
    unpack_t unpack = {head + sizeof(uint64_t), sizeof(uint64_t), false};
    uint64_t count = unpack_u64(&unpack), size = (count + 1) * PAIR_SIZE + DIGEST_SIZE;
    return count <= journal->candidates && size <= journal->size - journal->good ? size : 0;
}

static bool read_block(journal_t *journal, uint64_t *reached, factor_list_t *factors)
{
    size_t size = next_block_size(journal);
    if (size == 0)
        return false;
    uint8_t *block = mem_alloc(size, 1);
    bool ok = read_next(journal, block, size) && is_sealed(block, size, journal->key);
    if (ok) {
        unpack_t unpack = {block, size, false};
        *reached = unpack_u64(&unpack);
        factors->count = 0;
        for (uint64_t left = unpack_u64(&unpack); left > 0; left--) {
            uint64_t p = unpack_u64(&unpack);
            factor_list_add(factors, (factor_t){p, unpack_u64(&unpack)});
        }
        memcpy(journal->key, unpack.data, DIGEST_SIZE);
        journal->good += size;
    }
    free(block);
    return ok;
}

bool journal_replay(journal_t *journal, uint64_t *reached, factor_list_t *factors)
{
    if (journal->good == journal->size)
        return false;
    if (read_block(journal, reached, factors))
        return true;
    log_warning("%s is damaged from byte %" PRIu64 " on, so that part is sieved again",
                journal->path, journal->good);
    return false;
}

static bool write_next(const journal_t *journal, const pack_t *pack)
{
    return os_write_at(journal->fd, pack->data, pack->size, (int64_t)journal->good) &&
           os_truncate(journal->fd, journal->good + pack->size) && os_sync(journal->fd);
}

static bool append(journal_t *journal, const pack_t *pack, err_t *err)
{
    if (journal->fd < 0)
        journal->fd = os_open(journal->path, UV_FS_O_RDWR | UV_FS_O_CREAT, 0600);
    if (journal->fd < 0 || !write_next(journal, pack))
        return err_errno(err, "cannot write %s", journal->path);
    if (journal->good == 0 && !durable_sync_parent(journal->path, err))
        return false;
    journal->good += pack->size;
    memcpy(journal->key, pack->data + pack->size - DIGEST_SIZE, DIGEST_SIZE);
    return true;
}

bool journal_save(journal_t *journal, uint64_t reached, const factor_list_t *factors, err_t *err)
{
    pack_t pack = {0};
    if (journal->good == 0) {
        pack_bytes(&pack, MAGIC, sizeof MAGIC);
        pack_u64(&pack, VERSION);
        seal(&pack, 0, NULL);
    }
    size_t start = pack.size;
    pack_u64(&pack, reached);
    pack_u64(&pack, factors->count);
    for (size_t i = 0; i < factors->count; i++) {
        pack_u64(&pack, factors->items[i].p);
        pack_u64(&pack, factors->items[i].index);
    }
    seal(&pack, start, journal->key);
    bool ok = append(journal, &pack, err);
    free(pack.data);
    return ok;
}

bool journal_has_blocks(const journal_t *journal)
{
    return journal->good > HEADER_SIZE;
}

void journal_discard(journal_t *journal)
{
    if (!os_remove(journal->path) && errno != ENOENT)
        log_warning("cannot remove %s", journal->path);
}
