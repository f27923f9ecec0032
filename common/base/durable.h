/* Files that survive a crash or a full disk: after either, a reader finds the old contents or the
 * new, never a mixture. Two writers must not share a path; a lock keeps them apart. */
#pragma once

#include "common/base/err.h"

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

/* Makes the folder and any missing parents, readable by their owner alone. */
bool durable_make_folder(const char *path, err_t *err);

/* Replaces the file: writes PATH.tmp, syncs it, renames it and syncs the folder. */
bool durable_write(const char *path, const void *data, size_t size, int mode, err_t *err);

/* The same for a file that is written piece by piece. Write to `stream`, then commit or abandon;
 * the commit reports any write that failed. Either one releases everything. */
typedef struct {
    FILE *stream;
    char *path;
    char *temporary;
} durable_file_t;

bool durable_begin(durable_file_t *file, const char *path, int mode, err_t *err);
bool durable_commit(durable_file_t *file, err_t *err);
void durable_abandon(durable_file_t *file);

/* A commit that renames the old file to `previous`, once the new one is safely on disk. */
bool durable_commit_keeping(durable_file_t *file, const char *previous, err_t *err);

/* Reads a whole file of at most `limit` bytes, and puts a NUL after it. The caller frees *data.
 * A file that does not exist is no error: *data is then NULL. */
bool durable_read(const char *path, size_t limit, char **data, size_t *size, err_t *err);

/* Makes the creations, renames and removals in the folder that holds `path` permanent. */
bool durable_sync_parent(const char *path, err_t *err);

/* A record is a file with a kind, a version and a checksum. The last good copy before it is kept
 * as PATH.prev, and a damaged copy never displaces a good one. */
typedef struct {
    const char *kind; /* at most 16 bytes, such as "checkpoint" */
    uint32_t version; /* the one that is written, and the newest that is read */
    size_t limit;     /* on the bytes of the contents */
} durable_format_t;

typedef struct {
    char *data; /* followed by a NUL; NULL when no good copy exists. The caller frees it */
    size_t size;
    uint32_t version;
    bool damaged; /* a copy was passed over, which deserves a line in the log */
} durable_record_t;

/* Writing the same contents twice leaves two good copies. Refuses to replace a newer version. */
bool durable_record_write(const char *path, const durable_format_t *format, const void *data,
                          size_t size, err_t *err);

/* Reads the newest good copy, and changes nothing on disk. Fails only for a newer version, or when
 * no copy is good and one could not be read at all. */
bool durable_record_read(durable_record_t *record, const char *path, const durable_format_t *format,
                         err_t *err);

/* Removes every copy, the oldest first. It is no error if there is none. */
bool durable_record_remove(const char *path, err_t *err);

/* A lock against other processes and other threads. It ends with its process, however that dies.
 * All zeros is a lock that is not held. */
typedef struct {
    char *path;
    int fd;
} durable_lock_t;

/* Creates the file whose name is `path` and then `suffix`, and locks it without waiting. If another
 * holds it, the message is "WHAT is in use by another process". */
bool durable_lock(durable_lock_t *lock, const char *path, const char *suffix, const char *what,
                  err_t *err);

/* Removes the file too. Does nothing if the lock is not held. */
void durable_unlock(durable_lock_t *lock);
