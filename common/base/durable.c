#include "common/base/durable.h"

#include "common/base/memory.h"
#include "common/os/file.h"

#include <errno.h>
#include <stdlib.h>

bool durable_sync_parent(const char *path, err_t *err)
{
    char *copy = mem_strdup(path);
    const char *folder = os_parent(copy);
    bool ok = os_sync_folder(folder) || err_errno(err, "cannot sync the folder %s", folder);
    free(copy);
    return ok;
}

static bool make_one_folder(const char *path, err_t *err)
{
    if (os_status(path).is_folder)
        return true;
    if (os_make_folder(path))
        return durable_sync_parent(path, err);
    if (errno == EEXIST && os_status(path).is_folder)
        return true;
    if (errno == EEXIST)
        errno = ENOTDIR;
    return err_errno(err, "cannot make the folder %s", path);
}

bool durable_make_folder(const char *path, err_t *err)
{
    if (os_status(path).is_folder)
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
        os_remove(file->temporary);
    release(file);
}

bool durable_begin(durable_file_t *file, const char *path, int mode, err_t *err)
{
    *file = (durable_file_t){.path = mem_strdup(path), .temporary = mem_printf("%s.tmp", path)};
    /* What a crash left there may have another mode, or be a link. */
    os_remove(file->temporary);
    int flags = UV_FS_O_WRONLY | UV_FS_O_CREAT | UV_FS_O_EXCL;
    if ((file->stream = os_open_stream(file->temporary, flags, mode)))
        return true;
    err_errno(err, "cannot write %s", path);
    durable_abandon(file);
    return false;
}

bool durable_commit_keeping(durable_file_t *file, const char *previous, err_t *err)
{
    bool ok = fflush(file->stream) == 0 && !ferror(file->stream) && os_sync(fileno(file->stream)) &&
              (!previous || os_rename(file->path, previous)) &&
              os_rename(file->temporary, file->path);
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

bool durable_write(const char *path, const void *data, size_t size, int mode, err_t *err)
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
    FILE *stream = os_open_stream(path, UV_FS_O_RDONLY, 0);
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

static bool take_lock(int *fd, const char *path, const char *what, err_t *err)
{
    if ((*fd = os_open(path, UV_FS_O_RDWR | UV_FS_O_CREAT, 0600)) < 0)
        return err_errno(err, "cannot write %s", path);
    if (os_lock(*fd, false))
        return true;
    os_close(*fd);
    return errno == EWOULDBLOCK ? err_set(err, ERR_SYSTEM, "%s is in use by another process", what)
                                : err_errno(err, "cannot lock %s", path);
}

bool durable_lock(durable_lock_t *lock, const char *path, const char *suffix, const char *what,
                  err_t *err)
{
    *lock = (durable_lock_t){.path = mem_printf("%s%s", path, suffix)};
    while (take_lock(&lock->fd, lock->path, what, err)) {
        if (os_is_named(lock->fd, lock->path))
            return true;
        /* The last holder removed the file between our opening and our locking it. */
        os_close(lock->fd);
    }
    free(lock->path);
    *lock = (durable_lock_t){0};
    return false;
}

void durable_unlock(durable_lock_t *lock)
{
    if (!lock->path)
        return;
    os_remove(lock->path);
    os_close(lock->fd);
    free(lock->path);
    *lock = (durable_lock_t){0};
}
