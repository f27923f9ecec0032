/* How far a candidate file has been tested. For this folder only.
 *
 * The bookmark holds a hash of each finished number with its verdict. A new run follows it for as
 * long as the hashes match, so an edited file or a damaged bookmark costs only repeated tests. For
 * the same reason it is never synced. */
#pragma once

#include "common/base/durable.h"

/* All zeros is a bookmark that remembers nothing. */
typedef struct {
    char *path;
    FILE *file;
    durable_lock_t lock;
    bool is_following;
    uint64_t followed;
} bookmark_t;

/* Close it, even if this fails. */
bool bookmark_open(bookmark_t *bookmark, const char *dir, const char *path, const char *job,
                   err_t *err);

/* A finished job leaves nothing behind. */
void bookmark_close(bookmark_t *bookmark, bool is_finished);

/* Whether an earlier run finished this number next. If not, call bookmark_add once it is done. */
bool bookmark_follow(bookmark_t *bookmark, const char *expression, bool *is_prime);

bool bookmark_add(bookmark_t *bookmark, const char *expression, bool is_prime, err_t *err);
