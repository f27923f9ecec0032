/* Files, folders and locks.
 *
 * All of common/os reports failure as the C library does, by false, -1 or NULL with errno set, so
 * that err_errno can describe it. No descriptor that it opens is passed on to a child process. */
#pragma once

#include <stdbool.h>
#include <stdio.h>
#include <uv.h>

/* Whether one of libuv's calls succeeded. If not, errno is set from its status. */
bool os_check(int64_t status);

/* `flags` are libuv's UV_FS_O_*, and `mode` is for a file that is created. */
int os_open(const char *path, int flags, int mode);
FILE *os_open_stream(const char *path, int flags, int mode);
int os_open_scratch(const char *pattern); /* which ends in XXXXXX. The file is left with no name */
int os_duplicate(int file);
void os_close(int file); /* accepts -1, and leaves errno alone */

/* The count of bytes that one read gives, which is 0 at the end. Here and below, an offset of -1 is
 * the file's own position. */
int64_t os_read(int file, void *data, size_t size, int64_t offset);

/* These fail unless all the bytes are moved. */
bool os_read_at(int file, void *data, size_t size, int64_t offset);
bool os_write_at(int file, const void *data, size_t size, int64_t offset);

bool os_truncate(int file, uint64_t size);
bool os_sync(int file);
bool os_sync_folder(const char *path);
uint64_t os_free_space(int file); /* in bytes, on its disk; UINT64_MAX if that is unknown */

/* Excludes every other opening of the file, until this one and its copies are closed. Without
 * `wait`, errno is EWOULDBLOCK if another holds it. */
bool os_lock(int file, bool wait);

typedef struct {
    bool exists; /* or else errno says why, and the rest is zero */
    bool is_regular, is_folder, is_pipe;
    int mode;
    uint64_t size, device, inode;
} os_status_t;

os_status_t os_status(const char *path);
os_status_t os_link_status(const char *path); /* of a link itself */
os_status_t os_file_status(int file);
bool os_is_named(int file, const char *path);

bool os_access(const char *path, int mode);       /* F_OK, R_OK and so on, as for uv_fs_access */
bool os_rename(const char *from, const char *to); /* replaces `to` in one step */
bool os_remove(const char *path);                 /* never a folder */
bool os_remove_tree(const char *path);            /* does not follow links */
bool os_make_folder(const char *path);            /* for its owner alone */

/* Visits the names that start with `prefix`, in natural order. They are all read first. */
typedef void os_name_fn(void *context, const char *folder, const char *name);
bool os_list(const char *folder, const char *prefix, os_name_fn *visit, void *context);

/* The folder that holds a path, whose text it may overwrite and point into. */
const char *os_parent(char *path);

char *os_real_path(const char *path); /* to be freed */

/* Curio's folders among the user's, and the variable of the environment that moves each.
 * The path is to be freed. */
typedef enum {
    OS_FOLDER_CONFIG, /* $XDG_CONFIG_HOME/curio, or ~/.config/curio */
    OS_FOLDER_STATE,  /* $XDG_STATE_HOME/curio, or ~/.local/state/curio: the default --dir */
} os_folder_t;
char *os_user_folder(os_folder_t folder, const char **variable);
