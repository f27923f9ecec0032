/* The part of file.h that libuv lacks. */
#include "common/os/file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/statvfs.h>
#include <unistd.h>

bool os_check(int64_t status)
{
    if (status < 0)
        errno = (int)-status;
    return status >= 0;
}

int os_duplicate(int file)
{
    return fcntl(file, F_DUPFD_CLOEXEC, 0);
}

/* ThreadSanitizer does not see uv_fs_close, and would take the descriptor's next use for a race. */
void os_close(int file)
{
    int cause = errno;
    if (file >= 0)
        close(file);
    errno = cause;
}

bool os_sync_folder(const char *path)
{
    int folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    /* Some file systems cannot sync a folder, and one that we may not list cannot be opened. */
    bool ok = folder < 0 ? errno == EACCES : fsync(folder) == 0 || errno == EINVAL;
    os_close(folder);
    return ok;
}

uint64_t os_free_space(int file)
{
    struct statvfs disk;
    return fstatvfs(file, &disk) == 0 ? (uint64_t)disk.f_bavail * disk.f_frsize : UINT64_MAX;
}

bool os_lock(int file, bool wait)
{
    return flock(file, wait ? LOCK_EX : LOCK_EX | LOCK_NB) == 0;
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    (void)status, (void)type, (void)walk;
    return remove(path);
}

bool os_remove_tree(const char *path)
{
    return nftw(path, remove_entry, 4, FTW_DEPTH | FTW_PHYS) == 0;
}

/* uv_fs_scandir would put 10 before 9, and ThreadSanitizer reports false races on opendir. */
bool os_list(const char *folder, const char *prefix, os_name_fn *visit, void *context)
{
    struct dirent **entries;
    int count = scandir(folder, &entries, NULL, versionsort);
    if (count < 0)
        return false;
    for (int i = 0; i < count; i++) {
        if (strncmp(entries[i]->d_name, prefix, strlen(prefix)) == 0)
            visit(context, folder, entries[i]->d_name);
        free(entries[i]);
    }
    free(entries);
    return true;
}

const char *os_parent(char *path)
{
    return dirname(path);
}

char *os_user_folder(os_folder_t folder, const char **variable)
{
    *variable = folder == OS_FOLDER_CONFIG ? "XDG_CONFIG_HOME" : "XDG_STATE_HOME";
    const char *base = getenv(*variable), *usual = "";
    char home[PATH_MAX], *path;
    if (!base || *base != '/') { /* the specification says to ignore a relative path */
        if (uv_os_homedir(home, &(size_t){sizeof home}) != 0 || !*home)
            return NULL;
        base = home;
        usual = folder == OS_FOLDER_CONFIG ? "/.config" : "/.local/state";
    }
    return asprintf(&path, "%s%s/curio", base, usual) < 0 ? NULL : path;
}
