#include "common/files/bookmark.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/os/file.h"

#include <inttypes.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

#define ENTRY_SIZE crypto_shorthash_BYTES

/* The first entry. Its last byte is the version. */
static const char MAGIC[ENTRY_SIZE + 1] = "curiobm1";

static void hash(uint8_t entry[ENTRY_SIZE], const char *text, bool is_prime)
{
    const uint8_t key[crypto_shorthash_KEYBYTES] = {is_prime};
    crypto_shorthash(entry, (const uint8_t *)text, strlen(text), key);
}

static char *path_in(const char *dir, const char *path, const char *job)
{
    char *full = os_real_path(path);
    char *identity = mem_printf("%s\n%s", full ? full : path, job ? job : "");
    uint8_t entry[ENTRY_SIZE];
    char name[2 * ENTRY_SIZE + 1];
    hash(entry, identity, false);
    free(identity);
    free(full);
    return mem_printf("%s/file-%s.bookmark", dir,
                      sodium_bin2hex(name, sizeof name, entry, sizeof entry));
}

static bool read_version(bookmark_t *bookmark, err_t *err)
{
    char magic[ENTRY_SIZE];
    size_t last = ENTRY_SIZE - 1;
    bool is_ours = fread(magic, ENTRY_SIZE, 1, bookmark->file) == 1 && !memcmp(magic, MAGIC, last);
    if (is_ours && magic[last] > MAGIC[last] && magic[last] <= '9')
        return err_set(err, ERR_SYSTEM, "%s is from a newer version of Curio", bookmark->path);
    bookmark->is_following = is_ours;
    if (!is_ours) {
        rewind(bookmark->file);
        fwrite(MAGIC, ENTRY_SIZE, 1, bookmark->file);
    }
    return true;
}

bool bookmark_open(bookmark_t *bookmark, const char *dir, const char *path, const char *job,
                   err_t *err)
{
    *bookmark = (bookmark_t){.path = path_in(dir, path, job)};
    if (!durable_make_folder(dir, err) ||
        !durable_lock(&bookmark->lock, bookmark->path, ".lock", path, err))
        return false;
    bookmark->file = os_open_stream(bookmark->path, UV_FS_O_RDWR | UV_FS_O_CREAT, 0600);
    return bookmark->file ? read_version(bookmark, err)
                          : err_errno(err, "cannot write %s", bookmark->path);
}

void bookmark_close(bookmark_t *bookmark, bool is_finished)
{
    if (bookmark->file) {
        fclose(bookmark->file);
        if (is_finished)
            os_remove(bookmark->path);
    }
    durable_unlock(&bookmark->lock);
    free(bookmark->path);
}

bool bookmark_follow(bookmark_t *bookmark, const char *expression, bool *is_prime)
{
    if (!bookmark->is_following)
        return false;
    uint8_t saved[ENTRY_SIZE], entry[ENTRY_SIZE];
    bool has_entry = fread(saved, ENTRY_SIZE, 1, bookmark->file) == 1;
    for (int verdict = 0; has_entry && verdict <= 1; verdict++) {
        hash(entry, expression, verdict);
        if (memcmp(entry, saved, ENTRY_SIZE) == 0) {
            *is_prime = verdict;
            bookmark->followed++;
            return true;
        }
    }
    bookmark->is_following = false;
    fseeko(bookmark->file, (int64_t)(bookmark->followed + 1) * ENTRY_SIZE, SEEK_SET);
    if (bookmark->followed > 0)
        log_info("resuming after the %" PRIu64 " numbers that an earlier run finished",
                 bookmark->followed);
    return false;
}

bool bookmark_add(bookmark_t *bookmark, const char *expression, bool is_prime, err_t *err)
{
    if (!bookmark->file)
        return true;
    uint8_t entry[ENTRY_SIZE];
    hash(entry, expression, is_prime);
    return (fwrite(entry, ENTRY_SIZE, 1, bookmark->file) == 1 && fflush(bookmark->file) == 0) ||
           err_errno(err, "cannot write %s", bookmark->path);
}
