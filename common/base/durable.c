#include "common/base/durable.h"

#include "common/base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

bool durable_sync_parent(const char *path, err_t *err)
{
    char *copy = mem_strdup(path);
    const char *folder = dirname(copy);
    int fd = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    /* Some file systems cannot sync a folder, and one that we may not list cannot be opened. */
    bool ok = fd < 0 ? errno == EACCES : fsync(fd) == 0 || errno == EINVAL;
    if (!ok)
        err_errno(err, "cannot sync the folder %s", folder);
    if (fd >= 0)
        close(fd);
    free(copy);
    return ok;
}

static bool is_folder(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

static bool make_one_folder(const char *path, err_t *err)
{
    if (is_folder(path))
        return true;
    if (mkdir(path, 0700) == 0)
        return durable_sync_parent(path, err);
    if (errno == EEXIST && is_folder(path))
        return true;
    if (errno == EEXIST)
        errno = ENOTDIR;
    return err_errno(err, "cannot make the folder %s", path);
}

bool durable_make_folder(const char *path, err_t *err)
{
    if (is_folder(path))
        return true;
    char *prefix = mem_strdup(path);
    bool ok = true;
    for (size_t i = 0; ok && path[i]; i++) {
        if (i > 0 && path[i] == '/') {
            prefix[i] = '\0';
            ok = make_one_folder(prefix, err);
            prefix[i] = '/';
        }
    }
    free(prefix);
    return ok && make_one_folder(path, err);
}

static void release(durable_file_t *file)
{
    if (file->stream)
        fclose(file->stream);
    free(file->path);
    free(file->temporary);
    *file = (durable_file_t){0};
}

void durable_abandon(durable_file_t *file)
{
    if (file->temporary)
        unlink(file->temporary);
    release(file);
}

bool durable_begin(durable_file_t *file, const char *path, mode_t mode, err_t *err)
{
    *file = (durable_file_t){.path = mem_strdup(path), .temporary = mem_printf("%s.tmp", path)};
    /* What a crash left there may have another mode, or be a link. */
    unlink(file->temporary);
    int fd = open(file->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    if (fd >= 0 && (file->stream = fdopen(fd, "w")))
        return true;
    err_errno(err, "cannot write %s", path);
    if (fd >= 0)
        close(fd);
    durable_abandon(file);
    return false;
}

bool durable_commit_keeping(durable_file_t *file, const char *previous, err_t *err)
{
    bool ok = fflush(file->stream) == 0 && !ferror(file->stream) &&
              fsync(fileno(file->stream)) == 0 &&
              (!previous || rename(file->path, previous) == 0) &&
              rename(file->temporary, file->path) == 0;
    if (!ok) {
        err_errno(err, "cannot write %s", file->path);
        durable_abandon(file);
        return false;
    }
    ok = durable_sync_parent(file->path, err);
    release(file);
    return ok;
}

bool durable_commit(durable_file_t *file, err_t *err)
{
    return durable_commit_keeping(file, NULL, err);
}

bool durable_write(const char *path, const void *data, size_t size, mode_t mode, err_t *err)
{
    durable_file_t file;
    if (!durable_begin(&file, path, mode, err))
        return false;
    if (size)
        fwrite(data, 1, size, file.stream);
    return durable_commit(&file, err);
}

/* A pipe does not know its size, so this reads until the end or until the limit is passed. */
static char *read_stream(FILE *stream, size_t limit, size_t *size)
{
    char *data = NULL;
    size_t capacity = 0;
    *size = 0;
    while (*size == capacity && *size <= limit) {
        capacity = 2 * capacity + BUFSIZ;
        data = mem_resize(data, capacity + 1, 1);
        *size += fread(data + *size, 1, capacity - *size, stream);
    }
    if (data)
        data[*size] = '\0';
    return data;
}

bool durable_read(const char *path, size_t limit, char **data, size_t *size, err_t *err)
{
    *data = NULL;
    *size = 0;
    FILE *stream = fopen(path, "re");
    if (!stream)
        return errno == ENOENT || err_errno(err, "cannot read %s", path);
    char *contents = read_stream(stream, limit, size);
    bool ok = !ferror(stream) || err_errno(err, "cannot read %s", path);
    fclose(stream);
    if (ok && *size > limit)
        ok = err_set(err, ERR_INPUT, "%s is larger than %zu bytes", path, limit);
    if (ok)
        *data = contents;
    else
        free(contents);
    return ok;
}

static bool is_named(int fd, const char *path)
{
    struct stat opened;
    struct stat named;
    return fstat(fd, &opened) == 0 && stat(path, &named) == 0 && opened.st_dev == named.st_dev &&
           opened.st_ino == named.st_ino;
}

bool durable_lock(durable_lock_t *lock, const char *path, const char *what, err_t *err)
{
    *lock = (durable_lock_t){0};
    for (;;) {
        int fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
        if (fd < 0)
            return err_errno(err, "cannot write %s", path);
        if (flock(fd, LOCK_EX | LOCK_NB) != 0) {
            if (errno == EWOULDBLOCK)
                err_set(err, ERR_SYSTEM, "%s is in use by another process", what);
            else
                err_errno(err, "cannot lock %s", path);
            close(fd);
            return false;
        }
        if (is_named(fd, path)) {
            *lock = (durable_lock_t){.path = mem_strdup(path), .fd = fd};
            return true;
        }
        /* The last holder removed the file between our opening and our locking it. */
        close(fd);
    }
}

void durable_unlock(durable_lock_t *lock)
{
    if (!lock->path)
        return;
    unlink(lock->path);
    close(lock->fd);
    free(lock->path);
    *lock = (durable_lock_t){0};
}
