/* The part of file.h that libuv does on every system. A request without a callback needs no loop.
 */
#include "common/os/file.h"

#include <errno.h>
#include <string.h>

typedef struct {
    int old_errno; /* libuv clears it, though it may hold the cause of a stream's failure */
    uv_fs_t request;
} fs_call_t;

static bool finish(fs_call_t *call, int status)
{
    uv_fs_req_cleanup(&call->request);
    errno = call->old_errno;
    return os_check(status);
}

int os_open(const char *path, int flags, int mode)
{
    fs_call_t call = {errno};
    int file = uv_fs_open(NULL, &call.request, path, flags, mode, NULL);
    return finish(&call, file) ? file : -1;
}

FILE *os_open_stream(const char *path, int flags, int mode)
{
    int file = os_open(path, flags, mode);
    const char *access = flags & UV_FS_O_RDWR ? "r+b" : flags & UV_FS_O_WRONLY ? "wb" : "rb";
    FILE *stream = file < 0 ? NULL : fdopen(file, access);
    if (!stream)
        os_close(file);
    return stream;
}

int os_open_scratch(const char *pattern)
{
    fs_call_t call = {errno};
    int file = uv_fs_mkstemp(NULL, &call.request, pattern, NULL);
    if (file >= 0)
        os_remove(call.request.path);
    return finish(&call, file) ? file : -1;
}

int64_t os_read(int file, void *data, size_t size, int64_t offset)
{
    fs_call_t call = {errno};
    uv_buf_t buffer = {.base = data, .len = size};
    while (!finish(&call, uv_fs_read(NULL, &call.request, file, &buffer, 1, offset, NULL)))
        if (errno != EINTR)
            return -1;
    return call.request.result;
}

bool os_read_at(int file, void *data, size_t size, int64_t offset)
{
    return os_read(file, data, size, offset) == (int64_t)size;
}

/* After a part is written libuv keeps a failure to itself, so the rest is tried to learn it. */
bool os_write_at(int file, const void *data, size_t size, int64_t offset)
{
    fs_call_t call = {errno};
    for (size_t done = 0; done < size; done += (size_t)call.request.result) {
        uv_buf_t rest = {.base = (char *)data + done, .len = size - done};
        int64_t at = offset < 0 ? -1 : offset + (int64_t)done;
        if (!finish(&call, uv_fs_write(NULL, &call.request, file, &rest, 1, at, NULL)))
            return false;
    }
    return true;
}

bool os_truncate(int file, uint64_t size)
{
    fs_call_t call = {errno};
    return finish(&call, uv_fs_ftruncate(NULL, &call.request, file, (int64_t)size, NULL));
}

bool os_sync(int file)
{
    fs_call_t call = {errno};
    return finish(&call, uv_fs_fsync(NULL, &call.request, file, NULL));
}

static os_status_t finish_status(fs_call_t *call, int status)
{
    if (!finish(call, status))
        return (os_status_t){0};
    const uv_stat_t *found = &call->request.statbuf;
    return (os_status_t){.exists = true,
                         .is_regular = S_ISREG(found->st_mode),
                         .is_folder = S_ISDIR(found->st_mode),
                         .is_pipe = S_ISFIFO(found->st_mode),
                         .mode = found->st_mode & 0777,
                         .size = found->st_size,
                         .device = found->st_dev,
                         .inode = found->st_ino};
}

os_status_t os_status(const char *path)
{
    fs_call_t call = {errno};
    return finish_status(&call, uv_fs_stat(NULL, &call.request, path, NULL));
}

os_status_t os_link_status(const char *path)
{
    fs_call_t call = {errno};
    return finish_status(&call, uv_fs_lstat(NULL, &call.request, path, NULL));
}

os_status_t os_file_status(int file)
{
    fs_call_t call = {errno};
    return finish_status(&call, uv_fs_fstat(NULL, &call.request, file, NULL));
}

bool os_is_named(int file, const char *path)
{
    os_status_t opened = os_file_status(file), named = os_status(path);
    return opened.exists && named.exists && opened.device == named.device &&
           opened.inode == named.inode;
}

bool os_access(const char *path, int mode)
{
    fs_call_t call = {errno};
    return finish(&call, uv_fs_access(NULL, &call.request, path, mode, NULL));
}

bool os_rename(const char *from, const char *to)
{
    fs_call_t call = {errno};
    return finish(&call, uv_fs_rename(NULL, &call.request, from, to, NULL));
}

bool os_remove(const char *path)
{
    fs_call_t call = {errno};
    return finish(&call, uv_fs_unlink(NULL, &call.request, path, NULL));
}

bool os_make_folder(const char *path)
{
    fs_call_t call = {errno};
    return finish(&call, uv_fs_mkdir(NULL, &call.request, path, 0700, NULL));
}

char *os_real_path(const char *path)
{
    fs_call_t call = {errno};
    int status = uv_fs_realpath(NULL, &call.request, path, NULL);
    char *real = status == 0 ? strdup(call.request.ptr) : NULL;
    finish(&call, status);
    return real;
}
