#include "client/worker/folder.h"

#include "common/base/memory.h"

#include <dirent.h>
#include <errno.h>
#include <ftw.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool folder_list(folder_list_t *list, const char *folder, const char *prefix, err_t *err)
{
    *list = (folder_list_t){0};
    struct dirent **entries;
    int count = scandir(folder, &entries, NULL, versionsort);
    if (count < 0)
        return errno == ENOENT || err_errno(err, "cannot read the folder %s", folder);
    list->paths = mem_alloc((size_t)count + 1, sizeof *list->paths);
    for (int i = 0; i < count; i++) {
        if (strncmp(entries[i]->d_name, prefix, strlen(prefix)) == 0)
            list->paths[list->count++] = mem_printf("%s/%s", folder, entries[i]->d_name);
        free(entries[i]);
    }
    free(entries);
    return true;
}

void folder_list_clear(folder_list_t *list)
{
    for (size_t i = 0; i < list->count; i++)
        free(list->paths[i]);
    free(list->paths);
    *list = (folder_list_t){0};
}

char *folder_named(const char *parent, const char *kind, const char *key)
{
    unsigned char hash[crypto_generichash_BYTES];
    char hex[2 * 8 + 1];
    crypto_generichash(hash, sizeof hash, (const unsigned char *)key, strlen(key), NULL, 0);
    return mem_printf("%s/%s-%s", parent, kind, sodium_bin2hex(hex, sizeof hex, hash, 8));
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    (void)status, (void)type, (void)walk;
    return remove(path);
}

bool folder_remove(const char *path, err_t *err)
{
    return nftw(path, remove_entry, 4, FTW_DEPTH | FTW_PHYS) == 0 || errno == ENOENT ||
           err_errno(err, "cannot remove %s", path);
}
